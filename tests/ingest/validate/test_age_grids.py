"""Areas whose age groups differ, and codes that pass for ages."""

import re
import tomllib

import pytest

from ingest.samples import lines

FINE = {"0-4": 1, "5-9": 2, "10-14": 4, "15-19": 8, "20+": 16}


def census(heading="age", **areas):
    rows = ([area, *cell] for area, cells in areas.items() for cell in cells.items())
    return f"area,{heading},population\n" + lines(rows)


@pytest.mark.parametrize("options", [{}, {"absent": "zero", "totals": "ignore"}])
@pytest.mark.parametrize(
    ("fine", "coarse"),
    [
        ({}, {}),
        ({"10+": 28, "total": 31}, {"total": 73}),
        ({"10+": ":"}, {"10-14": ":", "15-19": ":", "20+": ":"}),
        ({}, {"5+": 72, "15+": 9}),
    ],
)
def test_the_lowest_open_group_serves(read, fine, coarse, options):
    staged = read(census(A=FINE | fine, B={"0-4": 1, "5-9": 2, "10+": 70} | coarse), **options)
    assert staged.sums("age_start, age_end") == {(0, 4): 2, (5, 9): 4, (10, None): 98}
    assert "area B has ages 10+ as one group" in staged.warnings
    assert staged.rows("from staged_facts where flag notnull") == []


def test_an_open_group_beside_its_parts_changes_nothing(read):
    staged = read(census(A=FINE | {"10+": 28}, B=FINE))
    assert len(staged.sums("age_start")) == 5 and staged.warnings == ""


def test_files_of_different_groups_take_those_they_share(stage, write):
    other = write(census(B={"0-9": 30, "10-19": 50, "20+": 70}), "other.csv")
    staged = stage("population_start", write(census(A=FINE)), other)
    assert staged.sums("age_start") == {0: 33, 10: 62, 20: 86}
    assert staged.sums("file_number, line")[0, 3] == 2


def test_merging_groups_hides_no_absent_row(refusal):
    short = {age: count for age, count in FINE.items() if age != "15-19"}
    content = census(A=short, B={"0-4": 1, "5-9": 2, "10+": 70}, C=FINE)
    assert "area A has figures only for 10-14, 20+" in refusal(content)


def test_a_code_for_unknown_age_is_not_dropped(read, refusal):
    content = census(A=FINE | {"99": 100})
    message = refusal(content)
    assert 'labels = { age = { "99" = "unknown" } }' in message and "100 people" in message
    assert read(content, labels={"age": {"99": "unknown"}}).sums("age_start")[-1] == 100
    assert "hold 100 people" in read(content, exclude={"age": 99}).warnings
    assert "would leave out 100 people" in refusal(census(A=FINE | {"999": 100}))
    assert "left out as duplicates (9 people)" in read(census(A=FINE | {"18+": 9})).warnings


@pytest.mark.parametrize("total", [{}, {0: 1800}])
def test_codes_of_groups_are_not_years_of_age(read, refusal, total):
    cells = total | dict.fromkeys(range(1, 19), 100)
    advice = re.search(r"labels = \{.*\}", refusal(census("AGEGRP", A=cells)))[0]
    staged = read(census("AGEGRP", A=cells), **tomllib.loads(advice))
    assert staged.sums("age_start") == dict.fromkeys(range(0, 90, 5), 100)
    assert "probably the codes" in read(census(A=cells)).warnings
    assert read(census("AGEGRP", A=cells), last_age="closed").warnings == ""
