"""Connects to a warehouse, and says why when it cannot."""

import datetime as dt
import os
import re
import time
from pathlib import Path
from typing import Any

import duckdb

from netmig import bundled
from netmig.errors import InputError, TransientError
from netmig.progress import Progress

Connection = duckdb.DuckDBPyConnection
Row = dict[str, Any]

SCHEMAS = ("input", "estimate", "audit", "history")
CATALOG = "netmig_warehouse"
DEFAULT_WAIT_SECONDS = 20.0


def warehouse_path(given: str | Path | None = None) -> Path:
    """The path given, else NETMIG_WAREHOUSE, else ./warehouse.duckdb."""
    return Path(given or os.environ.get("NETMIG_WAREHOUSE") or "warehouse.duckdb").expanduser()


def configuration(
    memory_limit: str | None = None, default_limit: str | None = None
) -> dict[str, Any]:
    """DuckDB's settings: no downloads, and files that DuckDB 1.0 can open."""
    settings: dict[str, Any] = {
        "autoinstall_known_extensions": False,
        "storage_compatibility_version": "v1.0.0",
    }
    if threads := os.environ.get("NETMIG_THREADS"):
        if not re.fullmatch(r"[1-9][0-9]{0,2}", threads):
            raise InputError(f"NETMIG_THREADS is '{threads}'. Give a number from 1 to 999.")
        settings["threads"] = int(threads)
    limit = memory_limit or os.environ.get("NETMIG_MEMORY_LIMIT") or default_limit
    if not limit:
        return settings
    if not re.fullmatch(r"\d+(\.\d+)? ?[KMGT]i?B", limit, re.IGNORECASE):
        raise InputError(f"The memory limit '{limit}' is not a size. Write it as 1GB or 500MB.")
    return {**settings, "memory_limit": limit}


def rows(db: Connection, sql: str, parameters: Any = None) -> list[Row]:
    """A query's rows, by column name."""
    found = db.execute(sql, parameters)
    names = [column[0] for column in found.description]
    return [dict(zip(names, row, strict=True)) for row in found.fetchall()]


def scalar(db: Connection, sql: str, parameters: Any = None) -> Any:
    """The first value of a query's first row, or None."""
    row = db.execute(sql, parameters).fetchall()
    return row[0][0] if row else None


def literal(text: object) -> str:
    """Text as an SQL literal, for the few statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"


def now() -> dt.datetime:
    """The time in UTC, as the warehouse keeps it."""
    return dt.datetime.now(dt.UTC).replace(tzinfo=None)


def revisions() -> list[str]:
    """The schema revisions, oldest first. Read from file names, which spares importing Alembic."""
    return sorted(path.name[:4] for path in (bundled.MIGRATIONS / "versions").glob("[0-9]*.py"))


def revision_of(db: Connection, path: Path) -> str | None:
    """The warehouse's schema revision; None for an empty database. Refuses anything else."""
    tables = db.execute(
        """select table_schema, table_name from information_schema.tables
        where table_catalog = current_database()"""
    ).fetchall()
    if not tables:
        return None
    if ("audit", "alembic_version") not in tables:
        raise InputError(
            f"{path} is a DuckDB file but not a netmig warehouse, and was left untouched. "
            "Name another file with --warehouse."
        )
    revision = scalar(db, "select version_num from audit.alembic_version")
    if revision not in revisions():
        raise InputError(
            f"{path} was written by a newer netmig (schema {revision}; this one knows up to "
            f"{revisions()[-1]}), and was left untouched. Upgrade netmig."
        )
    return str(revision)


def attach(path: Path, progress: Progress) -> Connection:
    """Connect read-only, waiting up to NETMIG_WAIT_SECONDS for a writer to release its lock."""
    _refuse_other_files(path)
    deadline = time.monotonic() + _wait_seconds()
    notified = False
    # Attaching, unlike connecting, never gets DuckDB's cached copy of a file since replaced.
    db = duckdb.connect(config=configuration())
    while True:
        try:
            db.execute(f"attach {literal(path)} as {CATALOG} (read_only, type duckdb)")
            db.execute(f"use {CATALOG}")
            db.execute("set enable_progress_bar = false")
            return db
        except duckdb.Error as error:
            holder = _lock_holder(str(error))
            if holder and time.monotonic() < deadline:
                if not notified:
                    progress.notice(f"Waiting for {holder}, which has {path} open for writing.")
                notified = True
                time.sleep(0.2)
                continue
            db.close()
            if not holder:
                raise InputError(f"{path} cannot be opened as a warehouse: {error}") from None
            raise TransientError(
                f"{path} is held open for writing by {holder}. Nothing was changed. Close it "
                "there, or open it read-only (duckdb -readonly), and try again."
            ) from None


def _refuse_other_files(path: Path) -> None:
    if not path.is_file():
        raise InputError(f"{path} is not a file. Give --warehouse a name such as warehouse.duckdb.")
    if not os.access(path, os.R_OK):
        raise InputError(f"{path} cannot be read: permission denied.")


def _lock_holder(message: str) -> str | None:
    if found := re.search(
        r"Conflicting lock is held in (.+?\(PID \d+\)(?: by user \w+)?)", message
    ):
        return found[1]
    if "Could not set lock" in message:
        return "another process"
    return "this Python process" if "Unique file handle conflict" in message else None


def _wait_seconds() -> float:
    given = os.environ.get("NETMIG_WAIT_SECONDS")
    try:
        return float(given) if given else DEFAULT_WAIT_SECONDS
    except ValueError:
        raise InputError(f"NETMIG_WAIT_SECONDS is '{given}', not a number of seconds.") from None
