"""The publishers' layouts, in made-up files."""

import datetime as dt
import json

import pytest

from ingest import samples
from ingest.samples import COUNTIES, GEOGRAPHY, lines

ORIGINS = {"hispanic": "H", "white": "NHWA", "other": "TOT - H - NHWA"}


def test_p12(read, refusal):
    staged = read(samples.p12())
    assert staged.sums("area") == {"01001": 690, "01003": 2070}
    assert staged.sums("sex, age_start, age_end")["female", 18, 19] == 80
    assert staged.rows("select area_name from staged_areas where line = 3") == [
        ("Ash County, Alabama",)
    ]
    assert (staged.reading.date, staged.reading.us_counties) == ("2010-04-01", True)
    assert "gives the population on 2010-04-01" in refusal(samples.p12(), "population_end")
    assert "cannot be used as births" in refusal(samples.p12(), "births")
    assert "line 3, column D001: the total" in refusal(samples.p12().replace(",690,", ",790,"))


def test_p12_by_origin_from_three_files(stage, write):
    whole = {
        "path": write(samples.p12(10), "all.csv"),
        "subgroups": {"h": "h", "i": "i", "rest": "total - h - i"},
    }
    parts = [
        {"path": write(samples.p12(each), f"{name}.csv"), "constants": {"subgroup": name}}
        for name, each in (("h", 2), ("i", 5))
    ]
    sums = stage("population_start", whole, *parts).sums("subgroup")
    assert sums == {"h": 276 * 2, "i": 276 * 5, "rest": 276 * 3}


def test_p12_from_the_api(read):
    header = ["NAME", *(f"P12_{n:03}N" for n in range(1, 50)), "state", "county"]
    content = json.dumps(
        [header, ["Ash County, Alabama", *map(str, samples.p12_cells(1)), "01", "001"]]
    )
    assert read(content, "population_end").sums("area, sex") == {
        ("01001", "male"): 23,
        ("01001", "female"): 46,
    }


def test_dp1_with_the_nation_among_states(read):
    def cells(n):
        return [c for each in (3 * n, n, 2 * n) for c in (18 * each, *[each] * 18, *["(X)"] * 5)]

    rows = [["GEO_ID", "NAME", *(f"DP1_{n:04}C" for n in range(1, 73))]]
    rows += [["Geography", "Name", *["Count!!Total population"] * 72]]
    rows += [["0100000US", "United States", *cells(900)], ["0400000US01", "Alabama", *cells(2)]]
    assert read(lines(rows), "population_end").sums("area, sex") == {
        ("01", "male"): 36,
        ("01", "female"): 72,
    }


@pytest.mark.parametrize(
    ("role", "total"),
    [
        ("births", 300),
        ("deaths", 240),
        ("natural_increase", 60),
        ("immigration", 12),
        ("population_start", 2700),
    ],
)
def test_components_serve_each_role(read, role, total):
    staged = read(samples.components(), role)
    assert (staged.total, staged.reading.boundaries) == (total, "2012-01-01")


def test_components_have_their_true_periods(read):
    periods = read(samples.components(), "births").sums("period_start, period_end")
    assert periods[dt.date(2010, 4, 1), dt.date(2010, 6, 30)] == 30
    assert periods[dt.date(2010, 7, 1), dt.date(2011, 6, 30)] == 120


def test_edited_components_are_not_silently_calendar_years(read):
    unnamed = read(samples.components().replace("CTYNAME", "X"), "births")
    assert dt.date(2010, 4, 1) in unnamed.sums("period_start")
    assert "calendar years" in read("FIPS,BIRTHS2011\n01001,5\n", "births").warnings


def test_year_codes_are_asked_for(read, refusal):
    assert "Set year_code" in refusal(samples.by_race())
    assert "no YEAR 9" in refusal(samples.by_race(), year_code=9)
    assert read(samples.by_race(), year_code=2).total == 2 * 24 * 18 * 2


def test_intercensal_race_file_shows_its_codes(read):
    staged = read(samples.by_race(total_code=99, years=(1, 12, 13)))
    ages = staged.sums("age_start, age_end")
    assert (ages[0, 0], ages[1, 4], len(ages)) == (2 * 24 * 12, 2 * 24 * 12, 19)
    assert staged.reading.date == "2010-04-01"


def test_categories_by_race_and_origin(read):
    sums = read(samples.by_race(), year_code=1, subgroups=ORIGINS).sums("subgroup")
    assert sums == {"hispanic": 72 * 6, "white": 72, "other": 72 * 5}


@pytest.mark.parametrize(
    ("subgroups", "cause"),
    [
        ({"a": "H", "b": "WA"}, "overlap"),
        ({"a": "WAC", "b": "TOM"}, "overlap"),
        ({"a": "TOT - H - WA"}, "the same people twice"),
        ({"a": "NHW"}, "Did you mean 'NHWA'?"),
    ],
)
def test_bureau_categories_that_overlap(refusal, subgroups, cause):
    assert cause in refusal(samples.by_race(), year_code=1, subgroups=subgroups)


def test_age_and_sex_file(read):
    bands = ["POPEST", "AGE513", *(f"AGE{a}{a + 4}" for a in range(0, 85, 5)), "AGE85PLUS"]
    header = [*GEOGRAPHY, "YEAR", *(f"{band}_{sex}" for band in bands for sex in ("MALE", "FEM"))]
    cells = [n for n in (171, 77, *range(1, 19)) for _ in "mf"]
    rows = [[*COUNTIES[0], year, *(cells if year == 2 else "X" * 40)] for year in range(1, 15)]
    staged = read(lines([header, *rows]), year_code=2)
    assert (staged.total, staged.sums("age_start")[5]) == (342, 4)
    assert staged.reading.boundaries == "2020-01-01"


def test_single_age_file(read):
    rows = [[50, 1, 1, "Alabama", "Ash County", 1, age, 3, 1, 2] for age in range(86)]
    staged = read(
        lines([[*GEOGRAPHY, "YEAR", "AGE", "TOT_POP", "TOT_MALE", "TOT_FEMALE"], *rows]),
        year_code=1,
    )
    assert staged.sums("area, age_end")["01001", None] == 3 and staged.total == 258


def test_intercensal_file_takes_the_column_of_the_census(read):
    header = [*GEOGRAPHY, "SEX", "AGEGRP", "ESTIMATESBASE2000", "CENSUS2010POP", "POPESTIMATE2010"]
    rows = [
        [*COUNTIES[0], 1, group, *(n * (1 if group else 18) for n in (1, 2, 3))]
        for group in range(19)
    ]
    roles = ("population_start", "population_end")
    assert [read(lines([header, *rows]), role, (2000, 2010)).total for role in roles] == [18, 36]


def test_wonder_notes_give_period_and_sex(read, refusal):
    content = samples.wonder("Sex: Female", "Year/Month: 2011; 2012;", "2013")
    assert "line 3: the count for area 01003" in refusal(content, "deaths")
    staged = read(content, "deaths", suppressed="midpoint")
    assert staged.sums("sex, period_start, period_end") == {
        ("female", dt.date(2011, 1, 1), dt.date(2013, 12, 31)): 125
    }


def test_wonder_notes_are_never_passed_over_in_silence(read):
    content = samples.wonder("Sex: Male", second=7)
    assert read("Deaths by county\n" + content, "deaths").sums("sex") == {"male": 127}
    described = read(content, "deaths", columns={"area": "County"}, exclude={"Notes": "Total"})
    assert "notes of this CDC WONDER export" in described.warnings
    assert read("area,area code,deaths,notes\nAsh,1,5,\n", "deaths").reading.layouts == [
        "plain table"
    ]


def test_wonder_queries_that_count_only_some(read, refusal):
    def options(*parameters):
        return samples.wonder(*parameters, second=7), "deaths"

    assert "only ICD-10 Codes" in read(*options("ICD-10 Codes: C00-C97")).warnings
    assert "one run of whole years" in refusal(*options("Year/Month: 2011; 2013"))
    assert "only some ages" in refusal(*options("Ten-Year Age Groups: 85+ years"))
    assert "a sum over years" in refusal(samples.wonder(), "population_start")


def test_statistics_canada(read):
    content = """"Population estimates"
"Table: 17-10-0005-01"

"Geography","East 2",,"Gone",
"Gender","Men+",,"Men+",
"Age group 3","2010","2020","2010","2020"
,"Persons",,,
"All ages","3,000","9","..",".."
"0 to 4 years","1,000","4","..",".."
"5 years and older","2,000","5","..",".."
"Median age","20.9","21.2","..",".."

Footnotes:
2,"Made up."
"""
    assert read(content).sums("area, sex, age_start") == {
        ("East", "male", 0): 1000,
        ("East", "male", 5): 2000,
    }


@pytest.mark.parametrize(
    ("content", "regions"),
    [
        ("HSA #,Description,County,FIPS\n7,Bay,Ash,1001\n9,Blank(s),Unknown,1999\n", {"hsa": "7"}),
        (
            "CBSA Code,CBSA Title,Metropolitan/Micropolitan Statistical Area,FIPS State Code,"
            "FIPS County Code\n10100,Bay,Micropolitan Statistical Area,1,1\n",
            {"cbsa": "10100"},
        ),
        (
            "FIPS,RUCC_2023,Description\n01001,4,Nonmetro\n",
            {"rural_urban": "4", "metro_status": "nonmetro"},
        ),
    ],
    ids=["HSA", "OMB", "USDA"],
)
def test_us_regions(read, content, regions):
    rows = read(content, "regions").rows("select scheme, region, area from staged_regions")
    assert rows == [(*pair, "01001") for pair in regions.items()]
