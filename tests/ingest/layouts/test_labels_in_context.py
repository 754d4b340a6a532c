"""Labels that mean nothing alone, and are told by their figures, heading or neighbours."""

from itertools import product

import pytest

from ingest.samples import lines

COUNTS = {"A": (3, 5, 9), "B": (20, 40, 70)}
AGES = ("0-4", "5-9", "10+")


def by_age(last, excess=0):
    rows = [
        [area, age, count]
        for area, counts in COUNTS.items()
        for age, count in zip((*AGES, last), (*counts, sum(counts) + excess), strict=True)
    ]
    return lines([["area", "age", "deaths"], *rows])


@pytest.mark.parametrize("label", ["999", "", "Guztira"])
def test_a_total_is_told_by_its_figures(read, refusal, label):
    staged = read(by_age(label), "deaths")
    assert staged.sums("area") == {"A": 17, "B": 130}
    assert f"'{label}' is the total of age" in staged.notes
    assert "line 5" in refusal(by_age(label, excess=1), "deaths")


def test_people_of_unknown_age_are_never_a_total(read):
    assert read(by_age("unknown"), "deaths").total == 294


@pytest.mark.parametrize(
    "content",
    [
        "area,Tenure,population\nA,Tenure - Total,7\nA,Owners,3\nA,Tenants,4\n",
        "area,Woonvorm,population\nA,Totaal woonvorm,7\nA,Huur,3\nA,Koop,4\n",
        'area,Sex,population\nA,"Total people, sex",7\nA,Male,3\nA,Female,4\n',
        "area,TIME,Time,population\nA,2010,2010,7\nA,2020,2020,9\n",
        "area,Tot_M,Tot_F,Tot_P\nA,3,4,7\n",
        "area,ALLF,ALLM,POBTOT,0-4 F,5+ F,0-4 M,5+ M\nA,2,3,5,1,1,2,1\nB,1,1,2,1,0,0,1\n",
    ],
)
def test_totals_and_repeats_need_no_option_and_get_no_warning(read, content):
    staged = read(content)
    assert (staged.total, staged.warnings) == (7, "")


@pytest.mark.parametrize("last", ["5YMAS", "5andover", "5ov", "Od 5 (více nebo rovno 5)"])
def test_open_ages_in_headings(read, last):
    staged = read(f"area,0A4,{last}\nA,1,2\n")
    assert staged.sums("age_start, age_end") == {(0, 4): 1, (5, None): 2}


def test_other_topics_by_age_are_left_out_with_a_warning(read):
    staged = read("area,Age_0_4,Age_5_over,Pupils_0_4,Pupils_5_14\nA,10,20,3,4\n")
    assert (staged.total, "not read: Pupils_0_4, Pupils_5_14" in staged.warnings) == (30, True)


def test_an_age_is_read_as_its_brackets_explain_it(read):
    content = "area,age,population\nA,0-5 (0 to under 5),1\nA,5+,2\n"
    assert read(content).sums("age_start, age_end") == {(0, 4): 1, (5, None): 2}


def test_a_date_in_figures_may_be_provisional(read):
    content = "Place,,population\nAsh,30.04.2010,3\nAsh,30.04.2020 (p),4\n"
    assert read(content).total == 3


def test_a_heading_gives_the_key_to_its_codes(read):
    content = "area,Sex (1=Female 2=Male),population\nA,1,3\nA,2,4\n"
    assert read(content).sums("sex") == {"female": 3, "male": 4}


def test_only_the_smallest_places_need_codes(read):
    content = "Place,population\n- North,30\n....01 Ash,10\n....02 Elm,20\n"
    content += "- South,700\n....03 Oak,300\n....04 Yew,400\n"
    staged = read(content, total_areas=["- North", "- South"])
    assert staged.sums("area") == {"01": 10, "02": 20, "03": 300, "04": 400}


def test_ages_in_words_are_read_once_the_study_explains_them(read):
    headings = [f"{sex}_{age}" for age, sex in product(("00_04", "05_19", "adult", "TL"), "FM")]
    content = lines([["area", *headings], ["A", 1, 2, 10, 20, 100, 200, 111, 222]])
    assert 'labels = { age = { "adult" = "..." } }' in read(content).warnings
    staged = read(content, labels={"age": {"adult": "20+"}})
    assert staged.sums("age_start") == {0: 3, 5: 30, 20: 300}


def test_blocks_side_by_side_repeat_a_heading_over_years_and_sexes(read):
    rows = [["Sex / year", "Ash", "Sex / year", "Elm"]]
    for sex, count in (("Women", 1), ("Men", 10)):
        rows += [[sex, "", sex, ""]]
        rows += [[2010 + n, count * n, 2010 + n, 2 * count * n] for n in (1, 2, 4)]
    assert read(lines(rows), "deaths").sums("sex") == {"female": 21, "male": 210}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("sex,2010_E01 Ash,2010_E02 Elm\nmale,1,2\nfemale,10,20\n", {"E01": 11, "E02": 22}),
        ("Place,1 April 2010_0,1 April 2010_1-4,1 April 2010_5+\nAsh,1,20,300\n", {"Ash": 321}),
        ("sex,01_0-4,01_5-9,02_0-4,02_5-9\nm,1,2,10,20\nf,3,4,30,40\n", {"01": 10, "02": 100}),
        ("area,Sexo,population\nAsh,H,3\nAsh,M,4\nAsh,Razão de sexo,75\n", {"Ash": 7}),
        (",Men,,Women,,\n,Ash,Elm,Ash,Elm,Note\n2010,1,2,10,20,\n", {"Ash": 11, "Elm": 22}),
        (
            "sex,Total_Ash,Total_Elm,Urban_Ash,Urban_Elm,Rural_Ash,Rural_Elm\n"
            "male,3,30,1,10,2,20\nfemale,7,70,3,30,4,40\n",
            {"Ash": 10, "Elm": 100},
        ),
    ],
)
def test_each_label_ends_where_the_next_begins(read, content, expected):
    assert read(content).sums("area") == expected


def test_categories_joined_to_areas_without_a_total_are_asked_about(read, refusal):
    content = "sex,Urban_Ash,Urban_Elm,Rural_Ash,Rural_Elm\nmale,1,10,2,20\nfemale,3,30,4,40\n"
    assert 'sum_over = ["the category in row 1"]' in refusal(content)
    staged = read(content, sum_over=["the category in row 1"])
    assert staged.sums("area") == {"Ash": 10, "Elm": 100}


def test_blocks_side_by_side_repeat_codes_and_names(read):
    content = ",,0-4,,,5+\nCode,Place,2010,Code,Place,2010\n"
    content += "01,Ash,1,01,Ash,20\n02,Elm,300,02,Elm,4000\n"
    assert read(content).sums("area") == {"01": 21, "02": 4300}


def test_rows_numbered_anew_for_each_sex_are_not_areas(read):
    cells = list(enumerate(product(("0-4", "5+"), ("Ash", "Elm")), 1))
    rows = [[n, sex, age, name, 7 * n] for sex in ("male", "female") for n, (age, name) in cells]
    staged = read(lines([["ID", "sex", "age", "Place", "population"], *rows]))
    assert staged.sums("area") == {"Ash": 56, "Elm": 84}


def test_rows_numbered_anew_are_no_finer_than_the_headed_areas(read):
    cells = list(enumerate(product(("0-4", "5+"), ("Ash", "Elm"), ("Total", "Urban")), 1))
    rows = [[n, sex, *labels, 7 * n] for sex in ("male", "female") for n, labels in cells]
    staged = read(lines([["ID", "sex", "age", "region", "milieu", "population"], *rows]))
    assert staged.sums("area") == {"Ash": 84, "Elm": 140}


def test_small_counts_that_take_turns_are_no_labels(read):
    rows = [[sex, y, n, 3, 10, 20] for sex, n in (("male", 1), ("female", 2)) for y in (1, 2, 3)]
    rows = [[sex, 2010 + year, *counts] for sex, year, *counts in rows]
    header = [["", "", "0-4", "", "5+", ""], ["sex", "year", "Ash", "Elm", "Ash", "Elm"]]
    staged = read(lines([*header, *rows]), "deaths")
    assert staged.sums("area, age_start")["Ash", 0] == 9


def test_the_heading_of_the_areas_may_stand_below_the_header(read):
    content = ",Males,Females\nName of district,,\nAsh,1,2\nElm,30,40\n"
    assert read(content).sums("area") == {"Ash": 3, "Elm": 70}
    sections = ",Males,Females\nNorth district,,\n0-4,1,2\n5+,30,40\n"
    assert read(sections).sums("area") == {"North district": 73}


@pytest.mark.parametrize(
    ("header", "areas"),
    [
        ("district,sex,population", ["01 Ash", "02 Elm"]),
        ("name,sex,persons", ["01 Ash", "02 Elm"]),
        ("region,sex,2010", ["01", "02"]),
        ("Comune,sex,population", ["01", "02"]),
    ],
)
def test_a_plain_table_keeps_its_areas_as_written(read, header, areas):
    assert sorted(read(f"{header}\n01 Ash,male,3\n02 Elm,male,40\n").sums("area")) == areas


def test_codes_are_the_areas_beside_a_heading_of_names(read):
    content = "Codice comune,Comune,Sesso,Popolazione\n001001,Ash,maschi,3\n001002,Elm,maschi,40\n"
    assert read(content).sums("area") == {"001001": 3, "001002": 40}


@pytest.mark.parametrize("last", ["Suppressed", "12"])
def test_a_table_may_have_nearly_all_its_figures_withheld(read, last):
    content = "area,sex,deaths\n" + "".join(f"{a},male,Suppressed\n" for a in ("Ash", "Elm", "Oak"))
    staged = read(f"{content}Yew,male,{last}\n", "deaths", suppressed=5)
    assert staged.sums("area") == {"Ash": 5, "Elm": 5, "Oak": 5, "Yew": 12 if last == "12" else 5}
