"""Creates and upgrades the schema. Run as a module, it prints migrations/snapshot.sql."""

import sys
from typing import TYPE_CHECKING, Any

from netmig import bundled
from netmig.warehouse.connection import Connection, scalar

if TYPE_CHECKING:
    import sqlalchemy


def snapshot_sql() -> str:
    """The migrations as Alembic last wrote them out."""
    return (bundled.MIGRATIONS / "snapshot.sql").read_text(encoding="utf-8")


def create_schema(db: Connection) -> str:
    """Start a new file from the SQL that Alembic wrote out, and return its revision.

    Importing Alembic and replaying the migrations would be a tenth of a run on all US counties.
    """
    db.execute(snapshot_sql())
    return str(scalar(db, "select version_num from audit.alembic_version"))


def migrate(session: "sqlalchemy.Connection") -> None:
    """Bring the schema to the latest revision."""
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
