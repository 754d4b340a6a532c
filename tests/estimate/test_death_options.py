"""The nation's registered deaths, and ages that are those reached by the end of the year."""

import pytest
from pytest import approx

from cases import HAND, LIFE_TABLE, ages, census, table
from netmig.ages import AgeGroup
from netmig.estimate.plan.deaths.lexis import LifeLines

DEATHS = {"survival": "registered_deaths"}
FIVE_YEARS = {"start": "2010-01-01", "end": "2015-01-01", **DEATHS}
NATION = {
    "national_start": census(N=[1000, 500, 500, 500]),
    "national_end": census(N=[1000, 1000, 1000, 750]),
    "national_births": table("age births", ("0-4", 1000), ("5-9", 1000)),
    "life_table": LIFE_TABLE,
}


def test_the_nations_registered_deaths_leave_only_its_change_in_coverage(case):
    # Of the oldest cohort's 1,500, 720 died and 750 were counted, so 30 were missed.
    deaths = table("age_at_death deaths", ("0-14", 0), ("15+", 720))
    inputs = {**HAND, **NATION, "national_deaths": deaths}
    case.run(inputs, **DEATHS, national_population="closed").audit()
    assert case.column("coverage_change / enumerated_population") == approx([0, 0, 0, -30 / 750])
    assert case.rows("select max(level_error) from estimate.coverage_changes") == [(0,)]
    assert not case.warned("national_deaths")
    assert case.run(inputs, national_population="closed").warned("national_deaths was not used")


def test_without_them_the_run_says_what_it_cannot_tell_and_widens_the_interval(case):
    # The life table gives the oldest cohort 0.49, where 0.5 survived.
    case.run({**HAND, **NATION}, **DEATHS, national_population="closed", census_error=0)
    assert case.warned("Without national_deaths")
    ((error,),) = case.rows(
        "select level_error from estimate.coverage_changes where age_start = 15"
    )
    assert error > 0.01
    assert case.column("net_migration_high - adjusted_net_migration")[-1] > 1.645 * error * 110


def test_the_nations_deaths_must_be_one_whole_table(case):
    deaths = table("age_at_death deaths", ("0-14", "Suppressed"), ("15+", 720), ("total", 725))
    inputs = {**HAND, **NATION, "national_deaths": deaths}
    assert "must be one table" in case.refusal(inputs, **DEATHS, national_population="closed")


def test_ages_at_the_end_of_the_year_name_one_cohort(case):
    # Aged 12 at the end of 2012, they were born in 2000, and are 14 on 1 January 2015.
    died = {(12, 2012): 40, (13, 2012): 7, (0, 2010): 3}
    rows = [
        ("A", age, year, died.get((age, year), 0))
        for age in [*range(20), "20+"]
        for year in range(2010, 2015)
    ]
    people = census(ages(5), A=[1000] * 5)
    inputs = {
        "population_start": people,
        "population_end": people,
        "births": table("area births", ("A", 1000)),
        "deaths": (table("area age year deaths", *rows), {"age_at": "year_end"}),
    }
    assert case.run(inputs, **FIVE_YEARS).column("deaths") == approx([3, 0, 40, 7, 0])
    inputs["births"] = (inputs["births"], {"age_at": "year_end"})
    assert "age_at is an option of deaths" in case.refusal(inputs, **FIVE_YEARS)


@pytest.mark.parametrize(("cohort", "share"), [((55, 59), 0), ((60, 64), 1), ((65, 69), 0)])
def test_a_group_of_ages_at_the_end_of_the_last_year_is_the_cohort_itself(cohort, share):
    line = LifeLines(AgeGroup(*cohort), 10, year_end=0)
    assert line.share_of_square((60, 65), (9, 10)) == approx(share)


def test_most_infants_die_in_the_year_of_their_birth():
    # Of 6 deaths in infancy at a rate that falls as exp(-5 x age), 6 x (1 - 0.993 / 5) come before
    # the year's end, as does half of a steady 0.32.
    lines = (LifeLines(AgeGroup(0, 4), 10), LifeLines(AgeGroup(5, 9), 10))
    later = (6 * (1 - 0.993 / 5) + 0.16) / (6 * 0.993 + 0.32)
    shares = [line.share_of_square((0, 1), (5, 6)) for line in lines]
    assert shares == approx([later, 1 - later], abs=0.005)


def test_a_census_in_april_cuts_a_year_of_birth():
    # Those aged 60 at the end of the year before are 61 by April if born in its first quarter.
    line = LifeLines(AgeGroup(61, 65), 10, year_end=0.75)
    assert line.share_of_square((60, 61), (8.75, 9.75)) == approx(0.25)


def test_a_title_that_speaks_of_the_end_of_the_year_is_pointed_out(case):
    rows = [(area, age, 40) for area in "AB" for age in ages(4)]
    deaths = [("Deaths by age at the end of the year",), *table("area age deaths", *rows)]
    assert case.run({**HAND, "deaths": deaths}, **DEATHS).warned('age_at = "year_end"')
    settled = {**HAND, "deaths": (deaths, {"age_at": "death"})}
    assert not case.run(settled, **DEATHS).warned("age_at")
