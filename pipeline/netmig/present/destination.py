"""Writes an output file atomically, and never over the warehouse or an input."""

import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import duckdb

from netmig.errors import InputError, NetmigError
from netmig.warehouse.connection import Connection, literal, scalar


def checked_destination(given: Path, endings: Sequence[str]) -> Path:
    """Return the path to write, after checking its extension and that its folder exists."""
    path = Path(os.path.expanduser(given))  # noqa: PTH111  (Path's raises for an unknown user)
    try:
        if path.is_dir():
            raise InputError(f"{given} is a folder. Name a file, such as results{endings[0]}.")
        if path.suffix.lower() not in endings:
            raise InputError(f"{given} must end in {' or '.join(endings)}.")
        if not path.parent.is_dir():
            raise InputError(f"There is no folder {path.parent}. Make it, or write elsewhere.")
        if path.exists() and not path.is_file():
            raise InputError(f"{given} is not an ordinary file. Give another name.")
    except OSError as error:
        raise InputError(f"{given} cannot be written: {error.strerror}.") from None
    return path


def refuse_sources(db: Connection, path: Path) -> None:
    """Refuse to replace the warehouse, or a file that any of its runs read."""
    if not path.exists():
        return
    sources = db.execute(
        """select path, 'the warehouse' from duckdb_databases() where path is not null
        union select path, 'an input of a study' from audit.run_files"""
    ).fetchall()
    for source, what in sources:
        # Unlike Path.exists, this is false for another user's folder too.
        if os.path.exists(source) and path.samefile(source):  # noqa: PTH110
            raise InputError(f"{path} is {what}, and was left untouched. Give --to another name.")


def copy_rows(db: Connection, sql: str, path: Path, options: str) -> int:
    """Have DuckDB write a query's rows to a file, and count them."""
    try:
        return int(scalar(db, f"copy ({sql}) to {literal(path)} ({options})"))
    except duckdb.IOException as error:
        # A full disk would otherwise be reported as a warehouse that cannot be read.
        raise OSError(str(error)) from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary file, which replaces the path if the block ends without error."""
    final = Path(os.path.realpath(path))
    try:
        with tempfile.TemporaryDirectory(prefix=".netmig-", dir=final.parent) as folder:
            partial_file = Path(folder) / f"partial_file{path.suffix.lower()}"
            yield partial_file
            with partial_file.open("rb+") as written:
                os.fsync(written.fileno())
            if final.exists():
                partial_file.chmod(final.stat().st_mode & 0o777)
            partial_file.replace(final)
    except OSError as error:
        failure = InputError if isinstance(error, PermissionError) else NetmigError
        raise failure(f"{path} cannot be written: {error.strerror or error}.") from None
