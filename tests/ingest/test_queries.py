"""Queries as values, and the files of sql/ingest."""

import re

import pytest

from netmig import bundled
from netmig.ingest.scratch import Scratch, clear

FILES = sorted((bundled.SQL / "ingest").glob("*.sql"))


@pytest.fixture
def scratch(connection, tmp_path):
    yield Scratch(connection, tmp_path)
    clear(connection)


def test_one_query_can_be_read_twice_with_other_values(scratch):
    numbers = scratch.put("n", [(n,) for n in range(6)])
    low, high = (numbers.where("n >= $least", least=least) for least in (2, 4))
    assert low.join(high, ["n"], "anti").rows() == [(2,), (3,)]


def test_a_file_may_read_its_own_result_under_the_same_name(scratch):
    cells = scratch.put("key, value double", [(1, 2.5), (2, 4)])
    new_keys = scratch.put("key, new_key", [(1, 2), (2, 3)])
    once = scratch.query("rekeyed_cells", cells=cells, new_keys=new_keys)
    assert scratch.query("rekeyed_cells", cells=once, new_keys=new_keys).rows() == [(3, 2.5)]


def test_a_query_sees_later_changes_to_its_table_until_it_is_stored(scratch):
    numbers = scratch.put("n", [(1,), (2,), (5,)]).store()
    live = numbers.among("n", [1, 5, 7])
    stored = live.store()
    numbers.replace(numbers.select("n + 2 as n"))
    assert (live.rows(), stored.rows()) == ([(7,)], [(1,), (5,)])


def test_an_empty_list_matches_nothing(scratch):
    numbers = scratch.put("n", [(1,), (None,)])
    assert (numbers.among("n", []).count(), numbers.without("n", []).count()) == (0, 2)


def test_text_that_looks_like_sql_or_a_parameter_stays_text(scratch):
    text = "'); drop table x; -- $text"
    assert scratch.put("t varchar", [(text,)]).where("t = $text", text=text).rows() == [(text,)]
    assert scratch.sql("select '$n' as path").select("path, $n", n=1).rows() == [("$n", 1)]


def test_clearing_leaves_other_temporary_tables(scratch, connection):
    connection.execute("create temp table mine as select 1")
    scratch.put("n", [(1,)]).store().stage("numbers")
    clear(connection)
    assert connection.execute("show tables from temp.main").fetchall() == [("mine",)]
    connection.execute("drop table mine")


def test_each_file_names_the_relations_that_it_reads_and_is_used():
    code = "".join(path.read_text() for path in (bundled.PACKAGE / "ingest").rglob("*.py"))
    assert FILES
    for path in FILES:
        text = path.read_text()
        sql = re.sub(r"--.*|distinct from", "", text)
        read = {*re.findall(r"\b(?:from|join) (\w+)", sql)} - {*re.findall(r"(\w+) as \(\n", sql)}
        assert {*re.search(r"-- Reads: (.*)\.", text)[1].split(", ")} == read, path.name
        assert f'"{path.stem}"' in code or path.stem.startswith("parts_by_"), path.name
