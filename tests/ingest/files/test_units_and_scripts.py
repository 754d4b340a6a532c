"""Units that a format states apart from its labels, other scripts' encodings, and codes."""

import json

import pytest

UNITS = {"P": {"base": "people", "multiplier": 3}, "S": {"label": "%"}}
JSON_STAT = {
    "id": ["area", "concept"],
    "size": [2, 2],
    "role": {"geo": ["area"], "metric": ["concept"]},
    "dimension": {
        "area": {"category": {"label": {"A": "Ash", "B": "Elm"}}},
        "concept": {"category": {"label": {"P": "population", "S": "share"}, "unit": UNITS}},
    },
    "value": [3, 30, 7, 70],
}
PC_AXIS = """CHARSET="ANSI";STUB="region";HEADING="contents";CONTVARIABLE="contents";
VALUES("region")="Ash","Elm";VALUES("contents")="Population","Share";
UNITS("Population")="thousand persons";UNITS("Share")="per cent";
DATA=
3 30
7 70;"""
SDMX = """DATAFLOW,geo,TIME_PERIOD,OBS_VALUE,UNIT_MULT
X:Y(1.0),AA,2010,3,3
X:Y(1.0),BB,2010,7,3
"""


@pytest.mark.parametrize("content", [json.dumps(JSON_STAT), PC_AXIS], ids="jp")
def test_a_formats_unit_is_applied_once_and_said(read, content):
    staged = read(content)
    assert staged.total == 10_000 and "multiplied by 1,000" in staged.warnings
    staged = read(content, unit=1000)
    assert (staged.total, staged.warnings) == (10_000, "")


def test_a_coded_unit_is_never_taken_for_people(read, refusal):
    assert "unit = 1000" in refusal(SDMX)
    assert read(SDMX, unit=1000).total == 10_000


def test_a_unit_of_one_is_offered_though_it_is_the_default(read):
    content = "Population in thousands\narea,population\nA,3\nB,7\n"
    assert "set unit = 1." in read(content).warnings
    assert read(content, unit=1).total == 10


@pytest.mark.parametrize(
    "title",
    [
        "Population of towns over 20 thousand",
        "Population (thousands) and births",
        "Births per thousand",
        "Households (thousands), population (persons)",
        "Births (millions)\nUnit: thousands",
    ],
)
def test_a_unit_that_may_be_of_something_else_is_asked_about(refusal, title):
    role = "births" if "irths" in title else "population_start"
    assert "set unit = 1." in refusal(f"{title}\narea,{role.partition('_')[0]}\nA,3\n", role)


def test_a_unit_may_have_a_column(read):
    content = "Country,PowerCode,Year,Value\nAsh,thousands,2010,2.5\nElm,thousands,2010,4\n"
    assert read(content).sums("area") == {"Ash": 2500, "Elm": 4000}


def test_each_file_of_an_input_has_its_own_unit(stage, write):
    scaled = write("area,Population (thousands)\nA,2.5\n", "a.csv")
    plain = write("area,population\nB,7\n", "b.csv")
    staged = stage("population_start", {"path": scaled}, {"path": plain})
    assert staged.sums("area") == {"A": 2500, "B": 7}


@pytest.mark.parametrize(
    ("encoding", "header", "area"),
    [
        ("cp932", "都道府県名,男性,女性", "北海道"),
        ("cp949", "행정구역,남자,여자", "서울특별시"),
        ("gb18030", "地区,男性,女性", "北京"),
        ("big5", "地區,男性,女性", "臺北市"),
        ("cp1251", "Регион,Мужчины,Женщины", "Москва"),
        ("cp1250", "Powiat,Mężczyźni,Kobiety", "Łódź"),
        ("cp1254", "İlçe,Erkek,Kadın", "Şişli"),
        ("cp1252", "Maakond,Mehed,Naised", "Põlva"),
        ("cp1252", "Sveitarfélag,Karlar,Konur", "Ísafjörður"),
    ],
)
def test_an_encoding_is_told_by_the_words_that_it_spells(read, encoding, header, area):
    staged = read(f"{header}\n{area},10,20\n".encode(encoding))
    assert staged.sums("area, sex") == {(area, "male"): 10, (area, "female"): 20}


def test_a_script_without_known_words_gets_advice_on_its_encoding_alone(refusal):
    content = "area,sex,population\nΑθήνα,Άρρενα,10\nΑθήνα,Θηλυκά,20\n"
    message = refusal(content.encode("cp1253"))
    assert "set encoding" in message and "labels =" not in message


def test_coded_ages_are_refused_with_the_option_that_translates_them(refusal):
    message = refusal("area,age,population\nA,70100,5\nA,70200,6\n")
    assert message.count("translate them with labels") == 1


def test_a_latin_file_that_reads_as_it_is_keeps_its_spelling(read):
    content = "Ludność ogółem\narea,population\nGdańsk,5\n".encode("cp1250")
    assert read(content).sums("area") == {"Gdañsk": 5}
