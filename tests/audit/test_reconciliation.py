"""The summary says why net migration is not net immigration, and names a remedy that works."""

import pytest

from cases import HAND
from netmig.audit.reconciliation import reconciliation
from netmig.study import Method

REMEDY = 'adjustment = "none" leaves it out'
USUAL = Method().model_dump() | {
    "areas_are_nation": True,
    "by_age": True,
    "rates": "census",
    "children": "births",
}


def said(preliminary=800, adjusted=1000, immigration=800, **settings):
    sums = {"immigration": immigration, "preliminary": preliminary, "adjusted": adjusted}
    return reconciliation(USUAL | settings, cells=100, totals=4, **sums)


def test_a_closed_nation_that_gains_is_told_why_and_the_remedy_works(case):
    study = case.write(HAND, national_population="closed")
    printed = case.command("run", study).out
    assert "net migration, 40, differs by 40 from the nation's net immigration, 0." in printed
    assert "coverage" in printed and REMEDY in printed

    case.run(HAND, national_population="closed", adjustment="none")
    assert case.summary.net_migration == pytest.approx(0, abs=1e-9)
    assert case.summary.reconciliation is None


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"rates": "life_table"}, "any error in the survival rates"),
        ({"direction": "reverse"}, "whom the reverse method counts"),
        ({"children": "child_woman"}, "children estimated from women"),
        ({"registered_deaths": True, "removes_coverage": False}, "does not remove"),
    ],
)
def test_the_remedy_is_not_named_where_it_would_not_work(settings, cause):
    text = said(preliminary=950, **settings)
    assert "differs by 200" in text and "would be 950" in text and cause in text
    assert REMEDY not in text
    assert cause in said(preliminary=950, adjusted=950, adjustment="none", **settings)


def test_totals_alone_cannot_leave_the_difference_out():
    assert "cannot leave it out" in said(preliminary=1000, by_age=False, adjustment="none")


def test_whole_rounding_is_not_taken_for_a_remainder():
    assert REMEDY in said(preliminary=805, rounding="whole")


@pytest.mark.parametrize(("rounding", "unsaid", "least"), [("none", -1, -2), ("whole", -3, -4)])
def test_rounding_is_not_taken_for_a_change_in_coverage(rounding, unsaid, least):
    assert said(adjusted=800 + unsaid, rounding=rounding) is None
    assert f"differs by {least}" in said(adjusted=800 + least, rounding=rounding)


def test_nothing_is_reconciled_without_the_whole_nation_and_its_immigration():
    assert said(immigration=None) is None
    assert said(areas_are_nation=False) is None
    assert "coverage of 200" in said(areas_are_nation=False, removes_coverage=True)
