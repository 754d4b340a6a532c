"""A seeded few of the draws that `make validate` runs a thousand of."""

import numpy as np
import pytest
from benchmarks.known_moves.coverage import CELLS
from benchmarks.known_moves.judging import Verdict, draw, judge, judge_apart, score
from benchmarks.known_moves.summary import targets
from benchmarks.known_moves.tabulating import STUDY
from benchmarks.known_moves.truth import second_census_areas

import netmig
from audit.every_line import check_every_line

PASSED = ("exact", "within limits")


def long(*seeds):
    return [pytest.param(seed, marks=pytest.mark.long) for seed in seeds]


def judged(case, seed, *choices):
    study = draw(seed, *choices)
    return judge(seed, study, case.warehouse), study


@pytest.mark.parametrize("setting", ["still", "moving", "noisy"])
def test_every_cohort_of_a_drawn_world_balances(setting):
    history = draw(40, setting).history
    change = history.net_moves - history.died.sum(axis=0)
    assert history.end == pytest.approx(history.base + change, abs=1e-6)
    assert history.net_moves.sum(axis=0) == pytest.approx(history.immigrants[0], abs=1e-6)
    assert history.deaths(0, history.steps).sum() == pytest.approx(history.died.sum())
    assert np.any(history.absolute_moves) == (setting != "still")


@pytest.mark.parametrize("seed", [16, 18, 20, 22, *long(17, 19, 21, 23)])
def test_every_method_keeps_within_its_limit(case, seed):
    verdict, study = judged(case, seed, "still" if seed % 3 == 0 else "moving")
    assert verdict.outcome in PASSED, verdict
    cells = case.rows("select area, age, sex, subgroup from estimates order by age_start, area")
    for area, age, sex, subgroup in (cells[0], cells[-1]):
        cell = {"area": area, "age": age, "sex": sex, "subgroup": subgroup}
        check_every_line(netmig.explain(STUDY, **cell, warehouse=case.warehouse))

    # The judge can fail: here everybody arrives from elsewhere.
    case.change(
        """update estimate.preliminary_migration as m
        set preliminary_net_migration = enumerated_population
        from estimate.cohorts as c where m.cell_id = c.cell_id and m.run_id = c.run_id"""
    )
    score(verdict, study, case.warehouse)
    assert verdict.outcome == "wrong"


@pytest.mark.parametrize("seed", [16, *long(23)])
def test_the_intervals_of_a_noisy_draw_hold_most_cells(case, seed):
    verdict, study = judged(case, seed)
    held, cells = verdict.held[CELLS]
    # The cells of an area share their errors, so one draw's share varies widely.
    assert 0.75 < held / cells < 1
    case.change("update estimate.cell_margins set margin = margin / 4")
    score(verdict, study, case.warehouse)
    assert verdict.held[CELLS][0] / cells < 0.6


@pytest.mark.parametrize(("held", "is_met"), [(84, False), (90, True), (97, False)])
def test_intervals_may_be_neither_too_narrow_nor_too_wide(held, is_met):
    verdicts = [Verdict(n, "noisy", ["census"], "", held={CELLS: [held, 100]}) for n in range(20)]
    assert all(target.met for target in targets(verdicts)) == is_met


@pytest.mark.parametrize("seed", [55, 255])
def test_nobody_moves_where_the_old_die_fast(case, seed):
    """A modern curve within cohorts, and deaths at mid-group, would both miss the limits here."""
    verdict, _ = judged(case, seed, "still", ())
    assert verdict.outcome in PASSED, verdict


def test_a_code_that_gave_up_part_of_its_area_is_judged_by_the_part_that_it_kept():
    moves = [("population_start", "A", "C"), ("population_start", "A", "A+")]
    moves += [("population_end", "A", "A+"), ("population_end", "B", "A+")]
    rows = [dict(zip(("role", "member", "area"), move, strict=True)) for move in moves]
    areas = second_census_areas({"A": 1, "B": 2, "C": 4}, rows)
    assert areas == {"A+": 3, "C": 4}


@pytest.mark.long
@pytest.mark.parametrize("seed", [487, 583, 4074, 4775, 7495, 11917, 13155, 51399])
def test_errors_that_reach_other_cells_keep_within_their_limits(case, seed):
    """Split groups, deaths in total, the nation's deaths, birthplaces, split births, and 100+."""
    verdict, _ = judged(case, seed)
    assert verdict.outcome in PASSED, verdict


def test_a_draw_that_crashes_is_wrong_and_does_not_end_the_trial(monkeypatch):
    monkeypatch.setattr(netmig, "run", lambda *_, **__: 1 / 0)
    verdict = judge_apart(0)
    assert verdict.outcome == "wrong" and "ZeroDivisionError" in verdict.detail


@pytest.mark.long
@pytest.mark.parametrize("seed", [570, 586, 784, 900])
def test_nobody_moves_in_the_draws_that_are_hardest_to_get_right(case, seed):
    """Corrected totals, events on each year's areas, a part like a total, and ages over 90."""
    verdict, _ = judged(case, seed, "still", ())
    assert verdict.outcome in PASSED, verdict
