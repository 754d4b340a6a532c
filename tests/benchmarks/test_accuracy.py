"""The accuracy measurements: their own arithmetic, the papers' claims, and independent figures."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

# The benchmarks are not installed with the package.
from benchmarks.accuracy.__main__ import PARTS, main
from benchmarks.accuracy.country import Conditions, simulate
from benchmarks.accuracy.coverage_survey import states_held
from benchmarks.accuracy.denmark import deaths_by_cohort
from benchmarks.accuracy.experiments import IDEAL, SHARED_UNDERCOUNT
from benchmarks.accuracy.finland import Finland, by_cohort
from benchmarks.accuracy.scores import (
    aged,
    captured,
    error_per_100,
    held,
    relative_error,
    with_truth,
)
from benchmarks.accuracy.simulation import Simulation
from benchmarks.accuracy.studies import PAPERS
from benchmarks.accuracy.targets import Target
from benchmarks.accuracy.wisconsin import Wisconsin

AREAS = 12


@pytest.fixture(scope="module")
def well_counted(tmp_path_factory):
    return Simulation(replace(IDEAL, areas=AREAS), tmp_path_factory.mktemp("well_counted"))


def test_a_state_is_held_with_or_without_the_surveys_sampling_error():
    # Each margin is 30, and the survey's own is 41, so together they reach 51.
    survey = pd.DataFrame({"census_count": 1000, "est_2020": [2.9, -5, 5.2], "se_2020": 2.5})
    assert states_held(pd.Series([30, 30, 30]), survey) == (2, 1)


def test_scores_match_a_hand_calculation():
    cells = pd.DataFrame({"estimate": [24, -7], "truth": [30, -10], "residents": [200, 50]})
    assert relative_error(cells) == pytest.approx(100 * (6 + 3) / 40)
    assert captured(cells) == pytest.approx(100 * (24 + 7) / 40)
    assert error_per_100(cells, 0.5) == pytest.approx((3 + 6) / 2)
    assert held(cells.assign(low=[20, -9], high=[30, -5])) == 50
    assert held(cells.assign(low=np.nan, high=np.nan)) == 0


def test_a_cell_without_an_estimate_is_not_left_out():
    with pytest.raises(ValueError, match="1 cells have no estimate, such as b"):
        with_truth(pd.DataFrame({"estimate": [1.0]}, ["a"]), pd.Series([1.0, 2.0], ["a", "b"]))


def test_recorded_moves_go_to_the_cohort_of_their_age_at_the_end():
    # Aged 15 during 1991, so 24 or 25 at the end of 2000. Moves in 1990 are before the decade.
    years = {str(year): [0] for year in range(1992, 2001)} | {"1990": [99], "1991": [8]}
    records = pd.DataFrame({"area": ["a"], "sex": ["male"], "age": [15], **years})
    moves = by_cohort(records, 1990, 0.5)["a", "male"]
    assert moves[moves != 0].to_dict() == {20: 4, 25: 4}


def test_a_years_deaths_go_half_to_each_of_two_cohorts():
    # Aged 15 during 2010, so 24 or 25 on 1 January 2020.
    deaths = pd.DataFrame([{"area": "a", "sex": "male", "age": 15, "year": 2010, "value": 8}])
    assert deaths_by_cohort(deaths)["a", "male"].to_dict() == {20: 4, 25: 4}


@pytest.mark.parametrize("chance", [True, False])
def test_the_simulation_accounts_for_every_person(chance):
    country = simulate(Conditions(areas=AREAS, chance=chance))
    change = country.births - country.deaths + country.net_migration
    np.testing.assert_allclose(country.start + change, country.end, atol=1e-6)
    np.testing.assert_allclose(country.net_migration.sum(0), country.immigrants.sum(0), atol=1e-6)
    np.testing.assert_allclose(country.yearly_deaths.sum((0, 3)), country.deaths.sum(2))
    assert country.end.min() >= 0
    assert country.counted_end.sum() < country.end.sum()


def test_regional_mortality_recovers_moves_made_on_the_last_day(tmp_path):
    conditions = replace(IDEAL, areas=AREAS, moves="last_day", local_mortality=0.2, immigration=0.1)
    assert relative_error(Simulation(conditions, tmp_path).compared("regional")) < 1e-6


def test_deaths_by_age_count_the_movers_who_die(well_counted):
    cells = well_counted.compared("deaths_by_age", adjustment="plus_minus")
    assert captured(aged(cells, 85, 85)) == pytest.approx(100, abs=5)


def test_forward_understates_flows_at_old_ages(well_counted):
    # The 1965 report: the error "is small except at the older ages".
    cells = well_counted.compared()
    assert captured(aged(cells, 0, 49)) == pytest.approx(100, abs=2)
    assert captured(aged(cells, 85, 85)) < captured(aged(cells, 75, 84)) < 90


def test_census_rates_cancel_shared_undercounts_where_life_tables_do_not(well_counted, tmp_path):
    # McInnis: migration over the second count is as if everyone had been counted.
    def rates(cells):
        return cells["estimate"] / cells["residents"]

    undercounted = Simulation(replace(SHARED_UNDERCOUNT, areas=AREAS), tmp_path)
    unaffected = rates(well_counted.compared())
    np.testing.assert_allclose(rates(undercounted.compared("census")), unaffected, atol=1e-9)
    # 99% of these men were counted at 10-14 and 93% at 20-24: the rest pass for out-migrants.
    young_men = (slice(None), "male", 20)
    np.testing.assert_allclose(
        1 - rates(undercounted.compared("life_table")).loc[young_men],
        (1 - unaffected.loc[young_men]) * 0.99 / 0.93,
    )


@pytest.mark.parametrize(
    ("decade", "immigration", "independent"),
    [(1990, True, 15), (2000, True, 17), (2010, True, 17), (2010, False, 55)],
)
@pytest.mark.long
def test_finland_errs_as_an_independent_calculation_did(
    reference, tmp_path, decade, immigration, independent
):
    cells = Finland(reference, tmp_path).compared(decade, immigration=immigration)
    assert len(cells) == 19 * 2 * 13
    assert relative_error(cells) == pytest.approx(independent, rel=0.05)


@pytest.mark.long
def test_counties_differ_from_wisconsin_as_an_independent_calculation_did(reference, tmp_path):
    wisconsin = Wisconsin(reference, tmp_path)
    cells = wisconsin.compared(PAPERS)
    assert error_per_100(cells, 0.5) == pytest.approx(0.54, rel=0.05)
    assert error_per_100(cells, 0.95) == pytest.approx(2.1, rel=0.05)
    assert {code[:2] for codes in wisconsin.left_out() for code in codes} == {"02"}


@pytest.mark.parametrize("part", [part for part in PARTS if part != "simulation"])
def test_a_part_without_its_files_says_so(part, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("NETMIG_REFERENCE_DATA", str(tmp_path))
    main(["--part", part])
    said = capsys.readouterr().out
    assert f"Skipped: {tmp_path.resolve() / 'data'}" in said
    assert f"Not measured, for want of files: {part}." in said


@pytest.mark.parametrize(
    ("figure", "status", "verdict"), [(4.0, 0, "met"), (4.1, 1, "MISSED"), (np.nan, 1, "MISSED")]
)
def test_a_missed_target_fails_the_run(figure, status, verdict, monkeypatch, capsys):
    monkeypatch.setitem(PARTS, "trial", ("A trial", lambda _: [[Target("Error", figure, most=4)]]))
    assert main(["--part", "trial"]) == status
    assert f"| Error | {figure} | at most 4.0 | {verdict} |" in capsys.readouterr().out
