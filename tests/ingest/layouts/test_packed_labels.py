"""Labels that say more than one thing, or one thing twice, and headers that repeat themselves."""

import datetime as dt
import io

import pytest
import xlsxwriter

from netmig.ingest.parse.dates import parse_part_of_year

BY_SEX = {("Ash", "male"): 1, ("Ash", "female"): 20}


@pytest.mark.parametrize(
    ("male", "female"),
    [("Erkek-Male", "Kadın-Female"), ("Hommes / Mannen", "Femmes / Vrouwen")],
)
def test_labels_in_two_languages(read, male, female):
    down = f"Region,x,Population\nAsh,{male},1\nAsh,{female},20\nAsh,Toplam-Total,21\n"
    assert read(down).sums("area, sex") == BY_SEX
    assert read(f"Region,{male},{female}\nAsh,1,20\n").sums("area, sex") == BY_SEX


def test_a_second_line_is_a_translation_only_if_it_says_the_same(read):
    content = 'Region,0-4,"5 и више\n5 and over"\nAsh,1,20\n'
    assert read(content).sums("age_start") == {0: 1, 5: 20}
    content = 'Region,"2010年\n男","2020年\n男"\nAsh,1,20\n'
    assert read(content).total == 1


def test_headings_with_a_colon_need_not_name_a_dimension(read):
    content = (
        "Area,Sex,Births: 2011,Births: 2012,Deaths: 2011,Deaths: 2012\nAsh,male,1,20,300,4000\n"
    )
    assert read(content, "births").total == 21


def test_shared_words_make_no_ages_of_something_else(refusal):
    rows = "".join(f"Ash,Length of stay {n},5{len(n)}\n" for n in ("0-4", "5-19", "20 years+"))
    assert "sum_over" in refusal(f"area,Category,population\n{rows}")


def test_a_name_joined_to_a_total_is_no_translation(read):
    staged = read("area,population\nAsh - Total,500\nElm,7\n")
    assert staged.sums("area") == {"Ash - Total": 500, "Elm": 7}


def test_headings_that_name_each_of_their_dimensions(read):
    faiths = ("All categories: Religion", "None")
    headings = [
        f"Sex: {s}; Religion: {r}; measures: Value" for s in ("Males", "Females") for r in faiths
    ]
    content = f"date,geography,{','.join(headings)}\n2010,Ash,1,0,20,6\n"
    assert read(content).sums("area, sex") == BY_SEX


def test_a_sex_joined_to_a_race(read):
    rows = ["White male,1", "White female,20", "Black male,300", "Black female,4000"]
    content = "area,Race/Sex Indicator,population\n" + "".join(f"A,{row}\n" for row in rows)
    assert read(content).sums("subgroup, sex")["Black", "male"] == 300


def test_words_that_every_label_has_are_passed_over(read):
    rows = "".join(
        f"Ash,C{n},People (all) {age},{n}\n"
        for n, age in ((1, "00-04"), (20, "05-09"), (300, "10+"))
    )
    assert read(f"Country,AGE,Age,Value\n{rows}").sums("age_start") == {0: 1, 5: 20, 10: 300}


def test_single_years_among_groups_are_labels(read):
    ages = ["Under 1 year", *map(str, range(1, 10)), "1 to 9 years", "10 years and over"]
    rows = "".join(f"Ash,{age},{9 if 'to' in age else 1}\n" for age in ages)
    assert read(f"area,DIM: Age (12),population\n{rows}").sums("age_start") == dict.fromkeys(
        range(11), 1
    )


def test_codes_and_names_under_one_heading(read):
    staged = read("GEO (Codes),GEO (Labels),2010\nX1,Ash,1\nX2,Elm,20\n")
    assert staged.rows("select area, area_name from staged_areas order by 1") == [
        ("X1", "Ash"),
        ("X2", "Elm"),
    ]


def test_the_headings_of_labels_may_stand_beside_each_header_row(read):
    content = "Population\nMunicípio,Ano x Sexo\nMunicípio,2010\nMunicípio,Total\nAsh,1\nElm,20\n"
    assert read(content).sums("area") == {"Ash": 1, "Elm": 20}


def test_a_row_of_marks_may_be_part_of_the_header(read):
    content = (
        ",Code,2010000000,2011000000\n,Spare,-,-\nRegion,Time,2010,2011\nAsh,,1,5\nElm,,20,6\n"
    )
    assert read(content).sums("area") == {"Ash": 1, "Elm": 20}


def test_each_page_may_have_its_area_above_a_header_of_two_rows(read):
    page = "{}\nAge,0-4,5+\nStatus,,\nEmployed,0,{}\nNot stated,1,2\nTotal,1,{}\n\n".format
    staged = read("Population\n\n" + page("Ash", 18, 20) + page("Elm", 298, 300))
    assert staged.sums("area") == {"Ash": 21, "Elm": 301}


def test_a_column_that_only_another_year_has_is_no_dimension(read):
    content = "area,BASE2000_CIV,EST2000_CIV,EST2010_CIV\nAsh,1,2,30\nElm,4,5,600\n"
    assert read(content).total == 630


def workbook(sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for rows in sheets:
            page = book.add_worksheet()
            for number, row in enumerate(rows):
                page.write_row(number, 0, row)
    return content.getvalue()


def page(sex, age, count):
    titles = [["Population"], ["Sex", "", sex], ["Age class", "", age], []]
    return [*titles, ["GEO", 2009, "", 2010], ["Ash", 7, "b", count], ["Elm", 7, "", 2 * count]]


def test_sheets_are_told_apart_by_the_title_lines_that_differ(read):
    labels = [(sex, age) for sex in ("Males", "Females") for age in ("Less than 5 years", "5+")]
    staged = read(
        workbook([[["Contents"]], *(page(*pair, 10**n) for n, pair in enumerate(labels))])
    )
    assert staged.sums("sex, age_start") == {
        ("male", 0): 3,
        ("male", 5): 30,
        ("female", 0): 300,
        ("female", 5): 3000,
    }


def test_sheets_on_other_subjects_are_not_joined(read):
    subjects = ["Everyone", "Pupils", "Soldiers"]
    staged = read(workbook([[[title], ["area", "population"], ["Ash", 5]] for title in subjects]))
    assert staged.total == 5 and "only the first sheet is read" in staged.warnings


@pytest.mark.parametrize(
    ("text", "first", "last"),
    [
        *((text, 4, 6) for text in ("2020 2/4", "2020KW02", "2020T2", "2020-Q2", "Q2 2020")),
        *((text, 7, 7) for text in ("2020.07", "2020年7月", "July 2020", "2020MM07", "2020 Jul")),
    ],
)
def test_parts_of_a_year(text, first, last):
    start, end = parse_part_of_year(text)
    assert (start, (end + dt.timedelta(1))) == (dt.date(2020, first, 1), dt.date(2020, last + 1, 1))


@pytest.mark.parametrize("text", ["2010-11", "2010/11", "2010.5", "2010 Ash"])
def test_what_is_no_part_of_a_year(text):
    with pytest.raises(ValueError, match="not a quarter"):
        parse_part_of_year(text)


def test_months_count_only_where_their_year_is_not_given(read):
    staged = read("Region,2011.01,2011.02,2011,2012.01\nAsh,1,20,300,4000\n", "births")
    assert staged.sums("period_end") == {dt.date(2011, 12, 31): 300, dt.date(2012, 1, 31): 4000}
    assert staged.warnings == ""


def test_a_census_on_a_quarters_last_day_is_asked_about(stage, write):
    source = {"path": write("Region,2010-Q2,2010-Q3\nAsh,1,20\n")}
    staged = stage("population_start", source, day=(6, 30))
    assert staged.total == 20
    assert 'set labels = { date = { "2010-04-01" = "2010-06-30" } }' in staged.warnings
    labels = {"date": {"2010-04-01": "2010-06-30"}}
    staged = stage("population_start", source | {"labels": labels}, day=(6, 30))
    assert (staged.total, staged.warnings) == (1, "")


@pytest.mark.parametrize("codes", [("1", "2"), ("2011/01", "2011/02")])
def test_a_wonder_export_by_month(read, codes):
    content = "Notes,Year,Year Code,Month,Month Code,County,County Code,Births\n"
    content += "".join(f",2011,2011,M,{code},Ash,01003,{n}\n" for n, code in enumerate(codes, 4))
    staged = read(content + "Total,2011,2011,,,Ash,01003,9\n", "births")
    assert staged.sums("period_end") == {dt.date(2011, 1, 31): 4, dt.date(2011, 2, 28): 5}


def test_a_known_whole_settles_sums_that_could_be_chance(read):
    rows = {"Ash": 20_557, "Elm": 14_970, "North": 35_527, "Oak": 17_112, "Total": 52_639}
    content = "area,population\n" + "".join(f"{area},{n}\n" for area, n in rows.items())
    assert read(content).sums("area").keys() == {"Ash", "Elm", "Oak"}


def test_a_main_sheet_is_not_given_up_for_later_ones_that_are_alike(read):
    towns = [
        [[town], ["Age", "Population"], ["0-4", 1], ["5+", 2]] for town in ("Oak", "Yew", "Fir")
    ]
    assert read(workbook([[["area", "population"], ["Ash", 50]], *towns])).total == 50


def test_one_area_may_be_by_month_beside_another_by_year(read):
    rows = "".join(f"Ash,2011M{month:02},1\n" for month in range(1, 13))
    staged = read(f"Area,Period,Births\n{rows}Elm,2011,300\n", "births")
    assert staged.sums("area") == {"Ash": 12, "Elm": 300}


def test_one_month_of_each_year_names_the_year(read):
    content = "Area,Period,Births\nAsh,Jun-2011,1\nAsh,Jun-2012,20\n"
    assert 'set year_ends = "06-30"' in read(content, "births").warnings
    ends = {dt.date(2011, 6, 30): 1, dt.date(2012, 6, 30): 20}
    assert read(content, "births", year_ends="06-30").sums("period_end") == ends
    said = content.replace("Jun-", "Year ended 30 June ")
    assert read(said, "births").sums("period_end") == ends


def test_a_word_beside_one_sex_is_asked_about_as_the_other(read, refusal):
    content = "Region,Total,Wanaume,Females\nAsh,205,100,105\nElm,61,30,31\n"
    assert 'labels = { sex = { Wanaume = "male" } }' in refusal(content)
    assert read(content, labels={"sex": {"Wanaume": "male"}}).sums("sex")["male"] == 130


def test_an_empty_area_is_the_total_if_its_figures_say_so(read, refusal):
    rows = ["N,,male,21", "N,,female,43", "N,Ash,male,1", "N,Ash,female,3", "N,Elm,male,20"]
    content = "\n".join(["Region,District,Sex,Population", *rows, "N,Elm,female,40"])
    assert read(content).sums("area") == {"Ash": 4, "Elm": 60}
    assert "the area is empty" in refusal(content.replace(",21", ",22").replace(",43", ",47"))


def test_ages_with_a_leading_zero_may_stand_under_their_areas(read):
    ages = ["BELOW 1", "01", "02", "3 & ABOVE"]
    rows = "".join(
        f"{area},\n" + "".join(f"{age},{n}\n" for age in ages)
        for area, n in (("ASH", 1), ("ELM", 20))
    )
    assert read(f"AGE,Population\n{rows}").sums("age_start") == dict.fromkeys(range(4), 21)
