"""The manual's commands, queries and links work, and it leaves nothing out."""

import inspect
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import netmig
from cases import ages, by, census, table
from netmig.cli import COMMANDS
from netmig.study.model import Inputs, Method, Study
from netmig.study.source import Source
from netmig.warehouse.dictionary import dictionary

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]}


def blocks(page, language):
    found = re.findall(rf"^```{language}\n(.*?)^```", PAGES[page].read_text(), re.M | re.S)
    assert found
    return found


def test_the_dictionary_is_current():
    assert PAGES["dictionary.md"].read_text() == dictionary(), "Run `make generate`."


@pytest.mark.parametrize(
    ("page", "shown"),
    [("tutorial.md", "method.survival"), ("commands.md", "verifies"), ("README.md", "24,101")],
)
def test_the_commands_run(page, shown, tmp_path):
    lines = [line for block in blocks(page, "sh") for line in block.splitlines()]
    # The README's setup is what runs these tests.
    script = "\n".join(
        line.replace("make demo", "netmig demo")
        for line in lines
        if not line.startswith(("make test", "source"))
    )
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-ec", script],
        cwd=tmp_path,
        env={**os.environ, "PATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert shown in done.stdout


def test_the_python_examples_run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for block in blocks("commands.md", "python"):
        exec(block, {})
    printed = capsys.readouterr().out
    # 120 - 100 x 0.99, and 760 - 870 x 0.85.
    assert "24,101" in printed and " 21.0 " in printed and " 20.5 " in printed


def test_each_query_finds_rows(case):
    codes = ("39049", "04013")
    people = census(ages(18), **{code: [2000 + index] * 18 for index, code in enumerate(codes)})
    inputs = {
        "population_start": by("sex", male=people, female=people),
        "population_end": by("sex", male=people, female=people),
        "births": table("area births", *((code, 8000) for code in codes)),
    }
    for name, deaths in (("us-counties-2000-2010", 7000), ("us-counties-2010-2020", 9000)):
        case.run(
            {**inputs, "deaths": table("area deaths", *((code, deaths) for code in codes))},
            name=name,
        )
    queries = blocks("queries.md", "sql")
    assert len(queries) == 10
    assert [sql for sql in queries if netmig.query(sql, warehouse=case.warehouse).empty] == []


def test_every_command_option_and_key_is_documented():
    manual = "".join(
        PAGES[page].read_text() for page in ("commands.md", "report.md", "operation.md")
    )
    for command in COMMANDS:
        assert f"`netmig {command.__name__}" in PAGES["commands.md"].read_text()
        assert f"netmig {command.__name__}" in command.__doc__, "Its help needs an example."
        for name, parameter in inspect.signature(command).parameters.items():
            flag = {"files": "from"}.get(name, name).replace("_", "-")
            assert parameter.kind != parameter.KEYWORD_ONLY or f"--{flag}" in manual
    for model, page in (
        (Study, "study.md"),
        (Method, "study.md"),
        (Inputs, "tables.md"),
        (Source, "tables.md"),
    ):
        text = PAGES[page].read_text()
        assert [key for key in model.model_fields if not re.search(rf"`\[?{key}\]?`", text)] == []
    assert [name for name in netmig.__all__ if f"`{name}" not in manual] == []


@pytest.mark.parametrize("page", sorted(PAGES))
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page].read_text()):
        path = PAGES[page].parent / target if target else PAGES[page]
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)", path.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
