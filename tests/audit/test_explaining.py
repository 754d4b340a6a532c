"""`explain` shows stored factors, so a wrong step gives a line that does not balance."""

import pytest

import netmig
from cases import HAND, census, check_working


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
    with pytest.raises(AssertionError):
        check_working(working())
