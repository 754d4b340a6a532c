"""`explain` shows stored factors, so a wrong step has its arithmetic withheld."""

import shutil

import pytest

import netmig
from audit.every_line import check_every_line
from cases import HAND, LIFE_TABLE, ages, by, census, check_working, table
from netmig import bundled
from netmig.audit.explaining.tracing import UNBALANCED
from netmig.estimate import step


@pytest.mark.parametrize(
    "fault",
    [
        "update estimate.cohorts set base_population = base_population * 1.1",
        "update estimate.regrouping_shares set share = share / 2",
        "update estimate.adjusted_migration set adjustment_weight = adjustment_weight + 50",
        "update estimate.national_survival_rates set base_population = base_population + 9",
    ],
)
def test_a_wrong_step_does_not_balance(case, fault):
    people = {
        "population_start": census(A=[100, 90, 80, 70, 60], B=[300, 50, 30, 20, 10]),
        "population_end": census(A=[120, 90, 100, 110, 90], B=[240, 110, 220, 90, 30]),
    }
    case.run({**HAND, **people}, end="2017-04-01")

    def working():
        return netmig.explain(1, area="A", age="10-14", warehouse=case.warehouse)

    assert "by a monotone cubic" in str(working())
    check_working(working())
    case.change(fault)
    explanation = working()
    withheld = [line for line in explanation.steps if UNBALANCED in line.remark]
    assert withheld and not any(line.arithmetic for line in withheld)
    assert "netmig verify" in explanation.warnings[0]


def test_rounding_and_the_proration_of_women_are_shown(case):
    counted = census(A=[1000] * 12)
    with_unknown = [*counted, ("A", "unknown", 605)]
    inputs = {
        "population_start": by("sex", male=counted, female=counted),
        "population_end": by("sex", male=with_unknown, female=with_unknown),
        "survival_rates": table("age survival_rate", *((age, 0.99) for age in ages(12))),
    }
    case.run(inputs, children="child_woman", rounding="whole")
    for age, line in (("20-24", "= 1,050.417 - 990, rounded"), ("0-4", "= 6,000 x 1.05041667")):
        working = netmig.explain(1, area="A", age=age, sex="male", warehouse=case.warehouse)
        assert line in str(working)
        check_every_line(working)


def test_no_correction_is_claimed_where_none_was_made(case):
    case.run({**HAND, "life_table": LIFE_TABLE}, totals_only=True, correct_censuses=True)
    assert case.warned("correct_censuses was not used")
    assert "consistency" not in str(netmig.explain(1, area="A", warehouse=case.warehouse))


@pytest.fixture
def edited_sql(tmp_path, monkeypatch):
    """A copy of the steps, which runs read in place of the packaged ones."""
    copy = shutil.copytree(bundled.SQL, tmp_path / "sql")
    monkeypatch.setattr(bundled, "SQL", copy)
    return copy / "estimate"


def test_a_step_without_an_explanation_is_refused(edited_sql):
    (edited_sql / "projection/change_ratios/damped.toml").unlink()
    with pytest.raises(netmig.InputError, match=r"Write damped\.toml beside it"):
        step.table("projection/change_ratios", "damped")


def test_each_run_is_explained_by_the_formula_that_made_it(case, edited_sql):
    case.run(HAND)
    margin = edited_sql / "macros/margin_of.sql"
    margin.write_text(margin.read_text().replace("1.6448536269514722", "2.5"))
    explanation = edited_sql / "intervals/cell_margins.toml"
    explanation.write_text(explanation.read_text().replace("(90%)", "(wider)"))
    case.run(HAND, name="later")
    earlier, later = (
        netmig.explain(run, area="A", age="10-14", warehouse=case.warehouse) for run in (1, 2)
    )
    assert " 1.64485363 x sqrt(" in str(earlier) and "(wider)" not in str(earlier)
    assert " 2.5 x sqrt(" in str(later) and "(wider)" in str(later)
    assert check_every_line(earlier) == check_every_line(later)


def test_the_estimate_comes_first_and_each_source_once(case):
    deaths = table("area deaths", ("A", 200), ("B", 160), ("Total", 360))
    case.run({**HAND, "deaths": deaths, "life_table": LIFE_TABLE}, survival="registered_deaths")
    assert "survival registered_deaths, adjustment" in case.command("runs", 1).out
    explanation = netmig.explain(1, area="A", age="10-14", warehouse=case.warehouse)
    text, document = str(explanation), explanation.to_dict()
    assert text.splitlines()[3].startswith("Net migration: ")
    assert "90% interval" in text.splitlines()[3]
    assert text.count("deaths.csv line 2 ") == 1
    steps = {line["name"]: line for line in document["steps"]}
    assert steps["deaths"]["inputs"] == steps["registered_deaths"]["inputs"] != []
    (note,) = document["file_notes"]
    assert note in document["assumptions"]
    assert text.index(note) > text.index("Notes on reading the files")
