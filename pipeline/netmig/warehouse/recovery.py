"""Preserves the changes that an analyst committed before a crash, from the write-ahead log."""

import contextlib
import glob
import shutil
from pathlib import Path

import duckdb

from netmig.progress import Progress
from netmig.warehouse.connection import CATALOG, attach, configuration, literal, revision_of

_LOG = ".wal"
_SET_ASIDE = "folded.log"


def logs_of(database: Path) -> list[Path]:
    """The log beside a database, and any that DuckDB names after it."""
    return sorted(database.parent.glob(f"{glob.escape(database.name)}{_LOG}*"))


def recover(database: Path, progress: Progress) -> None:
    """Have DuckDB replay its write-ahead logs into the file, as it does for any writer.

    It cannot while a reader has the file open. The logs then go with the copy, by `copy_logs`.
    """
    if not logs_of(database):
        return
    with attach(database, progress) as db:
        revision_of(db, database)
    with contextlib.suppress(duckdb.Error), duckdb.connect(config=configuration()) as db:
        db.execute(f"attach {literal(database)} as {CATALOG} (type duckdb); checkpoint {CATALOG}")


def copy_logs(database: Path, copy: Path) -> None:
    """Put the logs beside the copy, for DuckDB to recover that."""
    for log in logs_of(database):
        shutil.copyfile(log, copy.with_name(copy.name + log.name.removeprefix(database.name)))


def set_logs_aside(database: Path, copy: Path) -> None:
    """Move away the logs that the copy took in, which must not be replayed on it again."""
    for log in logs_of(database):
        ending = log.name.removeprefix(database.name + _LOG)
        if not copy.with_name(copy.name + _LOG + ending).exists():
            log.rename(copy.with_name(_SET_ASIDE + ending))


def put_logs_back(database: Path, copy: Path) -> None:
    """Undo `set_logs_aside`, if the copy never replaced the database."""
    for aside in copy.parent.glob(f"{_SET_ASIDE}*") if copy.exists() else ():
        log = database.with_name(database.name + _LOG + aside.name.removeprefix(_SET_ASIDE))
        if not log.exists():
            aside.rename(log)
