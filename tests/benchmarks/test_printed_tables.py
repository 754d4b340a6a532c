"""The trial of printed tables: that its judge can fail a reader, and that it finds advice."""

import pytest
from benchmarks.printed_tables import judging
from benchmarks.printed_tables.judging import advice_in, attempt, first_fault
from benchmarks.printed_tables.saving import print_table

from netmig.errors import InputError

POPULATION_SEED = 0


@pytest.fixture
def printed(tmp_path):
    return print_table(POPULATION_SEED, tmp_path)


def true_rows(printed):
    codes = {label.meaning: label.code for label in printed.table.dimension("area").labels}
    return [
        [codes[area], sex, *age, None, None, "all", "all", min(printed.lines[fact]), value]
        for fact, value in printed.table.facts().items()
        for area, sex, age, _ in [fact]
    ]


def test_a_seed_always_prints_the_same_table(printed, tmp_path):
    again = print_table(POPULATION_SEED, tmp_path)
    assert (again.table.facts(), again.lines) == (printed.table.facts(), printed.lines)


@pytest.mark.parametrize(
    ("column", "wrong", "fault"),
    [
        (0, "Total", "is no area"),
        (1, "all", "the table has no"),
        (3, 200, "the table has no"),
        (6, "Urban", "no subgroup"),
        (8, 10**6, "cites line"),
        (9, 0.5, "is 0.5, not"),
    ],
)
def test_the_judge_finds_one_wrong_cell(printed, column, wrong, fault):
    rows = true_rows(printed)
    assert first_fault(printed, rows) is None
    rows[5][column] = wrong
    assert fault in first_fault(printed, rows)


def test_the_judge_finds_a_lost_or_repeated_row(printed):
    rows = true_rows(printed)
    assert "is None" in first_fault(printed, rows[1:])
    assert first_fault(printed, [*rows, rows[0]])


def test_advice_is_pasted_alone_and_together():
    message = 'a.csv: two places. Set columns = { area = "Home" }, or last_row = 40. Then run.'
    first, second = {"columns": {"area": "Home"}}, {"last_row": 40}
    assert advice_in(message) == [first, second, first | second]


@pytest.mark.parametrize(
    ("message", "outcome"),
    [
        ("Set last_row = 8, or last_row = 9.", "read after advice"),
        ("Set last_row = 8.", "misread"),
        ("Set last_row = 7.", "refused"),
        ("Save it again.", "refused"),
    ],
)
def test_advice_is_judged_by_where_it_leads(printed, monkeypatch, message, outcome):
    def read(printed, options):
        if options.get("last_row") not in (8, 9):
            raise InputError(message)
        return "a row is lost" if options["last_row"] == 8 else None

    monkeypatch.setattr(judging, "_fault_in_reading", read)
    assert attempt(printed, {}, rounds=2)[0] == outcome


@pytest.mark.parametrize(
    "seed",
    [
        *(2, 10, 14, 21, 29, 31, 38, 40, 48, 85, 134, 154, 158, 162, 219, 294, 359, 436, 715),
        *(3068, 3106, 3127, 3213, 3401, 3430, 3454, 6316, 100267, 200066, 200360),
    ],
)
def test_a_printed_table_is_read_with_no_option(seed):
    verdict = judging.judge(seed)
    assert (verdict.outcome, verdict.detail) == ("read", "")
