"""Writes rows through the SQLAlchemy models, on one connection to the working copy."""

import contextlib
import importlib
import threading
from collections.abc import Sequence
from functools import cache, cached_property
from typing import TYPE_CHECKING

import duckdb

from netmig.warehouse.connection import Connection, Row, scalar

if TYPE_CHECKING:
    import sqlalchemy


@cache
def importing_models() -> threading.Thread:
    """Start importing the models in a thread, while DuckDB reads the first input."""

    def load() -> None:
        for module in ("netmig.warehouse.models", "duckdb_sqlalchemy"):
            importlib.import_module(module)

    thread = threading.Thread(target=load)
    thread.start()
    return thread


class Writer:
    """One connection in a transaction, as DuckDB's own (`db`) and as SQLAlchemy's (`session`)."""

    def __init__(self, db: Connection) -> None:
        self.db = db
        db.execute("set enable_progress_bar = false; begin")

    @cached_property
    def session(self) -> "sqlalchemy.Connection":
        """The same connection. It leaves the transaction to the writer."""
        importing_models().join()
        import sqlalchemy
        from duckdb_sqlalchemy import ConnectionWrapper

        class Borrowed(ConnectionWrapper):
            def begin(self) -> None:
                """The writer has begun."""

            def commit(self) -> None:
                """The writer commits."""

            def rollback(self) -> None:
                """The writer rolls back."""

        engine = sqlalchemy.create_engine(
            "duckdb://", creator=lambda: Borrowed(self.db), poolclass=sqlalchemy.NullPool
        )
        # DuckDB's own exceptions say more than SQLAlchemy's wrappers.
        sqlalchemy.event.listen(engine, "handle_error", lambda context: context.original_exception)
        return engine.connect()

    def add(self, table: str, records: Sequence[Row]) -> None:
        """Write a few rows to a table, such as audit.runs, through its model."""
        if records:
            self.session.execute(_model(table).insert().values(list(records)))

    def fill(self, table: str, query: str, **constants: int) -> int:
        """Write a query's rows to a table through its model, and count them.

        The query gives, by name, every column that is not among the constants.
        """
        model = _model(table)
        import sqlalchemy as sa

        names = [column.name for column in model.columns if column.name not in constants]
        # To SQLAlchemy a colon would begin a parameter.
        source = sa.text(f"\n{query}\n".replace(":", r"\:")).columns(*map(sa.column, names))
        given = [sa.literal_column(f"{value:d}", sa.Integer) for value in constants.values()]
        rows = sa.select(*given, source.subquery("source"))
        return self.session.execute(model.insert().from_select([*constants, *names], rows)).rowcount

    def next_id(self, table: str, column: str) -> int:
        """One more than the highest id. Safe, as there is one run at a time."""
        return int(scalar(self.db, f"select coalesce(max({column}), 0) + 1 from {table}"))

    def close(self) -> None:
        """Close, also after a failed write. Uncommitted changes are rolled back."""
        with contextlib.suppress(duckdb.Error):
            if session := vars(self).pop("session", None):
                session.close()
        with contextlib.suppress(duckdb.Error):
            self.db.close()


def _model(table: str) -> "sqlalchemy.Table":
    importing_models().join()
    from netmig.warehouse.models import metadata

    return metadata.tables[table]
