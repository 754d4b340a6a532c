"""The packaged life tables: the year and the subgroup that a study gets."""

import csv
from collections import defaultdict

import pytest
from pytest import approx

from cases import ages, by, census
from netmig import bundled

with (bundled.REFERENCE / "us-life-tables.csv").open() as file:
    TABLES = defaultdict(dict)
    for row in csv.DictReader(file):
        TABLES[int(row["year"]), row["subgroup"], row["sex"]][row["age"]] = row


def test_each_table_starts_from_its_radix_and_lives_between_its_survivors():
    assert len(TABLES) == 3 * 4 * 2
    for table in TABLES.values():
        survivors = [int(row["lx"]) for row in table.values()]
        assert survivors[0] == 100_000
        widths = [1, 4, *[5] * 19]
        for row, width, left in zip(table.values(), widths, survivors[1:], strict=False):
            assert width * left <= int(row["Lx"]) <= width * int(row["lx"])


@pytest.mark.parametrize(
    ("start", "end", "year", "subgroups"),
    [
        ("2000-04-01", "2010-04-01", 2006, {"hispanic": "hispanic", "other": "total"}),
        ("2010-04-01", "2020-04-01", 2015, {"all": "total"}),
        ("2020-07-01", "2025-07-01", 2022, {"all": "total"}),
    ],
)
def test_a_study_gets_the_year_nearest_its_middle_and_the_total_for_others(
    case, start, end, year, subgroups
):
    women = by("sex", female=census(ages(18), A=[1000] * 18))
    people = by("subgroup", **dict.fromkeys(subgroups, women))
    inputs = {"population_start": people, "population_end": people}
    inputs["life_table"] = {"table": "us-life-tables"}
    case.run(inputs, start=start, end=end, survival="life_table", areas_are_nation=False)
    before = "70-74" if year == 2022 else "65-69"
    tables = {own: TABLES[year, taken, "female"] for own, taken in subgroups.items()}
    assert dict(case.rows("select subgroup, survival_rate from estimates where age = '75-79'")) == {
        own: approx(int(table["75-79"]["Lx"]) / int(table[before]["Lx"]))
        for own, table in tables.items()
    }
    assert not case.warned("life-tables")
