"""A seeded few of the draws that `make validate` runs a thousand of."""

import pytest
from benchmarks.nobody_moves.judging import draw, hold_to_zero, judge

import netmig
from audit.every_line import check_every_line
from cases import empty_warehouse


@pytest.mark.parametrize("seed", range(16, 24))
def test_where_nobody_moves_every_method_finds_nobody(case, seed):
    case.warehouse.write_bytes(empty_warehouse())
    verdict = judge(seed, case.warehouse)
    assert verdict.outcome in ("zero", "within limits"), verdict
    cells = case.rows("select area, age, sex, subgroup from estimates order by age_start, area")
    for area, age, sex, subgroup in (cells[0], cells[-1]):
        cell = {"area": area, "age": age, "sex": sex, "subgroup": subgroup}
        check_every_line(netmig.explain("still", **cell, warehouse=case.warehouse))

    # The judge can fail: here everybody arrives from elsewhere.
    case.change(
        """update estimate.preliminary_migration as m
        set preliminary_net_migration = enumerated_population
        from estimate.cohorts as c where m.cell_id = c.cell_id and m.run_id = c.run_id"""
    )
    hold_to_zero(verdict, draw(seed).world, case.warehouse)
    assert verdict.outcome == "wrong"


@pytest.mark.parametrize("seed", [55, 255])
def test_nobody_moves_where_the_old_die_fast(case, seed):
    """A modern curve within cohorts, and deaths at mid-group, would both miss the limits here."""
    case.warehouse.write_bytes(empty_warehouse())
    verdict = judge(seed, case.warehouse)
    assert verdict.outcome in ("zero", "within limits"), verdict


@pytest.mark.long
@pytest.mark.parametrize("seed", [570, 586, 784, 900])
def test_nobody_moves_in_the_draws_that_are_hardest_to_get_right(case, seed):
    """Corrected totals, events on each year's areas, a part like a total, and ages over 90."""
    case.warehouse.write_bytes(empty_warehouse())
    verdict = judge(seed, case.warehouse)
    assert verdict.outcome in ("zero", "within limits"), verdict
