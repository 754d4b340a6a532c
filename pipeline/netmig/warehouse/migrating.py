"""Creates and upgrades the schema. Run as a module, it prints migrations/snapshot.sql."""

import sys
from typing import Any

from netmig import bundled
from netmig.warehouse.connection import Connection, scalar
from netmig.warehouse.writer import importing_models


def snapshot_sql() -> str:
    """The migrations as Alembic last wrote them out."""
    return (bundled.MIGRATIONS / "snapshot.sql").read_text(encoding="utf-8")


def create_schema(db: Connection) -> str:
    """Start a new file from the SQL that Alembic wrote out, and return its revision.

    Importing Alembic and replaying the migrations would be a tenth of a run on all US counties.
    """
    db.execute(snapshot_sql())
    return str(scalar(db, "select version_num from audit.alembic_version"))


def migrate(db: Connection) -> None:
    """Bring the schema to the latest revision, within the caller's transaction."""
    importing_models().join()
    import sqlalchemy
    from duckdb_sqlalchemy import ConnectionWrapper

    class Borrowed(ConnectionWrapper):
        def begin(self) -> None:
            """The caller has begun."""

        def commit(self) -> None:
            """The caller commits."""

        def rollback(self) -> None:
            """The caller rolls back."""

        def close(self) -> None:
            """The caller closes."""

    engine = sqlalchemy.create_engine(
        "duckdb://", creator=lambda: Borrowed(db), poolclass=sqlalchemy.NullPool
    )
    # DuckDB's own exceptions say more than SQLAlchemy's wrappers.
    sqlalchemy.event.listen(engine, "handle_error", lambda context: context.original_exception)
    with engine.connect() as session:
        _upgrade(attributes={"connection": session})


def fresh_snapshot() -> str:
    """All the migrations as SQL, for an empty database."""
    from io import StringIO

    text = StringIO()
    _upgrade(offline=True, output_buffer=text)
    lines = [line.rstrip() for line in text.getvalue().splitlines()]
    kept = [line for line in lines if line not in ("", "BEGIN;", "COMMIT;")]
    return "\n".join(["-- Written by `make generate` from the migrations. Do not edit.", *kept, ""])


def _upgrade(offline: bool = False, **options: Any) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(**options)
    config.set_main_option("script_location", str(bundled.MIGRATIONS).replace("%", "%%"))
    command.upgrade(config, "head", sql=offline)


if __name__ == "__main__":
    sys.stdout.write(fresh_snapshot())
