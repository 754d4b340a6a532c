import pytest

from step_fixture import expect, run_step


def test_the_pieces_are_those_of_the_areas_that_take_part_of_another():
    found = run_step(
        "areas/apportioned_pieces",
        inputs={"population_start": "area value\nA 60\nA 40\nB 50\nC 70"},
        plan_moves="""
            role             member area weight
            population_start A      A1   0.75
            population_start A      B    0.25
            births           C      B    0.5""",
    )
    expected = """
        member area weight people member_people
        A      A1   0.75   75     100
        A      B    0.25   25     100
        B      B    1      50     50"""
    expect(found, expected)


@pytest.mark.parametrize(("young", "cluster_size"), [(60, 14), (52, 0)])
def test_pieces_that_differ_beyond_chance_show_clusters(young, cluster_size):
    # Shares of 0.6 and 0.4 have variance 0.01 about their mean. Chance gives (0.25 / 100) x 2 x
    # 0.25 = 0.00125, so 1 + k x 0.5 = 8.
    counts = [("X", young), ("X", 100 - young), ("Y", 100 - young), ("Y", young)]
    found = run_step(
        "areas/piece_dispersion",
        apportioned_pieces="member area weight people\nA X 0.5 100\nA Y 0.5 100",
        cohorts=[
            {"area": area, "cell_id": cell, "enumerated_population": people}
            for cell, (area, people) in enumerate(counts, 1)
        ],
    )
    expect(found, [{"cluster_size": cluster_size}])


@pytest.mark.parametrize(("weighs_land", "weight_variance"), [(False, 0), (True, 100)])
def test_an_areas_errors(weighs_land, weight_variance):
    found = run_step(
        "areas/apportioning_errors",
        {"weighs_land": weighs_land, "apportions_births": True, "apportions_deaths": False},
        apportioned_pieces="""
            area weight people member_people
            X    0.5    100    200
            Y    0.5    100    200""",
        control_totals="area population_end births deaths\nX 220 20 9\nY 180 20 9",
        piece_dispersion="cluster_size\n10",
    )
    # Both doubled, give or take 10 of their first people.
    errors = {"population": 100, "apportioned_share": 1, "unsure_share": 0.5}
    errors |= {"weight_variance": weight_variance}
    errors |= {"total_variance": weight_variance + 0.5 * 20 * (1 + 10 * 0.2)}
    expect(found, [errors | {"area": "X"}, errors | {"area": "Y"}])


def test_an_area_that_loses_a_sliver_is_hardly_apportioned():
    found = run_step(
        "areas/apportioning_errors",
        apportioned_pieces="area weight people member_people\nX 0.99 99 100",
        control_totals="area population_end\nX 99",
        piece_dispersion="cluster_size\n10",
    )
    expect(found, "apportioned_share unsure_share total_variance\n0 0.01 0")


def test_births_on_the_later_boundaries_have_neither_the_variance_nor_the_flag():
    found = run_step(
        "areas/apportioned_cells",
        {"by_age": True, "apportions_births": False},
        cohorts="area cell_id births base_population\nX 1 20 20\nX 2 null 20\nZ 3 null 20",
        apportioning_errors="""
            area population apportioned_share unsure_share cluster_size weight_variance
            X    100        0.6               0.5          10           100""",
    )
    # 0.5 x 20 x 0.8 = 8, and 8 x 10 x 0.2 + 0.2 x 0.2 x 100 = 20, over 20 x 20.
    expected = """
        cell_id relative_variance shared_variance flags
        1       0                 0               null
        2       0.02              0.05            mostly_apportioned"""
    expect(found, expected)
