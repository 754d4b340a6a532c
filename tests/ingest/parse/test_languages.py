"""Ages, sexes, totals and headings in the languages of the packaged table of words."""

import pytest

from netmig.ages import OPEN, UNKNOWN
from netmig.ingest.parse.ages import parse_age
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
    UNKNOWN: "No especificado; Idade ignorada; Âge inconnu; unbekannt; Uoplyst; 年齢不詳; 미상",
    None: "Todas las edades; Ensemble; Insgesamt; Alder i alt; Age, total; totalt ålder; "
    "Yhteensä; 総数; 合计; 계",
}
SEXES = {
    "male": "Hombres; Homens; Hommes; männlich; Mænd; Menn; män; Miehet; Karlar; 男; 男性; 남자",
    "female": "Mujeres; Mulheres; Femmes; weiblich; Kvinder; Kvinner; kvinnor; Naiset; 女; 여자",
    "all": "Ambos sexos; Ensemble; Insgesamt; I alt; Begge kjønn; 男女計; 合计; 계",
}


@pytest.mark.parametrize("age", AGES, ids=str)
def test_ages(age):
    labels = AGES[age].split("; ")
    assert {label: parse_age(label) for label in labels} == dict.fromkeys(labels, age)


@pytest.mark.parametrize("text", ["más de 85", "plus de 85 ans", "über 85", "6 meses", "3ヶ月"])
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
