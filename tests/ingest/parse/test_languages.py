"""Ages, sexes, totals and headings in the languages of the packaged table of words."""

import datetime as dt

import pytest

from netmig.ages import OPEN, UNKNOWN
from netmig.errors import InputError
from netmig.ingest.parse.ages import parse_age
from netmig.ingest.parse.dates import day_named, parse_date, parse_year
from netmig.ingest.parse.numbers import Gap, parse_number
from netmig.ingest.parse.sexes import is_other_sex, parse_sex, sex_named

AGES = {
    (0, 4): "De 0 a 4 años; Menores de 5 años; 0 a 4 anos; Moins de 5 ans; de 0 à 4 ans; "
    "unter 5 Jahre; 0 bis unter 5 Jahre; 0-4 år; Under 5 år; alle 5 vuotta; 0〜4歳; ０～４歳; "
    "5歳未満; 4歳以下; 0-4岁; 0至4歲; 0~4세; 0 - 4세; 5세 미만; Y_LT5",
    (7, 7): "7 años; 7-Jährige; 7 år; 7 ára; 7歳; 7岁; 7세; Y7",
    (85, OPEN): "85 y más años; De 85 años o más; 85 anos ou mais; 85 ans et plus; "
    "85 Jahre und älter; 85 Jahre und mehr; ab 85; 85 år og derover; 85 år eller eldre; 85+ år; "
    "85 -; 85- år; 85 ára og eldri; 85 ja vanemad; 85歳以上; 85歳～; 85岁及以上; 85세 이상; Y_GE85",
    (0, 0): "In 1st year; first year of life; im 1. Lebensjahr; under one year; moins d'un an; "
    "Menores de un año; 0-6 days; <1 day; under 1 hour; 1-11 months; 28 days to under 1 year; "
    "De 1 a 11 meses; Menos de 1 mes; 7 bis unter 28 Tage; 3ヶ月; 4週未満; 1-12 months; 2 weeks",
    (1, 1): "1 year(s); 1 an révolu; Á 2. ári; 12-23 months; In 2nd year",
    (10, 14): "From 10 to 14 years; Y10-14: From 10 to 14 years; between 10 and 14; 41913; "
    "entre 10 y 14 años; 120-179 months",
    UNKNOWN: "UNK: Unknown; No especificado; Idade ignorada; Âge inconnu; unbekannt; Uoplyst; "
    "年齢不詳; 미상",
    None: "TOTAL: Total; Todas las edades; Ensemble; Insgesamt; Alder i alt; Age, total; "
    "totalt ålder; Yhteensä; 総数; 合计; 계",
}
SEXES = {
    "male": "Hombres; Homens; Hommes; männlich; Mænd; Menn; män; Miehet; Karlar; 男; 男性; 남자",
    "female": "F: Females; M: Mujeres; 2: Women; Mujeres; Mulheres; Femmes; weiblich; Kvinder; "
    "Kvinner; kvinnor; Naiset; 女; 여자",
    "all": "_T: Total; Ambos sexos; Ensemble; Insgesamt; I alt; Begge kjønn; 男女計; 合计; 계",
}


@pytest.mark.parametrize("age", AGES, ids=str)
def test_ages(age):
    labels = AGES[age].split("; ")
    assert {label: parse_age(label) for label in labels} == dict.fromkeys(labels, age)


@pytest.mark.parametrize(
    "text", ["más de 85", "plus de 85 ans", "über 85", "6-59 meses", "28 days+"]
)
def test_ages_that_could_mean_two_things_are_refused(text):
    with pytest.raises(ValueError, match="not an age"):
        parse_age(text)


@pytest.mark.parametrize("sex", SEXES)
def test_sexes(sex):
    assert {parse_sex(label) for label in SEXES[sex].split("; ")} == {sex}


def test_other_sexes_and_titles():
    assert all(map(is_other_sex, ["divers", "X", "Not stated", "Sex unknown", "不詳"]))
    assert not any(map(is_other_sex, ["male", "Total", ""]))
    titles = ["Life table, Females", "UK males", "Males and females", "Table F", "Isle of Man"]
    assert [sex_named(title) for title in titles] == ["female", "male", None, None, None]


def test_flags_of_several_letters():
    assert {parse_number(f"1200 {flags}") for flags in ("p", "ep", "be", "bep", "u")} == {1200}
    assert (parse_number(": z"), parse_number(": c")) == (Gap("missing"), Gap("suppressed"))
    for scaled in ("12 m", "12 bn", "12 k", "12 pc"):
        with pytest.raises(ValueError, match="not a number"):
            parse_number(scaled)


def test_headings_in_other_languages(read):
    staged = read("地域,性別,年齢,人口\nA,男,0〜4歳,3\nA,男,5歳以上,4\n")
    assert staged.sums("area, sex, age_start") == {("A", "male", 0): 3, ("A", "male", 5): 4}


def test_single_ages_that_end_at_99_are_open(read):
    staged = read("area,age,population\n" + "".join(f"A,{age},10\n" for age in range(100)))
    assert staged.sums("age_start, age_end")[99, None] == 10
    assert 'last_age = "open"' in staged.warnings


def test_dates_in_words():
    labels = [
        "1 de octubre de  2020",
        "1º de outubro de 2020",
        "1er octobre 2020",
        "1. Okt. 2020",
        "October 1st, 2020 (provisional)",
        "1. lokakuuta 2020",
        "2020 m. spalio 1 d.",
        "2020. gada 1. oktobrī",
        "２０２０年１０月１日",
        "令和2年10月1日現在",
        "2020년 10월 1일",
    ]
    assert {parse_date(label) for label in labels} == {dt.date(2020, 10, 1)}
    assert {day_named(f"Table 3: {label}") for label in labels} == {"10-01"}


def test_a_serial_is_a_date_only_where_one_is_expected():
    with pytest.raises(ValueError, match="not a date"):
        parse_date("40179")
    assert parse_date("40179", serials=True) == dt.date(2010, 1, 1)


def test_years_with_qualifiers():
    labels = ["2015 (provisional)", "2015, vorläufig", "２０１５", "平成27年(2015年)", "2015: 2015"]
    assert {parse_year(label) for label in labels} == {2015}
    for part in ("2015 (provisional and partial)", "2015 (Jan-Jun)", "2015 males"):
        with pytest.raises(ValueError, match="not a year"):
            parse_year(part)


def test_full_width_figures(read):
    assert read('area,age,population\nA,０-４,１２\nA,５+,"１，２３４，５６７"\n').sums(
        "age_start"
    ) == {
        0: 12,
        5: 1_234_567,
    }


def infants(read, labels):
    rows = "".join(f"A,{label},{10**n}\n" for n, label in enumerate(labels.split("; ")))
    return read(f"area,age_at_death,deaths\n{rows}A,1+,7\n", "deaths").sums("age_start")[0]


@pytest.mark.parametrize(
    ("labels", "deaths"),
    [
        ("0-6 days; 7-27 days; 1-11 months", 111),
        ("under 1 day; 1-6 days; 1-3 weeks; 28-364 days", 1111),
        ("0-6 days; under 28 days; 1-11 months", 110),
        ("0-6 days; 7-27 days; under 1 year", 100),
    ],
)
def test_infants_are_counted_once(read, labels, deaths):
    assert infants(read, labels) == deaths


@pytest.mark.parametrize(
    ("labels", "cause"),
    [("0-6 days; 1-11 months", "after '0-6 days'"), ("0-27 days; 7-364 days", "overlap")],
)
def test_infants_must_fill_their_year(read, labels, cause):
    with pytest.raises(InputError, match=cause):
        infants(read, labels)


def test_infants_are_left_out_only_if_a_wider_group_counts_them(refusal):
    content = "area,age_at_death,deaths\nA,1-5 months,1\nA,6-11 months,2\nA,{},9\nA,5+,8\n"
    assert "exclude" not in refusal(content.format("1-4"), "deaths")
    assert "exclude" in refusal(content.format("0-4"), "deaths")


def test_one_part_of_a_year_can_be_left_out(read, refusal):
    content = "area,age_at_death,deaths\nA,0-27 days,1\nA,7-364 days,2\nA,0-6 days,4\nA,1+,8\n"
    assert 'exclude = { age_at_death = ["0-27 days"] }' in refusal(content, "deaths")
    assert read(content, "deaths", exclude={"age_at_death": "0-27 days"}).total == 14
