"""Relations as values. A query names those that it reads, and its caller says which they are."""

import json
import re
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from duckdb import DuckDBPyConnection

_serials = count(1)


def unique(name: str) -> str:
    """A name that no other table or parameter has."""
    return f"{name}_{next(_serials)}"


@dataclass(frozen=True)
class Query:
    """A relation that is worked out whenever it is read, from the tables as they then are."""

    db: DuckDBPyConnection
    sql: str
    parameters: Mapping[str, object] = field(default_factory=dict)

    @property
    def source(self) -> str:
        """What stands for it after `from`."""
        return f"({self.sql})"

    def where(self, condition: str, **values: object) -> "Query":
        """The rows that meet a condition."""
        return self._derived(values, after=f"where {condition}")

    def among(self, column: str, ids: Iterable[int]) -> "Query":
        """The rows with one of these ids."""
        listed = sorted(set(ids))
        if listed and listed[-1] - listed[0] + 1 == len(listed):
            return self.where(f"{column} between $low and $high", low=listed[0], high=listed[-1])
        return self.where(f"{column} in ($ids)", ids=listed)

    def without(self, column: str, ids: Collection[int]) -> "Query":
        """The rows with none of these ids."""
        return self.where(f"{column} not in ($ids)", ids=[*ids]) if ids else self

    def select(self, columns: str, **values: object) -> "Query":
        """Other columns of the same rows."""
        return self._derived(values, f"select {columns}")

    def grouped(self, columns: str, **values: object) -> "Query":
        """Aggregates, by the columns that are none."""
        return self._derived(values, f"select {columns}", "group by all")

    def join(self, other: "Query", using: Sequence[str], kind: str = "inner") -> "Query":
        """The join on columns of the same names. With none, every row meets every other."""
        condition = f"using ({', '.join(using)})" if using else "on true"
        return self._beside(other, f"from {self.source} {kind} join {other.source} {condition}")

    def union(self, other: "Query") -> "Query":
        """The rows of both. The columns that one lacks are null."""
        return self._beside(other, f"from {self.source} union all by name from {other.source}")

    def rows(self, most: int | None = None) -> list[tuple[Any, ...]]:
        """The rows, in the order of their columns."""
        limit = f" limit {most:d}" if most else ""
        return self._fetch(f"from {self.source} order by all{limit}")

    def row(self, aggregates: str = "*", **values: object) -> tuple[Any, ...]:
        """The only row, or these aggregates of all."""
        query = self.select(aggregates, **values)
        return query._fetch(query.sql)[0]

    def count(self) -> int:
        """The number of rows."""
        return int(self.row("count(*)")[0])

    def sample(self, most: int) -> tuple[list[dict[str, Any]], int]:
        """The first rows by the names of their columns, and how many rows there are."""
        rows = self.rows(most)
        names = [column[0] for column in self.db.description]
        named = [dict(zip(names, row, strict=True)) for row in rows]
        return named, len(rows) if len(rows) < most else self.count()

    def store(self) -> "TempTable":
        """Work the rows out once, and keep them."""
        name = unique("ingest")
        self._fetch(f"create temp table {name} as {self.sql}")
        return TempTable(self.db, f"from {name}", name=name)

    def stage(self, name: str) -> None:
        """Offer the rows as `staged_<name>`. A view can have no parameters."""
        self._fetch(f"create temp view staged_{name} as {self.sql}")

    def _derived(self, values: Mapping[str, object], before: str = "", after: str = "") -> "Query":
        # Its own SQL is kept out of the binding, since a file's path in it may hold a dollar sign.
        (before, first), (after, second) = _bound(before, values), _bound(after, values)
        sql = f"{before} from {self.source} {after}"
        return Query(self.db, sql, {**self.parameters, **first, **second})

    def _beside(self, other: "Query", sql: str) -> "Query":
        return Query(self.db, sql, {**self.parameters, **other.parameters})

    def _fetch(self, statement: str) -> list[tuple[Any, ...]]:
        return self.db.execute(statement, self.parameters).fetchall()


@dataclass(frozen=True)
class TempTable(Query):
    """Stored rows, under a name of their own. Its columns never change."""

    name: str = ""
    # What has been worked out from its rows. Any change to them empties it.
    summaries: dict[Hashable, Any] = field(default_factory=dict)

    @property
    def source(self) -> str:
        """Its name."""
        return self.name

    def append(self, rows: Query) -> None:
        """Add rows. The columns that they lack are null."""
        self._change(f"insert into {self.name} by name {rows.sql}", rows.parameters)

    def replace(self, rows: Query) -> None:
        """Hold these rows in place of its own, from which they may derive."""
        self._change(f"create or replace temp table {self.name} as {rows.sql}", rows.parameters)

    def update(self, assignments: str, condition: str, **values: object) -> None:
        """Change the rows that meet a condition."""
        self._change(*_bound(f"update {self.name} set {assignments} where {condition}", values))

    def delete(self, condition: str, **values: object) -> None:
        """Remove the rows that meet a condition."""
        self._change(*_bound(f"delete from {self.name} where {condition}", values))

    def drop(self) -> None:
        """Free its memory."""
        self._change(f"drop table {self.name}", {})

    def _change(self, statement: str, parameters: Mapping[str, object]) -> None:
        self.summaries.clear()
        self.db.execute(statement, parameters)


def compose(db: DuckDBPyConnection, sql: str, arguments: Mapping[str, object]) -> Query:
    """A query, given the relations that it reads by name and the values of its `$parameters`."""
    relations = {name: given for name, given in arguments.items() if isinstance(given, Query)}
    sql, parameters = _bound(sql, {n: v for n, v in arguments.items() if n not in relations})
    for relation in relations.values():
        parameters |= relation.parameters
    inputs = ", ".join(f"{name} as not materialized ({r.sql})" for name, r in relations.items())
    return Query(db, f"with {inputs} from ({sql})" if inputs else sql, parameters)


def _bound(sql: str, values: Mapping[str, object]) -> tuple[str, dict[str, object]]:
    """SQL whose parameters have unique names. A list of numbers is written `in ($numbers)`."""
    parameters: dict[str, object] = {}
    for name in values.keys() & {*re.findall(r"\$(\w+)", sql)}:
        own, value = unique(name), values[name]
        marker = f"${own}"
        if isinstance(value, list | set):
            # As one text, which binds far quicker, and as a subquery, which is joined by hash.
            kind = "double" if any(isinstance(number, float) for number in value) else "integer"
            marker, value = f"select unnest({marker}::{kind}[])", json.dumps([*value])
        sql, parameters[own] = re.sub(rf"\${name}\b", marker, sql), value
    return sql, parameters
