"""The temporary tables that reading works in."""

import json
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from duckdb import DuckDBPyConnection

from netmig.ingest.contract import STAGED_COLUMNS
from netmig.warehouse.connection import literal

T = TypeVar("T")
VIEWS = (
    "staged_facts",
    *(f"staged_{name}" for name in STAGED_COLUMNS),
    "ingest_details",
    "ingest_texts",
    "ingest_raw",
)
TABLES = tuple(
    f"ingest_{name}"
    for name in (
        *("file", "row_labels", "row_areas", "key_map", "area_map", "numbers", "cells", "pairs"),
        *("areas", "families", "outputs", "headings", "marks", "listed", "classes"),
        *("members", "covered", "figures", "terms", "gaps"),
    )
)


def clear(db: DuckDBPyConnection) -> None:
    """Drop the temporary tables and views that reading an input created."""
    drops = [f"drop view if exists temp.main.{name}" for name in VIEWS]
    drops += [f"drop table if exists temp.main.{name}" for name in TABLES]
    db.execute(";".join(drops))


def among(column: str, numbers: Iterable[int]) -> str:
    """The SQL condition that a column holds one of these ids."""
    ids = sorted(numbers)
    if ids and ids == list(range(ids[0], ids[-1] + 1)):
        return f"({column} between {ids[0]} and {ids[-1]})"
    return f"{column} in (select unnest({ids}::integer[]))" if ids else "false"


@dataclass(frozen=True)
class Scratch:
    """The warehouse connection, and a folder that lasts as long as the reading."""

    db: DuckDBPyConnection
    folder: Path
    opened: dict[Hashable, Any] = field(default_factory=dict)

    def once(self, key: Hashable, make: Callable[[], T]) -> T:
        """Unpacks or opens a file the first time that it is asked for, and keeps the result."""
        if key not in self.opened:
            self.opened[key] = make()
        made: T = self.opened[key]
        return made

    def rows(self, query: str) -> list[tuple[Any, ...]]:
        """Runs a statement."""
        return self.db.execute(query).fetchall()

    def count(self, source: str) -> int:
        """The number of rows that follow from this `from` clause."""
        return int(self.rows(f"select count(*) from {source}")[0][0])

    def sample(self, query: str, most: int) -> tuple[list[tuple[Any, ...]], int]:
        """The first rows of a query in the order of its columns, and how many there are."""
        rows = self.rows(f"select * from ({query}) order by all limit {most}")
        return rows, len(rows) if len(rows) < most else self.count(f"({query})")

    def table(self, name: str, query: str) -> None:
        """Stores a query's rows."""
        self.db.execute(f"create or replace temp table {name} as {query}")

    def view(self, name: str, query: str) -> None:
        """Names a query."""
        self.db.execute(f"create or replace temp view {name} as {query}")

    def put(self, name: str, columns: dict[str, str], rows: Iterable[Sequence[object]]) -> None:
        """Store Python rows as a table. They are passed to DuckDB as one JSON string."""
        content = literal(json.dumps(list(rows), default=str))
        fields = ", ".join(
            f'cells[{number}]::{kind} as "{column}"'
            for number, (column, kind) in enumerate(columns.items(), 1)
        )
        cells = f"""select unnest(from_json({content}, '[["varchar"]]')) as cells"""
        self.table(name, f"select {fields} from ({cells})")

    def new_path(self) -> Path:
        """Return an unused path in the scratch folder."""
        path = self.folder / f"{sum(1 for _ in self.folder.iterdir())}.txt"
        path.touch()
        return path
