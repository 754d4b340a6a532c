"""The working copy of the warehouse: migrated, open for writing, and not yet published."""

import contextlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import duckdb
import sqlalchemy
from duckdb_sqlalchemy import ConnectionWrapper
from sqlalchemy.pool import NullPool

from netmig import bundled
from netmig.warehouse.connection import Connection, Row, literal, revisions, scalar
from netmig.warehouse.models import Model
from netmig.warehouse.views import define_views, describe_tables


class Draft:
    """One connection, as SQLAlchemy's (`session`) and as DuckDB's own (`db`), in a transaction."""

    def __init__(self, path: Path, settings: dict[str, Any], revision: str | None) -> None:
        self.path = path
        self.discarded = False
        self._settings = settings
        self._open()
        try:
            if revision != revisions()[-1]:
                migrate(self.session)
                describe_tables(self.db)
            define_views(self.db)
            self.session.commit()
            self.session.begin()
        except BaseException:
            # Left open, DuckDB would hand this deleted file to the process's next run.
            self.close()
            raise

    def _open(self) -> None:
        self.db: Connection = duckdb.connect(self.path, config=self._settings)
        self.db.execute("set enable_progress_bar = false")
        engine = sqlalchemy.create_engine(
            "duckdb://",
            creator=lambda: ConnectionWrapper(self.db),
            poolclass=NullPool,
            # After a failed write the pool's own rollback fails too, and logs a traceback.
            pool_reset_on_return=None,
        )
        # DuckDB's own exceptions say more than SQLAlchemy's wrappers.
        sqlalchemy.event.listen(engine, "handle_error", lambda context: context.original_exception)
        self.session = engine.connect()
        self.session.begin()

    def add(self, model: type[Model], records: Sequence[Row]) -> None:
        """Write audit rows."""
        if records:
            self.session.execute(sqlalchemy.insert(model).values(list(records)))

    def next_id(self, table: str, column: str) -> int:
        """One more than the highest id. Safe, as there is one writer at a time."""
        return int(scalar(self.db, f"select coalesce(max({column}), 0) + 1 from {table}"))

    def undo(self) -> None:
        """Forget all that was written since the draft was opened."""
        self.session.rollback()
        self.session.begin()

    def discard(self) -> None:
        """Leave the published file alone."""
        self.discarded = True

    def compact(self) -> str | None:
        """Rewrite the file, since DuckDB reuses the space of deleted rows but does not free it.

        Says why, if it is left as it is: DuckDB cannot copy all that an analyst can make.
        """
        self.session.commit()
        compacted = self.path.with_name("compacted.duckdb")
        self.db.execute(f"attach {literal(compacted)} as compacted (storage_version 'v1.0.0')")
        try:
            self.db.execute(f"copy from database {self.path.stem} to compacted")
        except (duckdb.IntegrityError, duckdb.ProgrammingError, duckdb.NotSupportedError) as error:
            return str(error)
        finally:
            self.db.execute("detach compacted")
        self.db.execute("checkpoint")
        self.close()
        compacted.replace(self.path)
        self._open()
        describe_tables(self.db)
        define_views(self.db)
        return None

    def finish(self) -> None:
        """Leave all in the one file."""
        self.session.commit()
        self.db.execute("checkpoint")

    def close(self) -> None:
        """Close, also after a failed write."""
        with contextlib.suppress(duckdb.Error, sqlalchemy.exc.SQLAlchemyError):
            self.session.close()
        with contextlib.suppress(duckdb.Error):
            self.db.close()


def migrate(session: sqlalchemy.Connection, revision: str = "head") -> None:
    """Bring the schema to a revision."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": session})
    config.set_main_option("script_location", str(bundled.MIGRATIONS).replace("%", "%%"))
    command.upgrade(config, revision)
