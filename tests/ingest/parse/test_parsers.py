import datetime as dt
import math
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from netmig.ages import OPEN, UNKNOWN, AgeGroup
from netmig.ingest.parse.ages import finest, parse_age
from netmig.ingest.parse.dates import parse_date, parse_year
from netmig.ingest.parse.numbers import Gap, decimal_marks, parse_number
from netmig.ingest.parse.sexes import parse_sex
from netmig.ingest.parse.text import parse_category

PIECES = [*"0159-–+<., /()e²٣", "years", "under", "to", "may", "over", "2010", "total", "9" * 5000]
TEXTS = st.text() | st.lists(st.sampled_from(PIECES), max_size=8).map("".join)


@given(TEXTS)
def test_any_text_gives_a_value_or_a_cause(text):
    for parse in (parse_age, parse_sex, parse_category, parse_year, parse_date, parse_number):
        try:
            parse(text)
        except ValueError as error:
            assert str(error).startswith(("is ", "could ", "does "))
    with suppress(ValueError):
        age = parse_age(text)
        assert age in (None, UNKNOWN) or 0 <= age.start <= age.end
    with suppress(ValueError):
        number = parse_number(text, ",")
        assert isinstance(number, Gap) or math.isfinite(number)


@pytest.mark.parametrize("parse", [parse_year, parse_date])
def test_a_very_long_cell_is_no_date(parse):
    with pytest.raises(ValueError, match="is not a"):
        parse("9" * 200_000)


@given(st.integers(-(10**12), 10**12), st.sampled_from([",.", ".,", " ,", "'."]))
def test_grouped_numbers_read_back(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert parse_number(text, marks[1]) == cents / 100
    assert decimal_marks([text])[0] == [marks[1]]


@pytest.mark.parametrize("mark", ".,")
def test_a_mark_before_an_exponent_is_the_decimal(mark):
    assert decimal_marks([f"1{mark}201E+03"]) == ([mark], set())
    assert parse_number(f"1{mark}201E+03", mark) == 1201


@given(st.lists(st.integers(1, 100), unique=True, min_size=1))
def test_finest_groups_are_found_among_their_totals(cuts):
    starts = [0, *sorted(cuts)]
    groups = [AgeGroup(a, b - 1) for a, b in zip(starts, [*starts[1:], OPEN + 1], strict=True)]
    assert [parse_age(str(group)) for group in groups] == groups
    assert finest([*groups, *(AgeGroup(start, OPEN) for start in starts)]) == groups


@pytest.mark.parametrize(
    ("text", "age"),
    [
        ("< 1 year", (0, 0)),
        ("18 and 19 years", (18, 19)),
        ("Age 00-04", (0, 4)),
        ("5 to under 10", (5, 9)),
        ("7.0", (7, 7)),
        ("85 years or older", (85, OPEN)),
        ("≥85", (85, OPEN)),
        ("85+*", (85, OPEN)),
        ("85-999", (85, OPEN)),
        ("4-Jan", (1, 4)),
        ("Age not stated", UNKNOWN),
        ("All ages", None),
    ],
)
def test_ages(text, age):
    assert parse_age(text) == age


@pytest.mark.parametrize("text", ["", "9-5", "2.5", "-4", "999", "over 85", ">85", "3-Mar"])
def test_doubtful_ages_are_refused(text):
    with pytest.raises(ValueError, match="not an age"):
        parse_age(text)


@pytest.mark.parametrize(
    "text", ["12k", "1,23", "(123)", "1 2", "5%", "inf", "1e999", "0x10", "1_000"]
)
def test_doubtful_numbers_are_refused(text):
    with pytest.raises(ValueError, match=r"not|implausibly large"):
        parse_number(text)


def test_numbers_and_gaps():
    assert [parse_number(text) for text in ("1,23,456", "−5", "1.5E3")] == [123456, -5, 1500]
    assert parse_number("<10") == Gap("suppressed", 5)
    assert {parse_number(text) for text in ("", "..", "-", "NA", "#N/A")} == {Gap("missing")}


def test_dates():
    for text in ("2010-04-13", "13/04/2010", "4/13/2010", "April 13, 2010", "2010-04-13 00:00:00"):
        assert parse_date(text) == dt.date(2010, 4, 13)
    with pytest.raises(ValueError, match="day or the month first"):
        parse_date("01/04/2010")
    assert parse_date("01/04/2010", "day_first") == dt.date(2010, 4, 1)
