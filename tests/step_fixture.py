"""Runs one step's SQL file on rows that a test gives it, with no study and no warehouse."""

import re
from functools import cache

import duckdb
import pytest
from sqlalchemy.dialects import postgresql

from netmig import bundled
from netmig.study import Method
from netmig.warehouse.models import metadata

STEPS = bundled.SQL / "estimate"
_TYPES = {bool: "boolean", int: "double", float: "double", str: "varchar"}
_WORDS = {"null": None, "true": True, "false": False}


def rows(table):
    """A table typed as text, with its column names on the first line. Other rows pass through."""
    if not isinstance(table, str):
        return list(table)
    header, *lines = (line.split() for line in table.strip().splitlines())
    return [dict(zip(header, map(_value, line), strict=True)) for line in lines]


def run_step(file, settings=None, inputs=None, **relations):
    """The rows of sql/estimate/FILE.sql.

    `relations` are the steps and `plan_*` tables that it reads. A stored step that is not given is
    empty, and its columns that are not given are null. `inputs` are what `facts_of` and its like
    return, by role. `settings` are laid over the defaults of `[method]`.
    """
    sql = (STEPS / f"{file}.sql").read_text()
    with duckdb.connect(config={"threads": 1, "autoinstall_known_extensions": False}) as db:
        for name, value in {**Method().model_dump(), **(settings or {})}.items():
            if not isinstance(value, dict | list):
                db.execute(f"set variable {name} = ?", [value])
        for name in relations.keys() | (_stored_columns().keys() & _names_in(sql)):
            _create(db, name, rows(relations.get(name, [])))
        for role, given in (inputs or {}).items():
            _create(db, f"input_{role}", rows(given))
        sql = re.sub(r"\b\w+_of\('(\w+)'\)", r"input_\1", sql)
        _define_macros(db, sql)
        result = db.execute(sql)
        names = [column[0] for column in result.description]
        return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def expect(found, expected, tolerance=1e-9):
    """The rows found are those expected, in any order, in the columns that are expected."""
    expected = rows(expected)
    left = [{name: row[name] for name in expected[0]} for row in found]
    for row in expected:
        wanted = pytest.approx(row, abs=tolerance)
        assert wanted in left, f"No row is {row}. The rows not yet matched are {left}"
        left.remove(wanted)
    assert left == [], "These rows were not expected"


def _value(word):
    if word in _WORDS:
        return _WORDS[word]
    for number in (int, float):
        try:
            return number(word)
        except ValueError:
            continue
    return word


def _names_in(sql):
    return set(re.findall(r"\w+", re.sub(r"--.*", "", sql)))


@cache
def _stored_columns():
    return {
        table.name: {
            column.name: column.type.compile(postgresql.dialect())
            for column in table.columns
            if column.name != "run_id"
        }
        for table in metadata.tables.values()
        if table.schema == "estimate"
    }


def _create(db, name, given):
    stored = _stored_columns()
    known = {column: kind for columns in stored.values() for column, kind in columns.items()}
    columns = dict(stored.get(name, {}))
    for column in given[0] if given else ():
        value = next((row[column] for row in given if row[column] is not None), "")
        columns.setdefault(column, known.get(column) or _TYPES.get(type(value), "date"))
    db.execute(f"create table {name} ({', '.join(f'{c} {kind}' for c, kind in columns.items())})")
    if given:
        values = ", ".join(f"({', '.join('?' * len(row))})" for row in given)
        db.execute(
            f"insert into {name} ({', '.join(given[0])}) values {values}",
            [row[column] for row in given for column in given[0]],
        )


def _define_macros(db, sql):
    for name in sorted(_names_in(sql)):
        path = STEPS / "macros" / f"{name}.sql"
        if path.exists() and not re.search(rf"macro {name}\b", sql):
            _define_macros(db, path.read_text())
            db.execute(path.read_text())
