"""Writes rows through the SQLAlchemy models, on one connection to the working copy."""

import contextlib
import importlib
import threading
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING

import duckdb

from netmig.warehouse.connection import Connection, Row, scalar

if TYPE_CHECKING:
    import sqlalchemy


@cache
def importing_models() -> threading.Thread:
    """Start importing the models in a thread, while DuckDB reads the first input."""
    thread = threading.Thread(target=importlib.import_module, args=["netmig.warehouse.models"])
    thread.start()
    return thread


class Writer:
    """One connection, in a transaction."""

    def __init__(self, db: Connection) -> None:
        self.db = db
        db.execute("set enable_progress_bar = false; begin")

    def add(self, table: str, records: Sequence[Row]) -> None:
        """Write a few rows to a table, such as audit.runs, through its model."""
        if records:
            names = list(records[0])
            # A list for each column is far quicker to compile and parse than a parameter a value.
            query = "select " + ", ".join(f'unnest(?) as "{name}"' for name in names)
            columns = [[record[name] for record in records] for name in names]
            self.db.execute(_insert(_model(table), names, query, {}), columns)

    def fill(self, table: str, query: str, **constants: int) -> int:
        """Write a query's rows to a table through its model, and count them.

        The query gives, by name, every column that is not among the constants.
        """
        model = _model(table)
        names = [column.name for column in model.columns if column.name not in constants]
        return int(scalar(self.db, _insert(model, names, query, constants)))

    def next_id(self, table: str, column: str) -> int:
        """One more than the highest id. Safe, as there is one run at a time."""
        return int(scalar(self.db, f"select coalesce(max({column}), 0) + 1 from {table}"))

    def close(self) -> None:
        """Close, also after a failed write. Uncommitted changes are rolled back."""
        with contextlib.suppress(duckdb.Error):
            self.db.close()


def _model(table: str) -> "sqlalchemy.Table":
    importing_models().join()
    from netmig.warehouse.models import metadata

    return metadata.tables[table]


def _insert(
    model: "sqlalchemy.Table", names: list[str], query: str, constants: dict[str, int]
) -> str:
    """The model's insert from a query. It is standard SQL, so no dialect need be imported."""
    import sqlalchemy as sa

    # To SQLAlchemy a colon would begin a parameter.
    source = sa.text(f"\n{query}\n".replace(":", r"\:")).columns(*map(sa.column, names))
    given = [sa.literal_column(f"{value:d}", sa.Integer) for value in constants.values()]
    rows = sa.select(*given, source.subquery("source"))
    return str(model.insert().from_select([*constants, *names], rows))
