"""The steps of a projection, each alone, against hand calculations."""

import math

from step_fixture import expect, run_step

CELL = {"sex": "all", "subgroup": "all"}
AGES = """
    age_start age_end life_stage source_from source_to persistence
    0 9 children 10 19 0.5
    10 19 young 0 9 0.5
    20 null settled 10 999 0.5
"""
SETTINGS = {"years": 10, "projection_from": 2020, "mothers_sex": "all"}


def cells(names, *rows, **constants):
    return [CELL | constants | dict(zip(names.split(), row, strict=True)) for row in rows]


def test_peers_give_their_median_and_a_founding_is_no_trend():
    counts = [("A", 20, 95, 95), ("B", 20, 95, 105), ("C", 20, 0, 99995)]
    found = run_step(
        "projection/area_growth",
        SETTINGS | {"size_classes": 1},
        household_cohorts=cells("area age_start base_population enumerated_population", *counts),
        projection_ages=AGES,
    )
    trends = [0, math.log(1.1) / (1 + math.log(1.1) ** 4), math.log(2e4) / (1 + math.log(2e4) ** 4)]
    expect(found, [{"trend": trend, "peer_trend": trends[2]} for trend in trends])


def test_damped_moves_the_excess_growth_into_the_ratio_that_decays():
    counts = [(0, 50, 20), (10, 90, 180), (20, 0, 7)]
    found = run_step(
        "projection/change_ratios/damped",
        {"peer_weight": 0.5, "lasting_peer_trend": 0.7, "few_people": 10},
        household_cohorts=cells(
            "age_start base_population enumerated_population", *counts, area="A"
        ),
        area_growth="area subgroup census_growth trend peer_trend \n A all 0.3 0.27 0.1",
        plan_projection_ages="age_start life_stage age_turnover \n 0 children 0.3"
        "\n 10 young 0.4 \n 20 settled 0",
    )
    # The excess is 0.5 x (0.27 - 0.07) = 0.1, and a further 0.03 was no trend.
    expect(
        found,
        f"""lasting_ratio passing_ratio turnover
        0.4 1 0
        {2 * math.exp(-0.13)} {math.exp(0.1)} {1 - 0.8 * 0.9}
        {7 * math.exp(-0.13)} {math.exp(0.1)} 1""",
    )


def test_group_quarters_leave_the_count_and_the_base_of_the_next_cohort():
    counts = [(0, 300, 50), (10, 100, 300), (20, 30, 100)]
    found = run_step(
        "projection/group_quarters",
        SETTINGS,
        # One figure of 80 for ages 10 and over is shared as 300 to 100.
        given_cells=cells(
            "age_start",
            *[(10,), (20,)],
            area="A",
            figure_id=1,
            role="group_quarters",
            year=2020,
            given_population=80,
        ),
        projection_cohorts=cells(
            "age_start base_population enumerated_population", *counts, area="A"
        ),
        projection_ages=AGES,
        plan_classes=[CELL],
    )
    expect(found, "age_start group_quarters base_group_quarters \n 0 0 60 \n 10 60 0 \n 20 20 30")


def test_an_area_with_group_quarters_at_the_first_census_is_given_no_others_then():
    figures = [(1, 2010, 20, 25), (2, 2020, 10, 60)]
    counts = [(0, 300, 50), (10, 100, 300), (20, 130, 100)]
    found = run_step(
        "projection/group_quarters",
        SETTINGS,
        given_cells=cells(
            "figure_id year age_start given_population", *figures, area="A", role="group_quarters"
        ),
        projection_cohorts=cells(
            "age_start base_population enumerated_population", *counts, area="A"
        ),
        projection_ages=AGES,
        plan_classes=[CELL],
    )
    expect(found, "age_start group_quarters base_group_quarters \n 0 0 60 \n 10 60 0 \n 20 0 25")


def test_a_gain_is_reclassification_if_others_lost_it_or_it_is_very_large():
    def listed(major, minor):
        counts = [("major", 8000, major), ("minor", 2000, minor)]
        names = "subgroup base_population enumerated_population"
        given = cells(names, *counts, age_start=50, survival_rate=1.0)
        return run_step("projection/reclassified_subgroups", projection_cohorts=given)

    expect(listed(7500, 2500), "subgroup expected_population \n minor 2000")
    assert listed(8000, 2600) == [], "They came from elsewhere."
    expect(listed(8000, 4000), "subgroup expected_population \n minor 2400")


def test_shared_subgroups_each_have_the_households_of_all():
    counts = [("x", 100, 90, 0.9), ("y", 300, 50, 0.5)]
    names = "subgroup base_population enumerated_population survival_rate"
    found = run_step(
        "projection/household_cohorts",
        {"shares_reclassified": True},
        projection_cohorts=cells(names, *counts, area="A", age_start=50),
        group_quarters=cells(
            "subgroup group_quarters base_group_quarters", ("y", 10, 200), area="A", age_start=50
        ),
        reclassified_subgroups="subgroup \n x",
    )
    expect(
        found,
        """subgroup own_population enumerated_population base_population survival_rate
        x 90 130 200 0.7
        y 40 130 200 0.7""",
    )


def test_given_figures_are_summed_to_their_bands_with_unknown_ages_prorated():
    of_file = {"role": "population_latest", "file_number": 0}
    facts = cells("age_start value", (0, 10), (5, 20), (10, 50), (-1, 8), area="a", file_number=0)
    empty = [facts[0] | {"file_number": 9}]
    found = run_step(
        "projection/given_populations",
        inputs={
            role: [row | {"period_start": None} for row in rows]
            for role, rows in (
                ("population_latest", facts),
                ("projection_controls", empty),
                ("group_quarters", empty),
            )
        },
        plan_given_classes=cells(
            "fact_age age_start age_end",
            *[(0, 0, 9), (5, 0, 9), (10, 10, None), (-1, -1, -1)],
            **of_file | {"fact_sex": "all", "fact_subgroup": "all", "fact_date": None},
            kind_id=0,
            year=2025,
        ),
        plan_given_places=[of_file | {"code": "a", "scheme": "", "place": "A", "weight": 0.5}],
    )
    expect(found, "place age_start population \n A 0 16.5 \n A 10 27.5")
