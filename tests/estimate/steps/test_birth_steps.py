"""The split of births among subgroups, on counts worked by hand."""

import pytest

from step_fixture import expect, run_step

TEN_YEARS = """
    age_start age_end base_from
    0 4 births
    5 9 births
    10 14 census
    15 null census"""


def shares(counts, cohorts=TEN_YEARS, years=10, life=None, supplied=None):
    """`counts` gives each subgroup's (first, second) census counts by cohort."""
    terms = [
        {"is_national": False, "area": "A", "subgroup": subgroup, "age_start": age}
        | {"census": census, "population": people}
        for subgroup, by_age in counts.items()
        for age, both in by_age.items()
        for census, people in zip(("start", "end"), both, strict=True)
        if people is not None
    ]
    return run_step(
        "cohorts/birth_shares",
        {"years": float(years)},
        census_terms=terms,
        plan_cohorts=cohorts,
        areas="area life_table\n A nation",
        life_table_rates=life or [],
        supplied_rates=supplied or "subgroup age_start survival_rate\n none 0 1.0",
    )


def of_x(found):
    return [row for row in found if row["subgroup"] == "x"]


def test_where_nobody_moves_each_cohort_has_the_split_of_its_own_children():
    x = {0: (None, 400), 5: (None, 100), 10: (200, 198)}
    y = {0: (None, 600), 5: (None, 900), 10: (800, 792)}
    expect(of_x(shares({"x": x, "y": y})), "age_start share\n 0 0.4\n 5 0.1")


def test_a_subgroups_migrants_are_not_taken_for_births():
    # x grows 16-fold in ten years, so twofold in the youngest's 2.5, and 8-fold in 7.5.
    x = {0: (None, 2e8), 5: (None, 8e8), 10: (1e8, 16e8)}
    y = {0: (None, 3e8), 5: (None, 4e8), 10: (5e8, 5e8)}
    expect(of_x(shares({"x": x, "y": y})), "age_start share\n 0 0.25\n 5 0.2", 1e-6)


def test_a_few_older_children_say_little_of_migration():
    # The area's ratio is 1, so x has (4 + 10) / (0 + 10).
    found = shares({"x": {0: (None, 5), 10: (0, 4)}, "y": {0: (None, 5), 10: (100, 96)}})
    expect(of_x(found), "age_start migration_ratio\n 0 1.4\n 5 1.4")


@pytest.mark.parametrize(
    "rates",
    [
        {"supplied": "subgroup age_start survival_rate\n x 0 0.8\n x 5 0.5\n x 10 0.5"},
        {
            "life": """
            life_table subgroup age_start survival_from_birth survival_from_census
            nation x 0 0.8 null
            nation x 5 0.5 null
            nation x 10 null 0.5"""
        },
    ],
)
def test_a_subgroups_deaths_are_not_taken_for_fewer_births(rates):
    x = {0: (None, 80), 5: (None, 50), 10: (100, 50)}
    y = {0: (None, 100), 5: (None, 300), 10: (100, 100)}
    expect(of_x(shares({"x": x, "y": y}, **rates)), "age_start share\n 0 0.5\n 5 0.25")


def test_a_cohort_that_straddles_the_first_census_is_split_by_those_born_since():
    cohorts = "age_start age_end base_from\n 0 4 births\n 5 9 births_and_census\n 10 14 census"
    x = {0: (None, 10), 5: (300, 330), 10: (100, 100)}
    y = {0: (None, 90), 5: (100, 170), 10: (100, 100)}
    found = shares({"x": x, "y": y}, cohorts, years=7)
    expect(of_x(found), f"age_start share exposure\n 0 0.1 {2.5 / 7}\n 5 0.3 {6 / 7}")


def test_the_deaths_of_an_open_cohort_are_not_taken_for_migration():
    cohorts = "age_start age_end base_from\n 0 9 births\n 10 null census"
    counts = {"x": {0: (None, 30), 10: (900, 400)}, "y": {0: (None, 70), 10: (100, 99)}}
    expect(of_x(shares(counts, cohorts)), "age_start share\n 0 0.3")


def test_empty_cells_still_have_shares_that_sum_to_one():
    found = shares({"x": {15: (10, 20)}, "y": {0: (None, 8), 10: (2, 0), 15: (30, 30)}})
    expect(
        found,
        """
        subgroup age_start share share_rule
        x 0 0 revived_births
        y 0 1 revived_births
        x 5 0.3 everyone
        y 5 0.7 everyone""",
    )
    nobody = shares({"x": {15: (0, 0)}, "y": {15: (0, 0)}})
    expect(of_x(nobody), "share share_rule\n 0.5 evenly\n 0.5 evenly")
