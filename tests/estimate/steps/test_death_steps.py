"""The steps that fit deaths to their margins, and that find the nation's deaths."""

import datetime as dt
import math

import pytest
from pytest import approx

from step_fixture import expect, run_step

YEAR = {"period_start": dt.date(2010, 1, 1), "period_end": dt.date(2010, 12, 31)}
# A cohort's hazard over ten years, from ages 0-4 to 85 and over.
HAZARDS = [0.005, 0.002, 0.003, 0.005, 0.007, 0.009, 0.011, 0.014, 0.02, 0.03, 0.045]
HAZARDS += [0.065, 0.1, 0.14, 0.21, 0.33, 0.55, 1.3]


def nation(table_level=1.0, coverage=lambda age: 0.0):
    """A closed nation's coverage rates and their errors, as a wrong life table leaves them."""
    cells = [
        {"sex": "all", "subgroup": "all", "age_start": 5 * place, "base_population": 1000}
        | {"enumerated_population": 1000 * math.exp(-hazard) / (1 - coverage(5 * place))}
        | {"survival_rate": math.exp(-hazard * table_level)}
        for place, hazard in enumerate(HAZARDS)
    ]
    found = run_step(
        "deaths/national_deaths/by_life_table",
        national_cells=cells,
        age_groups=[{"age_start": cell["age_start"], "base_from": "census"} for cell in cells],
        national_arrivals="sex subgroup age_start people\nall all 0 0",
    )
    counts = {row["age_start"]: row["enumerated_population"] for row in found}
    rates = {r["age_start"]: 1 + (r["deaths"] - 1000) / counts[r["age_start"]] for r in found}
    return rates, {r["age_start"]: r["deaths_error"] / counts[r["age_start"]] for r in found}


@pytest.mark.parametrize("level", [0.85, 1, 1.1, 1.25])
@pytest.mark.parametrize("coverage", [0, 0.03])
def test_a_life_tables_level_is_told_from_a_change_in_coverage(level, coverage):
    rates, errors = nation(level, lambda age: coverage)
    assert list(rates.values()) == approx([coverage] * len(HAZARDS), abs=0.005)
    assert errors[85] > 0.01 > 0.001 > errors[20]


def test_a_young_cohorts_own_change_in_coverage_is_kept():
    rates, errors = nation(1.1, lambda age: 0.04 * (age == 20))
    assert rates[20] == approx(0.04, abs=0.001) and rates[25] == approx(0, abs=0.001)
    assert abs(rates[85]) < errors[85]


def test_the_nations_arrivals_are_pooled_as_its_coverage_is():
    arrived = "sex subgroup age_start net_immigration\nmale x 5 3\nmale y 5 4"
    found = run_step("deaths/national_arrivals", cohort_immigration=arrived)
    expect(found, "sex subgroup age_start people\nmale all 5 7")


def test_an_error_in_the_nations_deaths_is_one_in_its_coverage_rate():
    found = run_step(
        "deaths/coverage_changes",
        national_deaths="""
            sex subgroup age_start base_population enumerated_population deaths deaths_error
            male all 85 1000 400 620 8""",
        national_arrivals="sex subgroup age_start people\nmale all 85 4",
        age_groups="age_start base_from\n85 census",
    )
    expect(found, "coverage_change coverage_rate level_error\n16 0.04 0.02")


def fit(sums, starts):
    """Fits cells 1, 2 and so on to margins, each a layer, its bounds and its cells."""
    kinds = range(1, len(starts) + 1)
    found = run_step(
        "deaths/fitted_deaths",
        fitted_sums=[
            {"member": "A", "layer": layer, "key_id": key, "kind_id": kind, "lowest": lowest}
            | {"highest": highest, "is_known": lowest == highest, "is_remainder": False}
            for key, (layer, lowest, highest, cells) in enumerate(sums)
            for kind in cells
        ],
        margin_cells=[
            {"kind_id": k, "key_id": 0, "sex": "all", "subgroup": "all"}
            | {"age_piece": k, "period_piece": 0}
            for k in kinds
        ],
        starting_deaths=[
            {"member": "A", "sex": "all", "subgroup": "all", "age_piece": kind, "period_piece": 0}
            | {"deaths": deaths}
            for kind, deaths in zip(kinds, starts, strict=True)
        ],
        death_margins="member key_id layer\nA 0 0",
        margin_comparisons="member shortfall\nA 0",
        plan_moves="member\nB",
        plan_fitted_ages=[{"age_piece": k, "age_start": k, "age_end": k} for k in kinds],
        plan_fitted_periods=[{"period_piece": 0, **YEAR}],
    )
    return [row["deaths"] for row in sorted(found, key=lambda row: row["age_start"])]


def test_the_fit_meets_rows_and_columns_and_keeps_the_odds_ratio():
    margins = [(0, 30, 30, [1, 2]), (0, 30, 30, [3, 4]), (1, 30, 30, [1, 3]), (1, 30, 30, [2, 4])]
    assert fit(margins, [4, 1, 1, 1]) == approx([20, 10, 10, 20], abs=0.002)


def test_a_bound_binds_only_while_it_must():
    bounds = [(0, 1, 9, [cell]) for cell in (1, 2, 3)]
    # All three start above 9, but only the last is out of bounds once the total is met.
    found = fit([*bounds, (1, 10, 10, [1, 2, 3])], [600, 300, 10])
    assert found == approx([6, 3, 1], abs=0.005)


def test_the_variance_of_fitted_deaths_is_that_of_a_share_of_the_known_sum():
    found = run_step(
        "deaths/cohort_deaths/by_margins",
        death_shares="cell_id margin_id deaths share\n1 7 6 1\n1 7 4 0.5\n2 7 4 0.5\n2 8 5 1",
        expected_deaths="cell_id expected_deaths\n1 1\n2 1",
    )
    expect(found, "cell_id deaths unplaced_deaths\n1 8 1.6\n2 7 1.6")


def test_the_nations_children_without_births_are_revived_by_its_life_table():
    keys = {"sex": "male", "subgroup": "all"}
    found = run_step(
        "deaths/national_cells",
        assumed_survival=[keys | {"age_start": 10, "base_population": 1, "survival_rate": 1}],
        national_cohorts=[
            keys | {"age_start": 10, "base_population": 1, "enumerated_population": 1}
        ],
        census_terms=[
            keys | {"census": "end", "is_national": True, "age_start": 0, "population": 90}
        ],
        life_table_rates=[
            keys | {"life_table": "nation", "age_start": 0, "survival_from_birth": 0.9}
        ],
        plan_dying="cohort has_base usual_survival\n0 false 0.99",
        plan_classes="sex\nmale",
    )
    expect(found, [{"base_population": 100, "survival_rate": 0.9}])


@pytest.mark.parametrize(("later", "pooled"), [(300, []), (301, []), (500, ["A", "B"])])
def test_codes_are_pooled_where_they_would_have_more_deaths_than_their_area(later, pooled):
    """A had 200 deaths before it became B. B's other table has its own 300, or those of both."""
    margins = [("A", 1, 200), ("B", 1, 300), ("B", 0, later), ("C", 1, 50), ("C", 0, 90)]
    found = run_step(
        "deaths/pooled_codes",
        {"deaths_unit": 1},
        {"deaths": "area events\nB 500\nC 50"},
        given_margins=[
            {"member": code, "layer": layer, "lowest": deaths, **YEAR}
            for code, layer, deaths in margins
        ],
        plan_moves="role member area weight\ndeaths A B 1",
        plan_layer_periods=[{"layer": layer, "period_piece": 0, **YEAR} for layer in (0, 1)],
        plan_fitted_periods=[{"period_piece": 0, "share": 1, **YEAR}],
    )
    assert sorted((row["member"], row["fitted_as"]) for row in found) == [(c, "A") for c in pooled]


def test_a_pooled_figure_is_unknown_where_one_of_its_codes_lacks_the_cell():
    margins = [("A", 1, 5), ("B", 1, 7), ("B", 2, 20), ("C", 2, 3)]
    found = run_step(
        "deaths/death_margins",
        given_margins=[
            {"member": code, "key_id": key, "layer": 0, "period_start": YEAR["period_start"]}
            | {"cell_count": 1, "place": 1, "lowest": deaths, "highest": deaths, "is_known": True}
            for code, key, deaths in margins
        ],
        pooled_codes="member fitted_as\nA A\nB A",
    )
    expect(
        found,
        """member key_id lowest highest is_known
           A      1      12     12      true
           A      2      20     inf     false
           C      2      3      3       true""",
    )


def test_a_cohort_that_all_but_died_out_keeps_its_late_deaths():
    """Nobody moves, so each sex's count revives to its base of 1,000."""
    ages = {"age_start": 90, "age_end": 94, **YEAR}
    cohort = {"area": "A", "subgroup": "all", "age_start": 100, "base_population": 1000}
    survival = {"female": 0.002, "male": 0.0002}
    found = run_step(
        "deaths/death_shares",
        {"life_table_dataset": 1},
        death_figures=[
            {"figure_id": 1, "margin_id": 1, "area": "A", "sex": "all", "subgroup": "all"}
            | {"deaths": 50, **ages}
        ],
        plan_lexis=[
            {"role": "deaths", "cohort": 100, "with_base": 0, "with_count": 1, **ages}
            | {"high_with_base": 0, "high_with_count": 1, "fixed_share": 1}
            | {"harsh_with_base": 0, "harsh_with_count": 1}
        ],
        plan_classes="sex subgroup\nfemale all\nmale all",
        plan_dying="cohort usual_survival high_survival harsh_survival\n100 0.01 0.001 0.0001",
        expected_deaths=[
            cohort
            | {"cell_id": n, "sex": sex, "survival_rate": s, "enumerated_population": 1000 * s}
            for n, (sex, s) in enumerate(survival.items())
        ],
    )
    expect(
        found, [{"cell_id": 0, "share": 0.998 / 1.9978}, {"cell_id": 1, "share": 0.9998 / 1.9978}]
    )
