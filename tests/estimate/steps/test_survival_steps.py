"""From two censuses to preliminary net migration, one SQL file at a time."""

import pytest

from step_fixture import expect, run_step


def test_the_nation_is_the_sum_of_the_areas():
    found = run_step(
        "rates/national_cohorts/of_areas",
        cohorts="""
        area sex    subgroup age_start base_population enumerated_population
        A    female all      10        100             120
        B    female all      10        300             240
        B    female all      15        50              40
        """,
    )
    expect(found, "age_start base_population enumerated_population \n 10 400 360 \n 15 50 40")


def test_a_census_survival_rate_leaves_out_immigrants_and_needs_a_base():
    found = run_step(
        "rates/national_survival_rates/census",
        {"immigration_dataset": 1},
        national_cohorts="""
        birthplace sex subgroup age_start base_population enumerated_population flags
        all        all all      10        1000            1020                  null
        all        all all      15        800             600                   null
        all        all all      20        0               5                     null
        """,
        cohort_immigration="sex subgroup age_start net_immigration \n all all 10 40",
        age_groups="age_start base_from \n 10 census \n 15 census \n 20 census",
        plan_classes="sex subgroup rate_sex rate_subgroup \n all all all all",
    )
    # (1,020 - 40) / 1,000 and 600 / 800.
    expect(found, "age_start survival_rate \n 10 0.98 \n 15 0.75 \n 20 null")


# Three rows of Franklin County, from the Census Bureau's Table A (1965) and Young's Table C (1978).
FRANKLIN = """
cell_id base_population survival_rate enumerated_population
1       89091           0.947031      85464
2       29954           0.963345      52454
3       24693           0.859476      19812
"""
FRANKLIN_EXPECTED = "cell_id expected_population \n 1 84372 \n 2 28856 \n 3 21223"


def test_expected_survivors_are_the_published_ones():
    found = run_step(
        "migration/expected_population/by_rate", {"rounding": "whole"}, rated_cells=FRANKLIN
    )
    expect(found, FRANKLIN_EXPECTED)


def test_preliminary_migration_is_the_published_one():
    found = run_step(
        "migration/preliminary_migration/by_rate",
        rated_cells=FRANKLIN,
        expected_population=FRANKLIN_EXPECTED,
    )
    expect(found, "cell_id preliminary_net_migration \n 1 1092 \n 2 23598 \n 3 -1411")


# 120 - 100 x 0.8, 120 / 0.8 - 100, and their mean.
@pytest.mark.parametrize(
    ("direction", "migration"), [("forward", 40), ("reverse", 50), ("average", 45)]
)
def test_the_direction_decides_who_is_exposed_to_death(direction, migration):
    found = run_step(
        "migration/preliminary_migration/by_rate",
        {"direction": direction},
        rated_cells="cell_id base_population survival_rate enumerated_population \n 1 100 0.8 120",
        expected_population="cell_id expected_population \n 1 80",
    )
    expect(found, [{"preliminary_net_migration": migration}])


def test_life_table_survival_is_a_ratio_of_person_years():
    found = run_step(
        "life_tables/life_table_rates",
        inputs={
            "life_table": """
            area sex subgroup age_start age_end measure value
            null all all      0         4       Lx      490
            """
        },
        life_table_years="""
        life_table sex subgroup exact_age years_above has_radix has_last_ages
        nation     all all      0         2320        true      true
        nation     all all      5         1830        true      true
        nation     all all      10        1350        true      true
        nation     all all      15        900         true      true
        """,
        plan_life_spans="""
        cohort part   lower_age upper_age
        10     before 0         5
        10     after  10        15
        15     before 5         null
        15     after  15        null
        """,
        plan_life_classes="life_table sex subgroup table_sex table_subgroup weight \n"
        "nation all all all all 1",
        plan_cohorts="age_start age_end \n 10 14 \n 15 null",
    )
    # L(10) / L(0), and T(15) / T(5) for the open group.
    expect(
        found,
        [
            {"age_start": 10, "survival_from_census": 450 / 490},
            {"age_start": 15, "survival_from_census": 900 / 1830},
        ],
    )


def test_children_move_as_their_mothers_did():
    found = run_step(
        "migration/child_woman_migration",
        cohorts="""
        area sex    subgroup age_start cell_id enumerated_population
        A    all    all      0         1       200
        A    female all      20        2       500
        """,
        women_migration="cell_id forward_net_migration reverse_net_migration \n 2 100 110",
        plan_cohorts="age_start child_share mothers_from mothers_to \n 0 0.25 15 44",
    )
    # A quarter of 200 / 500 children for each of 100 women.
    expect(found, "cell_id forward_net_migration reverse_net_migration \n 1 10 11")
