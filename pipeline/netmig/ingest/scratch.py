"""Where reading works: temporary tables and files, and the queries of `sql/ingest`."""

import json
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from duckdb import DuckDBPyConnection

from netmig import bundled
from netmig.ingest.queries import Query, compose

T = TypeVar("T")


def clear(db: DuckDBPyConnection) -> None:
    """Drop the temporary tables and views that reading an input created."""
    kinds = {"ingest": "table", "staged": "view"}
    drops = [
        f"drop {kind} temp.main.{name}"
        for (name,) in db.execute("show tables from temp.main").fetchall()
        if (kind := kinds.get(name.partition("_")[0]))
    ]
    if drops:
        db.execute(";".join(drops))


@cache
def _query_file(name: str) -> str:
    return (bundled.SQL / "ingest" / f"{name}.sql").read_text(encoding="utf-8")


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

    def query(self, name: str, **arguments: object) -> Query:
        """A file of `sql/ingest`, given the relations that it reads and its parameters."""
        return compose(self.db, _query_file(name), arguments)

    def sql(self, text: str, **arguments: object) -> Query:
        """A query that is written for one file's columns."""
        return compose(self.db, text, arguments)

    def rows(self, query: str) -> list[tuple[Any, ...]]:
        """Runs a statement."""
        return self.db.execute(query).fetchall()

    def put(self, columns: str, rows: Iterable[Sequence[object]]) -> Query:
        """Python rows under columns such as `key, share double`. The default is integer."""
        declared = (column.partition(" ") for column in columns.split(", "))
        fields = ", ".join(
            f'cells[{number}]::{kind or "integer"} as "{name}"'
            for number, (name, _, kind) in enumerate(declared, 1)
        )
        # One JSON string binds far quicker than many values.
        cells = """select unnest(from_json($rows, '[["varchar"]]')) as cells"""
        content = json.dumps(list(rows), default=str)
        return self.sql(f"select {fields} from ({cells})", rows=content)

    def new_path(self) -> Path:
        """Return an unused path in the scratch folder."""
        path = self.folder / f"{sum(1 for _ in self.folder.iterdir())}.txt"
        path.touch()
        return path
