"""The working copy of the warehouse: migrated, open for writing, and not yet published."""

import contextlib
import importlib
import threading
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from netmig.warehouse.connection import Connection, Row, literal, revisions, scalar
from netmig.warehouse.migrating import create_schema, migrate
from netmig.warehouse.views import define_views, describe_tables

if TYPE_CHECKING:
    import sqlalchemy


class WorkingCopy:
    """One connection in a transaction, as DuckDB's own (`db`) and as SQLAlchemy's (`session`)."""

    def __init__(self, path: Path, settings: dict[str, Any], revision: str | None) -> None:
        self.path = path
        self.discarded = False
        self._settings = settings
        self._changed_schema = revision != revisions()[-1]
        # Half a second of imports, done while DuckDB reads the first input.
        self._importing = threading.Thread(target=_import_models)
        self._importing.start()
        self._open()
        try:
            if revision is None:
                revision = create_schema(self.db)
            if revision != revisions()[-1]:
                migrate(self.session)
            define_views(self.db)
            self._commit()
        except BaseException:
            # Left open, DuckDB would hand this deleted file to the process's next run.
            self.close()
            raise

    def _open(self) -> None:
        self.db: Connection = duckdb.connect(self.path, config=self._settings)
        self.db.execute("set enable_progress_bar = false; begin")

    def _commit(self) -> None:
        self.db.execute("commit; begin")

    @cached_property
    def session(self) -> "sqlalchemy.Connection":
        """The same connection. It leaves the transaction to the working copy."""
        self._importing.join()
        import sqlalchemy
        from duckdb_sqlalchemy import ConnectionWrapper

        class Borrowed(ConnectionWrapper):
            def begin(self) -> None:
                """The working copy has begun."""

            def commit(self) -> None:
                """The working copy commits."""

            def rollback(self) -> None:
                """The working copy rolls back."""

        engine = sqlalchemy.create_engine(
            "duckdb://", creator=lambda: Borrowed(self.db), poolclass=sqlalchemy.NullPool
        )
        # DuckDB's own exceptions say more than SQLAlchemy's wrappers.
        sqlalchemy.event.listen(engine, "handle_error", lambda context: context.original_exception)
        return engine.connect()

    def add(self, table: str, records: Sequence[Row]) -> None:
        """Write a few rows to a table, such as audit.runs, through its model."""
        if records:
            self.session.execute(self._model(table).insert().values(list(records)))

    def fill(self, table: str, query: str, **constants: int) -> int:
        """Write a query's rows to a table through its model, and count them.

        The query gives, by name, every column that is not among the constants.
        """
        model = self._model(table)
        import sqlalchemy as sa

        names = [column.name for column in model.columns if column.name not in constants]
        # To SQLAlchemy a colon would begin a parameter.
        source = sa.text(f"\n{query}\n".replace(":", r"\:")).columns(*map(sa.column, names))
        given = [sa.literal_column(f"{value:d}", sa.Integer) for value in constants.values()]
        rows = sa.select(*given, source.subquery("source"))
        return self.session.execute(model.insert().from_select([*constants, *names], rows)).rowcount

    def _model(self, table: str) -> "sqlalchemy.Table":
        self._importing.join()
        from netmig.warehouse.models import metadata

        return metadata.tables[table]

    def next_id(self, table: str, column: str) -> int:
        """One more than the highest id. Safe, as there is one writer at a time."""
        return int(scalar(self.db, f"select coalesce(max({column}), 0) + 1 from {table}"))

    def undo(self) -> None:
        """Forget all that was written since the working copy was opened."""
        self.db.execute("rollback; begin")

    def discard(self) -> None:
        """Leave the published file alone."""
        self.discarded = True

    def compact(self) -> str | None:
        """Rewrite the file, since DuckDB reuses the space of deleted rows but does not free it.

        Says why, if it is left as it is: DuckDB cannot copy all that an analyst can make.
        """
        self.db.commit()
        compacted = self.path.with_name("compacted.duckdb")
        self.db.execute(f"attach {literal(compacted)} as compacted (storage_version 'v1.0.0')")
        try:
            self.db.execute(f"copy from database {self.path.stem} to compacted")
        except (duckdb.IntegrityError, duckdb.ProgrammingError, duckdb.NotSupportedError) as error:
            self.db.execute("detach compacted; begin")
            return str(error)
        self.db.execute("detach compacted; checkpoint")
        self.close()
        compacted.replace(self.path)
        self._open()
        self._changed_schema = True
        define_views(self.db)
        return None

    def finish(self) -> None:
        """Leave all in the one file."""
        if self._changed_schema:
            self._importing.join()
            describe_tables(self.db)
        self.db.execute("commit; checkpoint")

    def close(self) -> None:
        """Close, also after a failed write."""
        self._importing.join()
        with contextlib.suppress(duckdb.Error):
            if session := vars(self).pop("session", None):
                session.close()
        with contextlib.suppress(duckdb.Error):
            self.db.close()


def _import_models() -> None:
    for module in ("netmig.warehouse.models", "duckdb_sqlalchemy"):
        importlib.import_module(module)
