"""Habits of offices' real downloads, each in the smallest table that has it."""

import datetime as dt
import json

import pytest

COUNTRIES = "geo,population\nEU27_2020,900\nEA19,700\nDE,300\nFR,200\nFX,190\nNO,50\nEFTA,80\n"


def test_groups_of_countries_are_not_counted_beside_their_members(read):
    staged = read(COUNTRIES)
    assert staged.sums("area") == {"DE": 300, "FR": 200, "NO": 50}
    assert (
        "left out as totals, with no parts to check: EA19, EFTA, EU27_2020, FX" in staged.warnings
    )
    assert read(COUNTRIES, total_areas=[]).total == 2420


def test_a_group_of_countries_counts_beside_other_countries(read):
    assert read("geo,population\nEU27_2020,900\nNO,50\nCH,80\n").total == 1030
    assert read("area,population\nCE,1307\nEA,1592\nLU,2191\n").total == 5090


def test_a_nation_above_some_of_its_parts_is_pointed_out(read):
    parts = "".join(f"{name},{n * n + 7}\n" for n, name in enumerate("BCDEFG", 3))
    assert 'set total_areas = ["A"]' in read(f"area,population\nA,5000\n{parts}").warnings
    assert read(f"area,population\n{parts}A,5000\n").warnings == ""


def test_a_quarter_may_stand_before_its_year(read):
    assert read("Geography,Q1 2010,Q2 2010,Q3 2010\nAsh,1,20,300\n").total == 20


def test_a_heading_may_say_when_the_years_end(read):
    staged = read("area,Year ended 30 June,births\nAsh,2012,1\nAsh,2013,20\n", "births")
    assert staged.sums("period_start") == {dt.date(2011, 7, 1): 1, dt.date(2012, 7, 1): 20}


@pytest.mark.parametrize("words", ["beginning 6 April", "(map of 30 June)", "to 29 February"])
def test_another_day_in_a_heading_ends_no_year(read, words):
    staged = read(f"area,Year {words},births\nAsh,2012,1\nAsh,2013,20\n", "births")
    assert staged.sums("period_start") == {dt.date(2012, 1, 1): 1, dt.date(2013, 1, 1): 20}


def test_a_year_that_ends_on_new_years_day_is_not_taken_to_begin_then(refusal):
    assert "not a year" in refusal("area,Year ending,births\nAsh,2012-01-01,1\n", "births")


def test_a_filter_on_a_header_row_leaves_its_measures_apart(read, refusal):
    flows = "Year,2012,2012\nMeasure,Arrivals,Departures\nArea,,\nAsh,100,40\n"
    assert read(flows, "immigration").total == 60
    assert read(flows, "immigration", where={"Measure": "Departures"}).total == -40
    both = {"Measure": ["Arrivals", "Departures"]}
    assert "has arrivals but no departures" in refusal(flows, "immigration", where=both)
    events = "Year,2012,2012,2012\nMeasure,Births,Deaths,Weddings\nArea,,,\nAsh,100,40,7\n"
    assert read(events, "births", exclude={"Measure": "Weddings"}).total == 100


def test_a_measure_stays_in_headings_that_all_have_it(read):
    content = "area,Hispanic population,White population\nA,1000,20\nB,1100,21\n"
    assert read(content, where={"row 1": "Hispanic population"}).total == 2100


def test_sexes_may_have_only_a_unit_beside_the_population(read):
    staged = read("district,Population (persons),Males (persons),Females (persons)\nAsh,21,1,20\n")
    assert (staged.sums("sex"), staged.warnings) == ({"male": 1, "female": 20}, "")


def test_fractions_under_area_may_be_surfaces(read):
    content = "site,population,area\nAsh,21,120.25\nElm,4300,9.5\nOak,7,33.125\n"
    assert 'If it is their surface, set columns = { area = "site" }' in read(content).warnings


def test_a_density_is_not_offered_as_the_population(refusal):
    message = refusal("district,souls,folk,population_density\nAsh,21,2,3\nElm,4300,5,6\n")
    assert '"souls"' in message
    assert '"population_density"' not in message


def test_a_coded_dimension_of_pxwebs_json_is_asked_about(read, refusal):
    columns = [{"text": "region", "type": "d"}, {"text": "kind", "type": "d"}]
    cells = [("01", "1", 1), ("01", "2", 20), ("02", "1", 300), ("02", "2", 4000)]
    data = [{"key": key, "values": [str(count)]} for *key, count in cells]
    content = json.dumps({"columns": [*columns, {"text": "Population", "type": "c"}], "data": data})
    assert 'set sum_over = ["kind"]' in refusal(content)
    assert read(content, sum_over=["kind"]).sums("area") == {"01": 21, "02": 4300}


@pytest.mark.parametrize("role", ["population_start", "population_end"])
def test_both_censuses_of_one_area_are_offered_the_same_name(refusal, role):
    assert 'constants = { area = "study area" }' in refusal("age,population\n0-4,1\n5+,2\n", role)


def test_areas_that_name_sexes_get_a_warning(read):
    content = "level_1,population\nMale Residents,21\nFemale Residents,4300\n"
    assert "are taken as areas, but seem to name sexes" in read(content).warnings
    towns = "town,population\nMale,21\nFemale Creek,4300\nAsh,7\nElm,90\nOak,500\n"
    assert read(towns).warnings == ""


def test_genders_in_french_and_an_open_age_in_short_german(read):
    content = "area,Hommes+,Femmes+\nAsh,1,20\n"
    assert read(content).sums("sex") == {"male": 1, "female": 20}
    assert read("area,0-79,80 u. älter\nAsh,300,20\n").total == 320


@pytest.mark.parametrize("figure", ["27.5", "27.25", "27.125"])
def test_a_population_with_a_few_decimals_may_be_in_thousands(read, figure):
    content = f"area,population\nAsh,{figure}\nElm,4300.5\n"
    assert "unit = 1000" in read(content).warnings
    assert read(content, unit=1).warnings == ""


def test_points_in_a_table_of_thousands_may_group_its_digits(read, refusal):
    content = "area,Population (thousands)\nAsh,1.682\nElm,10.444\n"
    assert "'1.682' could have decimals or thousands" in refusal(content)
    assert read(content, decimal=",").total == 12_126_000
    assert read(content, decimal=".").total == 12_126
    stated = read(content, unit=1000)
    assert (stated.total, "It is taken to have decimals" in stated.warnings) == (12_126, True)


def test_years_beside_the_numbers_of_their_rows_are_no_areas(read):
    content = "ID,,Ash,Elm\n1,2010,1,20\n2,2011,300,4000\n3,2012,5,60\n"
    assert read(content, "births").sums("area") == {"Ash": 306, "Elm": 4080}


def test_totals_that_look_like_years_are_figures(read):
    content = "Sex,X0 Total,X1 Ash,X2 Elm\nMale,2011,1000,1011\nFemale,2012,1005,1007\n"
    assert read(content, "births").sums("area") == {"X1": 2005, "X2": 2018}


def test_counts_of_an_age_that_look_like_years_are_figures(read):
    content = (
        "Sex,Ash under 1 year,Ash 1 year and over,Elm under 1 year,Elm 1 year and over\n"
        "Male,2105,40000,1,20\nFemale,1804,50000,3,40\n"
    )
    assert read(content).sums("sex") == {"male": 42126, "female": 51847}


def test_a_header_row_of_codes_may_head_a_column_of_notes_too(read):
    content = (
        ",Males,Males,Females,Females,\n,41001,41002,41001,41002,Note\n"
        "0-9,1,20,300,4000,\n10+,2,40,600,8000,\n"
    )
    assert read(content).sums("area") == {"41001": 903, "41002": 12060}
