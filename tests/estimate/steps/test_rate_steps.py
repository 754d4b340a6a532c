"""The denominator of a rate, where next to nobody is expected."""

import pytest

from step_fixture import expect, run_step


def rated(base, expected, counted, deaths=None, **settings):
    cell = {"cell_id": 1}
    labels = {"sex": "all", "subgroup": "all"}
    return run_step(
        "results/migration_rates",
        {"by_age": True, "small_base": 0, **settings},
        plan_classes=[labels],
        age_groups=[{"age_start": 25}],
        apportioned_cells=[{**cell, "flags": None}],
        area_flags=[{"area": "A", **labels, "flags": None}],
        cohorts=[
            {**cell, **labels, "area": "A", "age_start": 25}
            | {"base_population": base, "enumerated_population": counted}
        ],
        expected_population=[{**cell, "expected_population": expected}],
        adjusted_migration=[{**cell, "adjusted_net_migration": counted - expected}],
        cohort_deaths=[] if deaths is None else [{**cell, "deaths": deaths}],
    )


@pytest.mark.parametrize(
    ("base", "expected", "counted", "deaths"),
    [(0, 0.0079, 4, 0.001), (0, 25, 1000, 5), (0.01, 0.01, 4, None)],
)
def test_a_base_of_nobody_gives_no_rate(base, expected, counted, deaths):
    expect(rated(base, expected, counted, deaths), "net_migration_rate flags\n null zero_base")


def test_a_base_of_nobody_still_has_a_rate_on_the_second_census():
    expect(rated(0, 1, 4, 0, rate_base="end"), "net_migration_rate flags\n 75 null")


def test_where_migrants_deaths_use_up_the_expected_the_rate_is_on_the_survivors():
    # At a survival of 1/4, 1,600 leave 400, and the deaths are (1,600 + 900 x 2) / 2.
    expect(
        rated(1600, 0, 900, 1700),
        "base_survivors net_migration_rate flags\n 400 225 rate_on_survivors",
    )


def test_a_usual_cell_keeps_its_expected_population():
    expect(rated(1600, 300, 500, 1300), f"base_survivors net_migration_rate\n null {200 / 3}")
