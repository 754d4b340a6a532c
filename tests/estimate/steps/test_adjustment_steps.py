"""From preliminary net migration to the vital-statistics total, one SQL file at a time."""

import pytest

from step_fixture import expect, rows, run_step

ALL = {"area": "A", "sex": "all", "subgroup": "all"}


def cells(*estimates):
    """One area's cells of 100 people each, weighted for the plus-minus adjustment."""
    same = {**ALL, "control_sex": "all", "control_subgroup": "all"}
    people = {"base_population": 100, "enumerated_population": 100}
    return [
        {**same, **people, "cell_id": cell, "preliminary_net_migration": net, "weight": abs(net)}
        for cell, net in enumerate(estimates)
    ]


def test_the_control_total_is_the_change_that_births_and_deaths_leave():
    events = "area sex subgroup events flags \n A all all {} null"
    found = run_step(
        "censuses/control_totals",
        census_counts="""
        census area sex subgroup population is_national
        start  A    all all      503410     false
        end    A    all all      682962     false
        """,
        inputs={
            "births": events.format(158719),
            "deaths": events.format(54923),
            "natural_increase": [{**rows(events.format(0))[0], "area": "B"}],
        },
    )
    # Franklin County, in the Census Bureau's Table A (1965).
    expect(found, "area natural_increase vital_net_migration \n A 103796 75756")


@pytest.mark.parametrize(
    ("total", "shared_by", "factor"),
    # Cells sum to 20, and their sizes to 40. The 200 people share a gap that would flip a sign.
    [(30, "plus_minus", 10 / 40), (0, "plus_minus", -20 / 40), (80, "population_end", 60 / 200)],
)
def test_the_factor_closes_the_gap(total, shared_by, factor):
    found = run_step(
        "adjustment/adjustment_factors",
        weighted_cells=cells(30, -10),
        control_totals=[{**ALL, "vital_net_migration": total}],
    )
    expect(found, [{"gap": total - 20, "shared_by": shared_by, "factor": factor}])


def test_plus_minus_moves_gains_and_losses_the_same_way():
    found = run_step(
        "adjustment/shared_cells",
        weighted_cells=cells(30, -10),
        adjustment_factors=[{**ALL, "shared_by": "plus_minus", "factor": 0.25}],
    )
    expect(found, "cell_id adjusted_net_migration \n 0 37.5 \n 1 -7.5")


def test_what_rounding_leaves_goes_to_the_largest_cell():
    found = run_step(
        "adjustment/adjusted_migration/whole",
        {"rounding": "whole"},
        shared_cells="""
        cell_id adjustment_weight adjusted_net_migration
        1       1                 2.4
        2       1                 10.4
        3       1                 -1.8
        """,
        cohorts=[{**ALL, "cell_id": cell} for cell in (1, 2, 3)],
        control_totals=[{**ALL, "vital_net_migration": 11}],
    )
    expect(found, "cell_id adjusted_net_migration \n 1 2 \n 2 11 \n 3 -2")
