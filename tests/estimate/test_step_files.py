"""The SQL files can be read alone, name only settings that exist, and match the diagram."""

import json
import re
from itertools import pairwise
from pathlib import Path

from cases import HAND
from estimate.step_files import ALIASES, FILES, STEPS, reads_line, step_of, steps_read
from netmig import bundled
from netmig.estimate import steps
from netmig.estimate.plan.planning import plan_columns
from netmig.estimate.workspace import step_tables
from netmig.study.model import Inputs
from netmig.warehouse.views import purpose

ALL_SQL = {path: re.sub(r"--.*", "", path.read_text()) for path in bundled.SQL.rglob("*.sql")}


def named(pattern):
    return {name for sql in ALL_SQL.values() for name in re.findall(pattern, sql)}


def test_the_sql_names_only_settings_inputs_and_plan_tables_that_exist(case):
    case.run(HAND)
    ((plan,),) = case.rows("select plan from audit.runs")
    known = {*json.loads(plan)["settings"], *(f"{r}_dataset" for r in Inputs.model_fields)}
    settings = named(r"getvariable\(\s*'(\w+)'\s*\)")
    settings |= named(r"label_or_all\((?:[^()]|\([^()]*\))*?,\s*'(\w+)'\s*\)")
    assert {"rate_base", "by_sex"} <= settings
    assert settings - known == set()
    assert named(r"_of\('(\w+)'\)") - Inputs.model_fields.keys() == set()
    assert named(r"\bplan_(\w+)") == plan_columns().keys()


def test_each_file_says_what_it_reads_and_each_formula_has_a_source():
    for path in FILES:
        head = purpose(path.read_text())
        assert f"Reads: {reads_line(path)}. Grain: " in head, path
        assert ("Formula: " in head) == ("Source: " in head), path


def test_each_file_is_named_for_a_step_in_the_list():
    listed = "".join(path.read_text() for path in Path(steps.__file__).parent.glob("*.py"))
    assert [step for step in STEPS if not re.search(rf'["/]{step}"', listed)] == []
    assert set(step_tables()) == set(re.findall(r'\btable\(\s*"\w+/(\w+)"', listed))


def sources(step, seen):
    """The stored steps and inputs that a step reads, directly or through views."""
    found, inputs = set(ALIASES.get(step, ())), set()
    for path in FILES:
        if step_of(path) == step:
            found.update(steps_read(path)[0])
            inputs.update(steps_read(path)[1])
    for view in found - set(step_tables()) - seen:
        seen.add(view)
        found |= sources(view, seen)
    return found | ({"facts"} if inputs else set())


def test_the_diagram_has_every_stored_step_and_only_true_arrows():
    page = (bundled.ROOT / "docs" / "architecture.md").read_text()
    (diagram,) = re.findall(r"```mermaid\n(.*?)```", page, re.S)
    arrows = set()
    for line in diagram.splitlines():
        chain = [re.findall(r"\w+", re.sub(r"\[.*?\]", "", part)) for part in line.split("-->")]
        for earlier, later in pairwise(chain):
            arrows |= {(one, other) for one in earlier for other in later}
    assert {name for arrow in arrows for name in arrow} == {*step_tables(), "files", "facts"}
    assert [(a, b) for a, b in arrows - {("files", "facts")} if a not in sources(b, set())] == []
