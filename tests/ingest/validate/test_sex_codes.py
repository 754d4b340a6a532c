"""Sexes that are coded 1 and 2 are read only where the figures show which is which."""

import pytest


def coded(first, second):
    rows = [f"A,1,0-14,{first}", f"A,2,0-14,{second}", "A,1,15+,90000", "A,2,15+,95000"]
    return "\n".join(["area,sex,age,population", *rows])


def test_more_boys_than_girls_bear_out_the_usual_codes(read):
    staged = read(coded(21_000, 20_000))
    assert staged.sums("sex") == {"male": 111_000, "female": 115_000}
    assert "its children then have 105 males to 100 females" in staged.warnings
    labels = {"sex": {"1": "male", "2": "female"}}
    assert read(coded(21_000, 20_000), labels=labels).warnings == ""


@pytest.mark.parametrize(
    ("first", "second"),
    [(20_000, 21_000), (2_100, 2_000), (41_000, 20_000)],
    ids=["reversed", "too few", "a total"],
)
def test_otherwise_the_user_is_asked(refusal, first, second):
    assert "If '1' means female and '2' means male" in refusal(coded(first, second))


def test_old_peoples_deaths_are_no_evidence(refusal):
    content = "area,sex,deaths\nA,1,21000\nA,2,20000\n"
    assert "is not a sex" in refusal(content, "deaths")


def test_a_third_code_is_the_total_of_births(read):
    staged = read("area,sex,births\nA,1,21000\nA,2,20000\nA,9,41000\n", "births")
    assert staged.sums("sex") == {"male": 21_000, "female": 20_000}
