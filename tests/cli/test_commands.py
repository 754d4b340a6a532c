import json

import pytest

from cases import HAND, table

ODD_NAME = "O'Brien\"; drop table x --\x1b[2J [bold]"


@pytest.mark.long
def test_init_check_and_run_as_a_new_user_would(case):
    assert case.process("init", "mine").status == 0
    checked = case.process("check", "mine/study.toml")
    assert checked.status == 0 and "population_start" in checked.out and "can run" in checked.out
    assert not case.warehouse.exists()
    done = case.process("run", "mine/study.toml")
    suggested = next(line for line in done.out.splitlines() if "netmig explain" in line)
    assert "Rate per 100" in case.process(*suggested.split()[1:]).out


def test_check_describes_the_good_inputs_beside_the_problems(case):
    done = case.command("check", case.write({**HAND, "deaths": table("area deaths", ("A", "?!"))}))
    assert done.status == 2 and "deaths.csv line 2" in done.err and "population_end" in done.out


def test_one_study_failing_does_not_stop_the_next(case):
    done = case.command("run", "nonesuch", case.write(HAND))
    assert done.status == 2 and "1 of 2 studies failed: nonesuch" in done.err
    assert len(case.column("age")) == 4


def test_query_prints_unrounded_numbers_and_empty_nulls(case):
    sql = "select 1 / 3 as third, null as nothing, ['a', 'b'] as flags, date '2020-04-01' as day"
    assert case.run(HAND).command("query", sql, "--format", "csv").out == (
        f'third,nothing,flags,day\n{1 / 3},,"[a, b]",2020-04-01\n'
    )
    assert case.command("query", sql, "--format", "json").json() == [
        {"third": 1 / 3, "nothing": None, "flags": ["a", "b"], "day": "2020-04-01"}
    ]
    assert case.command("query", sql).out.split()[-4:] == ["0.333333", "a,", "b", "2020-04-01"]
    assert case.command("query", "select 1 where false", "--format", "json").json() == []


def test_a_long_table_says_that_it_is_cut(case):
    done = case.run(HAND).command("query", "from range(2000)")
    assert len(done.out.splitlines()) == 1002 and "first 1,000 rows" in done.err


def test_users_text_stays_text(case):
    assert case.command("run", case.write(HAND), "--note", ODD_NAME).status == 0
    assert json.loads(case.command("runs", "--format", "json").out)[0]["note"] == ODD_NAME
    assert ODD_NAME.replace("\x1b", "\\x1b") in case.command("runs").out
    assert case.command("explain", "case", "--area", ODD_NAME).status == 2


@pytest.mark.parametrize(
    ("words", "answer"),
    [
        (["run"], "Name a study"),
        (["rn"], "run"),
        (["query", "select 1", "--format", "xml"], "--format"),
        (["query", "select 1"], "There is no warehouse"),
        (["run", "franklin-1950-1960", "--memory-limit", "lots"], "is not a size"),
    ],
)
def test_wrong_usage_exits_2_with_a_message(case, words, answer):
    done = case.command(*words)
    assert (done.status, done.out) == (2, "") and answer in done.err


def test_a_wrong_query_is_the_users_mistake(case):
    done = case.run(HAND).command("query", "select * from estimate")
    assert done.status == 2 and "estimates" in done.err


def test_the_warehouse_can_come_from_the_environment(case, monkeypatch):
    monkeypatch.setenv("NETMIG_WAREHOUSE", "elsewhere/w.duckdb")
    assert "75,756" in case.process("demo").out
    assert (case.folder / "elsewhere" / "w.duckdb").is_file() and not case.warehouse.exists()
