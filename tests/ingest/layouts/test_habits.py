"""Habits of printed tables that the trial does not draw, each in the smallest table that has it."""

import datetime as dt

import pytest

from ingest.exports import workbook

BY_SEX = {("Ash", "male"): 1, ("Ash", "female"): 20, ("Elm", "male"): 300, ("Elm", "female"): 4000}
# Lines are set apart by bars.
HABITS = {
    "dates as serial numbers": "place,sex,on,population|Ash,male,40269,1|Ash,female,40269,20"
    "|Elm,male,40269,300|Elm,female,40269,4000|Ash,male,43922,7|Ash,female,43922,7"
    "|Elm,male,43922,7|Elm,female,43922,7",
    "censuses by name": "place,round,Males,Females|Ash,Round of 2010,1,20"
    "|Elm,Round of 2010,300,4000|Ash,Round of 2020,7,7|Elm,Round of 2020,7,7",
    "numbered columns": "District,Total,Males,Females|1,2,3,4|Ash,21,1,20|Elm,4300,300,4000",
    "two other dimensions": "district,milieu,nationality,Males,Females|Ash,Total,Total,1,20"
    "|Ash,Urban,Total,1,9|Ash,Total,Foreigners,0,2|Ash,Urban,Foreigners,0,1"
    "|Elm,Total,Total,300,4000|Elm,Urban,Total,9,9|Elm,Total,Foreigners,5,5"
    "|Elm,Urban,Foreigners,2,2",
    "a total that names its dimension": "district,Tenure,Males,Females|Ash,Tenure - Total,1,20"
    "|Ash,Owner,1,9|Elm,Tenure - Total,300,4000|Elm,Owner,9,9",
    "years as titles of sections": "District,Males,Females|Census of 2010,,|Ash,1,20|Elm,300,4000"
    "|Census of 2020,,|Ash,7,7|Elm,7,7",
    "titles centred over the figures": "District,Males,Females|,2010,|Ash,1,20|Elm,300,4000"
    "|,2020,|Ash,7,7|Elm,7,7",
    "a total beside the outer label": "District,Sex,Population|Ash,,21|,Male,1|,Female,20"
    "|Elm,,4300|,Male,300|,Female,4000",
    "a staircase": "Year,District,Males,Females|2010,,,|,Ash,1,20|,Elm,300,4000|2020,,,|,Ash,7,7"
    "|,Elm,7,7",
    "sexes indented under areas": ",Population|Ash,21|  Males,1|  Females,20|Elm,4300|  Males,300"
    "|  Females,4000",
    "a section of totals": "Place,Population|Total,|  Ash,21|  Elm,4300|Males,|  Ash,1|  Elm,300"
    "|Females,|  Ash,20|  Elm,4000",
    "a telephone number among the notes": "District,Males,Females|Ash,1,20|Elm,300,4000"
    "|Source: the census,,|Telephone:,555 0100,",
    "a surface among the figures": "District,Area (km2),Males,Females|Ash,12.5,1,20"
    "|Elm,7.25,300,4000",
    "a surface in whole numbers": "District,Area (km2),Males,Females|Ash,12,1,20|Elm,7,300,4000",
    "a surface without its unit": "District,Area,Males,Females|Ash,1.5,1,20|Elm,7.2,300,4000",
    "a later page": "District,Males,Females|Ash,1,20|Table 3 (continued),,|District,Males,Females"
    "|Elm,300,4000",
    "a unit after each sex": "District,Item,2010|Ash,Total[Person],21|Ash,Male[Person],1"
    "|Ash,Female[Person],20|Elm,Total[Person],4300|Elm,Male[Person],300|Elm,Female[Person],4000",
    "a heading that the title names": "People by Shires|,Males,Females|Shires,,|Ash,1,20"
    "|Elm,300,4000",
    "a measure that only mentions the population": "district,indicator,Males,Females"
    "|Ash,Population in the register,1,20|Ash,Dwellings,5,5"
    "|Elm,Population in the register,300,4000|Elm,Dwellings,5,5",
    "a long title over the figures": ",The people of each district and each sex on the day of the"
    " count,|District,Males,Females|Ash,1,20|Elm,300,4000",
    "a table that goes on beside itself": "District,Males,Females,,District,Males,Females"
    "|Ash,1,20,,Elm,300,4000",
    "sections over a table that goes on beside itself": "District,2010,District,2010|Males,,,"
    "|Ash,1,Elm,300|Females,,,|Ash,20,Elm,4000",
    "a total in some of the headings": "state,Total Persons,Total Males,Total Females"
    ",Rural Persons,Rural Males,Rural Females|Ash,21,1,20,3,1,2|Elm,4300,300,4000,30,10,20",
    "the dimension before each label": "district,,2010|Ash,Sex of the resident:Male,1"
    "|Ash,Sex of the resident:Female,20|Elm,Sex of the resident:Male,300"
    "|Elm,Sex of the resident:Female,4000",
    "tables under the same titles": "People|Date :,2010|Gender :,Male||District,0-4,5+|Ash,1,0"
    "|Elm,100,200||,Subject to revision.||People|Date :,2010|Gender :,Female||District,0-4,5+"
    "|Ash,5,15|Elm,1000,3000||,Subject to revision.",
    "a sex that only its accent tells from another word": "District,No.,Férfi,Nő|Ash,1,1,20"
    "|Elm,2,300,4000",
    "a title in two cells on top of each header": "Sex:,Male|District,0-4,5+|Ash,1,0|Elm,100,200"
    "|Sex:,Female|District,0-4,5+|Ash,5,15|Elm,1000,3000",
    "a sex run together with what is counted": "county,malepopulation,femalepopulation"
    ",totalpopulation|Ash,1,20,21|Elm,300,4000,4300",
    "places nested under birthplaces": "Sex / Birthplace / District,Population|Male,|  Total,"
    "|    Ash,1|    Elm,300|  Ash,|    Ash,1|    Elm,100|  Elm,|    Ash,0|    Elm,200|Female,"
    "|  Total,|    Ash,20|    Elm,4000|  Ash,|    Ash,15|    Elm,1000|  Elm,|    Ash,5"
    "|    Elm,3000",
    "unknown things nested under places": "District / Sex / Item,2010|Ash,|  Male,|    Total,1"
    "|    Owners,1|  Female,|    Total,20|    Owners,9|Elm,|  Male,|    Total,300|    Owners,9"
    "|  Female,|    Total,4000|    Owners,9",
    "a measure before each area": "Sex,Population Ash,Population Elm,Dwellings Ash,Dwellings Elm"
    "|Male,1,300,5,5|Female,20,4000,5,5",
    "an initial before a date in words": "Concelho,H 1 de abril de 2010,M 1 de abril de 2010"
    "|Ash,1,20|Elm,300,4000",
    "a heading of its row over the labels": "Sex,Males,Females|Ash,1,20|Elm,300,4000",
}


@pytest.mark.parametrize("habit", HABITS)
def test_a_habit_needs_no_option(read, habit):
    assert read(HABITS[habit].replace("|", "\n") + "\n").sums("area, sex") == BY_SEX


def test_people_of_unknown_age_may_have_a_column(read):
    staged = read("area,0-4,5+,Not stated\nAsh,1,20,300\n")
    assert staged.sums("age_start") == {0: 1, 5: 20, -1: 300}


def test_codes_that_look_like_years_stay_codes(read):
    content = "Nr,Place,Males,Females\n1804,Ash,1,20\n1902,Elm,300,4000\n"
    assert read(content).sums("area") == {"1804": 21, "1902": 4300}


def test_areas_may_have_their_codes_in_a_row_above(read):
    content = ",E01,E02\nSex,Ash,Elm\nMale,1,300\nFemale,20,4000\n"
    assert read(content).sums("area") == {"E01": 21, "E02": 4300}


def test_each_area_may_have_a_table_under_its_number_and_name(read):
    tables = {"AREA # 01,Ash": (1, 2), "AREA # 02,Elm": (100, 200), "SUMMARY": (101, 202)}
    content = "".join(
        f"{title}\n\nAge,Sex,\n,Male,Female\n0-4,{males},{females}\n5+,{females},{10 * males}\n\n"
        for title, (males, females) in tables.items()
    )
    assert read(f"Crosstab\n\n{content}").sums("area") == {"01": 15, "02": 1500}


def test_a_numbered_area_that_lacks_a_figure_is_no_title(read, refusal):
    header = "District,Males,Females\n"
    content = f"{header}Ward # 1,1,20\nWard # 2,300,\n{header}Ward # 3,5,6\n"
    assert read(content, missing="zero").sums("area")["Ward # 2"] == 300
    assert "Ward # 2, male is missing" in refusal(f"{header}Ward # 1,1,20\nWard # 2,,\n")


OVER_THE_YEARS = "{},{},,Growth,\nRegion,2010,2020,2010,2020\nAsh,10,11,2,2\nElm,20,23,5,5\n"


@pytest.mark.parametrize("name", ["", "Indicator"])
@pytest.mark.parametrize("heading", ["Population", "Population2)"])
def test_other_things_may_be_counted_over_the_same_years(read, name, heading):
    assert read(OVER_THE_YEARS.format(name, heading)).sums("area") == {"Ash": 10, "Elm": 20}


def test_the_study_may_add_up_the_things_counted(read):
    content = OVER_THE_YEARS.format("Indicator", "Population")
    assert read(content, sum_over=["Indicator"]).sums("area") == {"Ash": 12, "Elm": 25}


def test_where_may_name_an_upper_row_of_the_header(read, refusal):
    content = OVER_THE_YEARS.format("Indicator", "Souls")
    assert 'set where = { Indicator = "Souls" }' in refusal(content)
    assert read(content, where={"Indicator": "Souls"}).sums("area") == {"Ash": 10, "Elm": 20}


def test_groups_after_one_that_is_under_an_age_end_before_their_last_age(read):
    staged = read("area,under 3,3-6,6-10,10+\nAsh,1,20,300,4000\n")
    expected = {(0, 2): 1, (3, 5): 20, (6, 9): 300, (10, None): 4000}
    assert staged.sums("age_start, age_end") == expected
    assert "ages 3-6 are taken as 3-5" in staged.notes
    assert "6-10 are taken as 6-9" in read("area,0-5,6-10,10-15,15+\nAsh,1,2,3,4\n").warnings


@pytest.mark.parametrize("day", ["01-01", "12-31"])
def test_events_may_have_one_day_for_each_year(read, day):
    content = f"area,date,births\nAsh,2010-{day},1\nAsh,2011-{day},20\n"
    periods = read(content, "births").sums("period_start, period_end")
    assert periods == {
        (dt.date(2010, 1, 1), dt.date(2010, 12, 31)): 1,
        (dt.date(2011, 1, 1), dt.date(2011, 12, 31)): 20,
    }


def test_a_part_of_another_area_is_pointed_out(read):
    content = "District,Population\nAsh,21\nElm,4300\nof which: Elm town,1100\n"
    assert "of which: Elm town may be part of another area" in read(content).warnings
    staged = read(content, exclude={"area": "of which*"})
    assert (staged.total, staged.warnings) == (4321, "")


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("Population (in lakhs)", 100_000),
        ("人口(万人)", 10_000),
        ("People (10 000 persons)", 10_000),
    ],
)
def test_a_larger_unit_is_applied(read, heading, unit):
    assert read(f"Region,{heading}\nAsh,21\nElm,43\n").total == 64 * unit


@pytest.mark.parametrize("other", ["Total", "Total births"])
def test_the_column_with_the_name_of_the_input_is_read(read, other):
    staged = read(f"District,{other},Live births\nAsh,23,21\nElm,439,430\n", "births")
    assert staged.total == 451
    assert f"not read: {other}" in staged.warnings


def test_a_second_table_may_follow_without_a_title(read):
    staged = read("District,Males,Females\nAsh,1,20\n\nDistrict,Houses,Flats\nAsh,5,6\n")
    assert staged.total == 21
    assert "another table begins on line 4" in staged.warnings


@pytest.mark.parametrize("ages", [("0", "1-4", "5+"), ("All ages", "0-4", "5+")])
def test_a_code_after_an_age_is_no_part_of_it(read, ages):
    header = ",".join(f'"{age}, {area}"' for age in ages for area in ("01 Ash", "02 Elm"))
    staged = read(f"sex,{header}\nmale,3,30,1,10,2,20\n")
    assert staged.sums("area, age_start")["02", 5] == 20


def test_a_word_over_all_the_figures_is_asked_about(read, refusal):
    content = ",Mean year ended,\nDistrict,Males,Females\nAsh,1,20\n"
    assert "since it says 'Mean year ended'" in refusal(content)
    assert read(content, unit=1).total == 21


def test_a_national_table_is_offered_as_one_area(read, refusal):
    content = "By province,Plurality,births\nTotal,Total,21\nTotal,One,20\nTotal,Two,1\n"
    assert 'constants = { area = "study area" }' in refusal(content, "births")
    assert read(content, "births", constants={"area": "Nation"}).total == 21


def test_a_code_that_repeats_the_year_is_not_unread_people(read):
    content = "STATISTIC,TLIST(A1),Year,State,VALUE\n"
    content += "".join(f"VSA03C1,{year},{year},Ash,50\n" for year in range(2010, 2020))
    assert "not read" not in read(content, "births").warnings


def test_a_sheet_of_ratios_is_no_sex(read):
    counts = {"Males": 1, "Females": 20, "Males per 100 females": 5, "Ratio of males": 5}
    sheets = {name: [["area", "population"], ["Ash", n]] for name, n in counts.items()}
    assert read(workbook(**sheets)).sums("sex") == {"male": 1, "female": 20}


def test_quarters_of_events_keep_their_days(read):
    periods = read("area,2011Q1,2011Q2 (provisional)\nAsh,1,20\n", "births").sums("period_end")
    assert periods == {dt.date(2011, 3, 31): 1, dt.date(2011, 6, 30): 20}


def test_a_column_of_departures_is_subtracted(read):
    assert read("area,emigrants\nAsh,5\n", "immigration").total == -5
    assert read("area,immigration,emigration\nAsh,21,5\n", "immigration").total == 16


def test_files_of_events_take_their_years_from_their_titles(stage, write):
    files = [
        write(f"Births in {y}\narea,births\nAsh,{y}\n", f"{y - 2000}.csv") for y in (2011, 2012)
    ]
    assert stage("births", *files).sums("year(period_start)") == {2011: 2011, 2012: 2012}


def test_sheets_must_have_the_same_columns(refusal):
    sheets = {
        "2011": [["area", "Males", "Females"], ["Ash", 1, 2]],
        "2012": [["area", "Females", "Males"], ["Ash", 3, 4]],
    }
    assert "sheets '2011' and '2012' do not have the same" in refusal(workbook(**sheets), "births")
    assert "no sheet for the study's dates" in refusal(workbook(**sheets), "population_end")


def test_a_file_may_show_its_function_and_sex_only_by_its_name(stage, write):
    table = "name,age,2010-2015,2015-2020\nAsh,0,0.01,0.03\nAsh,1+,0.02,0.02\n"
    rates = stage("life_table", write(table, "mxF.txt")).sums("measure, sex, age_start")
    assert rates == pytest.approx({("mx", "female", 0): 0.02, ("mx", "female", 1): 0.02})
