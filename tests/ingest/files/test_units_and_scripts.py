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


@pytest.mark.parametrize("content", [json.dumps(JSON_STAT), PC_AXIS, SDMX], ids="jps")
def test_thousands_are_never_taken_for_people(read, refusal, content):
    assert "unit = 1000" in refusal(content)
    assert read(content, unit=1000).total == 10_000


def test_a_unit_of_one_is_offered_though_it_is_the_default(refusal):
    assert "set unit = 1." in refusal("Population in thousands\narea,population\nA,3\nB,7\n")


def test_labels_in_another_script_get_advice_on_their_encoding_alone(read, refusal):
    content = "都道府県名,人口（総数）,人口（男）,人口（女）\n北海道,30,10,20\n青森県,7,3,4\n"
    message = refusal(content.encode("cp932"))
    assert "'都道府県名', set encoding = \"cp932\"" in message and "sum_over" not in message
    assert read(content.encode("cp932"), encoding="cp932").total == 37


def test_coded_ages_are_refused_with_the_option_that_translates_them(refusal):
    message = refusal("area,age,population\nA,70100,5\nA,70200,6\n")
    assert message.count("translate them with labels") == 1
