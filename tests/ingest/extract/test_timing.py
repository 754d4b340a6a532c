"""Years that end on any day, and the date that stands for a census."""

import datetime as dt

import pytest
from pydantic import ValidationError

from netmig.errors import InputError
from netmig.study import Source

YEARS = "area,year,births\nA,2010,1\nA,2011,20\nA,2012,300\n"


def test_years_may_end_on_any_day(stage, write):
    def births(content=YEARS, **options):
        return stage("births", {"path": write(content), **options}, years=(2010, 2012), day=(7, 1))

    assert 'set year_ends = "06-30"' in births().warnings
    assert births(year_ends="12-31").warnings == ""
    for content in (YEARS, YEARS.replace("2011", "2010/11").replace("2012", "2011-2012")):
        staged = births(content, year_ends="06-30")
        assert staged.warnings == ""
        assert staged.sums("period_start, period_end") == {
            (dt.date(2010, 7, 1), dt.date(2011, 6, 30)): 20,
            (dt.date(2011, 7, 1), dt.date(2012, 6, 30)): 300,
        }


@pytest.mark.parametrize("day", ["02-29", "30-06", 630, "June"])
def test_year_ends_needs_a_day_of_every_year(day):
    with pytest.raises(ValidationError, match="06-30"):
        Source(path="a.csv", year_ends=day)


@pytest.mark.parametrize("heading", ["date", "year"])
@pytest.mark.parametrize(
    ("census", "near", "far"),
    [((2010, 1, 1), "2009-12-31", "2010-12-31"), ((2009, 12, 31), "2010-01-01", "2009-01-01")],
)
def test_the_nearest_date_may_be_of_another_year(stage, write, heading, census, near, far):
    path = write(f"area,{heading},population\nA,{far},1\nA,{near},20\n")
    staged = stage("population_start", path, years=(census[0], 2020), day=census[1:])
    assert (staged.total, staged.reading.date, staged.warnings) == (20, near, "")


def test_a_population_at_the_end_of_its_year(stage, write):
    path = write("area,year,population\nA,2008,1\nA,2009,20\n")
    with pytest.raises(InputError, match='set year_ends = "12-31"'):
        stage("population_start", path, day=(1, 1))
    assert stage("population_start", {"path": path, "year_ends": "12-31"}, day=(1, 1)).total == 20


def test_what_other_years_hold_does_not_matter(read, refusal):
    rows = "A,1975-,0+,1\nA,1975+,0+,2\nA,1990 census,0+,3\nA,2000,infants,4\nA,2010,0+,50\n"
    assert read("area,year,age,population\n" + rows).total == 50
    assert read("area,year,age_at_death,deaths\n" + rows, "deaths").total == 50
    assert "'201O' is not a year" in refusal("area,year,population\nA,201O,1\nB,2010,2\n")


def test_one_side_of_a_change_of_territory_may_be_chosen(read):
    content = "area,year,population\nA,2010-,1\nA,2010+,20\n"
    assert read(content, labels={"year": {"2010+": "2010"}}, exclude={"year": "2010-"}).total == 20
    assert read(content, where={"year": "2010-"}).total == 1
