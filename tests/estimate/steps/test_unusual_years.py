"""Each area's yearly births and deaths, against its other years and its people."""

import datetime as dt

import pytest

from cases import table
from step_fixture import run_step


def unusual(counts, people=(60_000, 60_000), last_day=(12, 31)):
    """The years found, among deaths from 2015 on."""
    deaths = [
        {"area": "A", "sex": "all", "subgroup": "all", "age_start": 0, "file_number": 0}
        | {"period_start": dt.date(year, 1, 1), "period_end": dt.date(year, 12, 31)}
        | {"line": year - 2013, "value": count}
        for year, count in enumerate(counts, 2015)
    ]
    deaths[-1]["period_end"] = dt.date(2014 + len(counts), *last_day)
    censuses = [[{"area": "A", "value": count}] for count in people]
    inputs = dict(zip(("population_start", "population_end"), censuses, strict=True))
    found = run_step(
        "../checks/unusual_years",
        inputs=inputs | {"births": deaths, "deaths": deaths},
        plan_event_files=[{"role": "deaths", "file_number": 0, "name": "d.csv"}],
    )
    return sorted(row["year_ending"] for row in found)


@pytest.mark.parametrize(
    ("counts", "years"),
    [
        ([600, 600, 600, 600, 0], [2019]),
        ([600, 600, 600, 600, 300], [2019]),
        ([600, 6000, 600, 600, 600], [2016]),
        ([600, 600, 0, 0, 0], [2017, 2018, 2019]),
        ([600, 600, 1100, 900, 600], []),
    ],
    ids=["not yet registered", "half a year", "a misprint", "mostly empty", "a pandemic"],
)
def test_years_that_are_far_out(counts, years):
    assert unusual(counts) == years


def test_chance_growth_and_short_periods_are_no_faults():
    assert unusual([6, 5, 0, 7, 6], people=(600, 600)) == []
    assert unusual([200, 400, 600, 800, 1000], people=(10_000, 110_000)) == []
    assert unusual([600, 600, 600, 600, 300], last_day=(6, 30)) == []


def test_the_warning_names_the_area_the_year_and_the_line(case):
    people = table("area population", ("A", 40_000))
    rows = [("A", year, 600 * (year < 2024)) for year in range(2020, 2025)]
    inputs = {
        "population_start": people,
        "population_end": people,
        "births": table("area births", ("A", 3000)),
        "deaths": table("area year deaths", *rows),
    }
    case.run(inputs, start="2020-01-01", end="2025-01-01", areas_are_nation=False)
    assert case.warned("area A in 2024 (0 deaths where about 60")
    assert case.warned("deaths.csv line 6")
