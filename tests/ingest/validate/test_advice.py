"""A message names the likelier cause first, and following it gives the right figures."""

import re
import tomllib

import pytest

from ingest import samples
from ingest.samples import CLEAN, lines
from netmig.errors import InputError

SETTING = (
    r'(?:[Ss]et|with|as in) (\w+ = (?:\{[^{}]*(?:\{[^{}]*\} )?\}|\[.*?\]|".*?"|true|[\d.]*\d))'
)


def first_advice(message):
    """The first option that a message sets."""
    return tomllib.loads(re.search(SETTING, message)[1])


@pytest.mark.parametrize(
    ("role", "content", "total"),
    [
        ("population_start", CLEAN.replace("39049,Brook,male,5-9", "39094,Brook,male,5-9"), 32645),
        ("deaths", "area,race,deaths\nA,White,5\nA,Black,2\nB,Whtie,7\nB,Black,1\n", 15),
        ("deaths", "area,sex,deaths\nA,m,5\nA,f,2\nB,m,7\n", 14),
        ("deaths", "area,sex,deaths\nA,m,5\nA,f,2\nB,m,1\n,f,2\n", 10),
        ("deaths", "area,sex,deaths\nA,m,5\nA,f,\n", 5),
        ("deaths", "area,sex,deaths\nA,m,50\nA,f,<10\n", 55),
        ("deaths", "area,place,deaths\nA,urban,5\nA,rural,2\n", 7),
        ("deaths", "area,variant,deaths\nA,medium,5\nA,high,6\n", 5),
        ("deaths", "area,year,deaths\nA,2010/11,5\nA,2011/12,6\n", 11),
        ("population_start", "Millions of us\narea,population\nA,2.5\n", 2_500_000),
        ("population_start", "area,year,population\nA,2010-,5\nA,2010+,6\n", 6),
        ("population_start", "area,sex,population\nA,m,50\nA,f,40\nA,total,100\n", 100),
        ("life_table", "age,qx\n0-4,7\n5+,1000\n", 1.007),
        ("life_table", "age,qx\n0-4,7\n5+,100\n", 1.07),
    ],
)
def test_following_the_advice(read, refusal, role, content, total):
    options = first_advice(refusal(content, role))
    staged = read(content, role, **options)
    assert staged.total == pytest.approx(total)
    assert len(staged.sums("area")) <= 2


@pytest.mark.parametrize(
    ("role", "content", "cells"),
    [
        (
            "population_start",
            "area,age,population\nA,babies,1\nA,1-4,2\nA,5+,4\n",
            {0: 1, 1: 2, 5: 4},
        ),
        ("population_start", "area,age,population\nA,0-84,1\nA,over 85,2\n", {0: 1, 85: 2}),
        ("deaths", 'area,age_at_death,deaths\nA,0-9,1\nA,"""?\\",2\n', {0: 1, 10: 2}),
    ],
)
def test_advice_uses_the_files_own_labels(read, refusal, role, content, cells):
    options = first_advice(refusal(content, role))
    assert read(content, role, **options).sums("age_start") == cells


def test_advice_keeps_the_options_that_are_set(refusal):
    content = "area,age,sex,population\nA,0+,gents,1\nA,0+,ladies,2\nB,0+,m,3\nB,0+,x1,4\n"
    labels = {"sex": {"gents": "male", "ladies": "female"}}
    message = refusal(content, labels=labels)
    assert 'labels = { sex = { gents = "male", ladies = "female", x1 = ' in message


def test_advice_that_does_not_help_is_not_given(refusal):
    assert "unit = 0.01." not in refusal("age,qx\n0-4,7\n5+,1000\n", "life_table")
    assert "unit" not in refusal("age,qx\n0-4,7\n5+,50000\n", "life_table")


def test_advice_is_given_once(refusal):
    message = refusal("area,deaths\nA,\nB,\nC,\nD,1\n", "deaths")
    assert (message.count("is missing"), message.count('missing = "zero"')) == (3, 1)


def test_a_large_file_gets_few_trials(refusal, monkeypatch):
    monkeypatch.setattr("netmig.ingest.remedies.TRIAL_BYTES", 10)
    message = refusal("area,age,population\nA,0+,1\nA,this,2\nA,that,3\n")
    assert ["too large to try" in line for line in message.splitlines()] == [False, True]


def test_a_misspelt_code_is_not_hidden_by_zeros(read, refusal):
    content = CLEAN.replace("39049,Brook,male,5-9", "39094,Brook,male,5-9")
    assert "absent" not in refusal(content)
    assert "line 11: area '39094' has only cells" in read(content, absent="zero").warnings


@pytest.mark.parametrize("row", ["", "B,f,\n"])
def test_zero_is_not_advised_for_people_whom_a_total_shows(read, refusal, row):
    content = f"area,sex,population\nA,m,5\nA,f,2\nB,m,70\nB,total,100\n{row}"
    message = refusal(content)
    assert "line 5 has 30 people more" in message and "zero" not in message
    if row:
        assert "30 people are in the totals" in read(content, missing="zero").warnings


def test_an_area_lacking_from_its_total_is_counted(read, refusal):
    content = "area,deaths\nA,50\nB,20\nTotal,100\n"
    assert "Add any area that is lacking" in refusal(content, "deaths")
    assert "30 people are in the totals" in read(content, "deaths", totals="ignore").warnings


@pytest.mark.parametrize("filler", [-666666666, -999999999, -8888888, 99999999])
@pytest.mark.parametrize("role", ["natural_increase", "births"])
def test_fillers_are_not_counts(read, refusal, role, filler):
    content = f"area,{role}\nA,50\nB,{filler}\n"
    assert f"line 3: {filler} for area B is a publisher's missing-value code" in refusal(
        content, role
    )
    correction = {"line": 3, "was": filler, "value": 7, "reason": "from the yearbook"}
    assert read(content, role, corrections=[correction]).total == 57


def test_a_few_nines_are_doubted_only_far_from_the_rest(read):
    content = "area,natural_increase\nA,{}\nB,-9999\n"
    assert (
        "line 3: -9999 is taken as a count" in read(content.format(50), "natural_increase").warnings
    )
    assert read(content.format(8000), "natural_increase").warnings == ""


def test_the_bureaus_codes_show_what_overlaps(read, refusal, stage, write):
    def coded(*codes):
        return "area,race,population\n" + lines(["A", code, 10 + n] for n, code in enumerate(codes))

    assert "would count twice" in refusal(coded("WA", "BA", "H"))
    assert "would count twice" in refusal(coded("WAC", "BAC"))
    assert read(coded("NHWA", "NHBA", "H")).total == 33
    assert read(coded("B", "H", "I")).total == 33
    assert "usually overlap" in read(coded("Black alone", "Hispanic or Latino")).warnings
    assert read(coded("Black non-Hispanic", "Hispanic")).warnings == ""
    for name, overlaps in (("white", True), ("white_not_hispanic", False)):
        named = read(coded("white", "hispanic"), subgroups={name: "white", "latino": "hispanic"})
        assert ("usually overlap" in named.warnings) == overlaps

    def tables(*letters):
        codes = {letter: f"P012{letter}{{:03}}" for letter in letters}
        return [write(samples.p12(code=code), f"{name}.csv") for name, code in codes.items()]

    assert set(stage("population_start", *tables("H", "I")).sums("subgroup")) == {"H", "I"}
    with pytest.raises(InputError, match="categories of B, H overlap"):
        stage("population_start", *tables("B", "H", "I"))


def test_departures_under_another_name_are_not_advised_to_be_added(read, refusal):
    content = "way,net_immigration\ncame,9\nleft,4\n"
    options = first_advice(refusal(content, "immigration"))
    assert "labels = { direction" in refusal(content, "immigration", **options)
    labels = {"direction": {"came": "arrivals", "left": "departures"}}
    assert read(content, "immigration", labels=labels, **options).total == 5


def test_a_warning_offers_only_an_option_that_reads(read):
    content = "area,band,deaths\nA,{},5\nB,{},6\n"
    assert "age_at_death" in read(content.format("0-4", "5+"), "deaths", absent="zero").warnings
    assert "columns =" not in read(content.format("0-6", "5+"), "deaths", absent="zero").warnings


def test_many_unread_labels_of_a_dimension_are_said_once(refusal):
    rows = "".join(f"A,Z{code},{code}\n" for code in range(1, 9))
    assert refusal(f"area,age,population\n{rows}") == (
        "table.csv line 2 (and 7 more rows): 'Z1' is not an age, such as 0-4, 85+, 7 or unknown. "
        "Nor can 'Z2', 'Z3', 'Z4' and 4 more be read. If these are codes, translate them with "
        "labels."
    )


def test_of_three_codes_for_sexes_only_the_largest_is_offered_as_the_total(refusal):
    message = refusal("area,sex,population\nA,7,10\nA,8,30\nA,9,20\n")
    assert message.count("set labels") == message.count('"8" = "total"') == 2


def test_a_total_beyond_ages_that_stop_short_says_so(refusal):
    assert "The ages end at 5-9" in refusal("area,age,population\nA,0-4,10\nA,5-9,20\nA,All,60\n")


def rounded_table(step, excess):
    """Twelve areas whose figures are all multiples of the step. The first total is off."""
    rows = [(f"A{n}", step * (101 + 7 * n), step * (203 + 11 * n * n)) for n in range(12)]
    lines = [f"{a},{m},{f},{m + f + excess * (a == 'A0')}" for a, m, f in rows]
    return "\n".join(["area,Males,Females,Total", *lines, ""])


@pytest.mark.parametrize(("step", "within", "beyond"), [(3, 6, 9), (5, 10, 15), (10, 10, 20)])
def test_a_rounded_table_is_allowed_its_rounding(read, refusal, step, within, beyond):
    assert f"by up to {within}, which rounding" in read(rounded_table(step, within)).warnings
    assert "but its parts sum to" in refusal(rounded_table(step, beyond))
    assert "but its parts sum to" in refusal(rounded_table(1, within))


def test_only_a_large_total_may_be_rounded_further(read, refusal):
    assert "by up to 50," in read(rounded_table(10, 0) + "Z,20010,12140,32200\n").warnings
    assert "but its parts sum to 150" in refusal(rounded_table(10, 0) + "Z,110,40,200\n")
