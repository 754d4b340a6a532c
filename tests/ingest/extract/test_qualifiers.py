"""What a table says that it covers is acted on, or repeated in a warning."""

import json

import pytest

from ingest.samples import lines

YEARS = "area,year,deaths\nA,2018,30\nA,2019,14\n"
AGES = "area,age,deaths\nA,0-4,3\nA,5+,14\n"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Deaths by place of occurrence\n" + YEARS, "by place of residence"),
        ("Defunciones por lugar de ocurrencia\n" + YEARS, "by place of residence"),
        (YEARS.replace("area", "County of occurrence"), "says 'County of occurrence'"),
        (YEARS + "\nNote: 2019 covers January to June only.\n", "to cover whole years"),
        (YEARS + "\nFigures for 2019 are incomplete.\n", "to cover whole years"),
        ("Deaths (July to June)\n" + YEARS, 'year_ends = "06-30"'),
        ("Döda efter region och ålder vid årets slut\n" + AGES, 'age_at = "year_end"'),
        (AGES + "\nNote: age reached in the year.\n", 'age_at = "year_end"'),
    ],
)
def test_a_qualifier_of_deaths_is_repeated(read, content, words):
    assert words in read(content, "deaths").warnings


@pytest.mark.parametrize(
    "content",
    [
        "Deaths by place of residence and not by place of occurrence\n" + YEARS,
        "Deaths by year of occurrence\n" + YEARS,
        "Deaths (January to December)\n" + YEARS,
        YEARS + "\nNote: 2023 covers January to June only.\n",
        YEARS + "\nNote: causes of death are incomplete.\n",
    ],
)
def test_words_that_change_nothing_are_passed_over(read, content):
    assert read(content, "deaths").warnings == ""


def test_wonder_by_county_of_occurrence_and_a_partial_year(read):
    header = ["Notes", "Occurrence County", "Occurrence County Code", "Year", "Year Code", "Deaths"]
    row = ["", "Alder County", "39001", "2019 (provisional and partial)", "2019", 180]
    warnings = read(lines([header, row], "\t"), "deaths").warnings
    assert "says 'Occurrence County'" in warnings and "by Residence County" in warnings
    assert "says '2019 (provisional and partial)'" in warnings


def test_the_day_of_a_count_in_its_title(read):
    table = "Population on {}\narea,population\nA,30\n"
    assert "taken for 2010-04-01" in read(table.format("31 December 2010")).warnings
    assert read(table.format("1 April 2010")).warnings == ""


def test_each_of_the_contents_has_its_own_day(stage, write):
    def dimension(*labels):
        return {"category": {"index": [*labels], "label": {text: text for text in labels}}}

    days = {"refperiod": {"Population": "31 December each year", "Growth": "Calendar year"}}
    dimensions = {
        "region": dimension("Hill"),
        "contents": dimension("Population", "Growth") | {"extension": days},
        "year": dimension("2009", "2010"),
    }
    cube = {"class": "dataset", "id": [*dimensions], "size": [1, 2, 2], "dimension": dimensions}
    path = write(json.dumps(cube | {"value": [500, 520, 9, 20]}), "table.json")
    staged = stage("population_start", path, day=(1, 1))
    assert (staged.total, staged.warnings) == (500, "")


def test_a_qualifier_in_a_label_far_down_the_file_is_repeated(read):
    years = [*map(str, range(2010, 2019)), "2019 (provisional and partial)"]
    header = ["Notes", "County", "County Code", "Year", "Year Code", "Deaths"]
    rows = [["", f"C{n} County", 39001 + n, y, y[:4], 180] for y in years for n in range(20)]
    warnings = read(lines([header, *rows], "\t"), "deaths").warnings
    assert "says '2019 (provisional and partial)'" in warnings


@pytest.mark.parametrize("label", ["Bevolking aan het einde van de periode", "Mid-year population"])
def test_a_count_at_another_time_of_the_year_is_warned_of(read, label):
    content = f"area,subject,2010,2020\nA,{label},30,40\nB,{label},7,9\n"
    assert f"says '{label}', but it is taken for 2010-04-01" in read(content).warnings
    assert "taken for" not in read(content, year=2010).warnings
