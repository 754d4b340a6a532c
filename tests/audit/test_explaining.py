"""`explain` shows stored factors, so a wrong step has its arithmetic withheld."""

import pytest

import netmig
from audit.every_line import check_every_line
from cases import HAND, LIFE_TABLE, ages, by, census, check_working, table
from netmig.audit.explaining.tracing import UNBALANCED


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
    withheld = [step for step in explanation.steps if UNBALANCED in step.remark]
    assert withheld and not any(step.arithmetic for step in withheld)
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
