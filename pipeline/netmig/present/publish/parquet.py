"""Publishes to a folder, as STUDY/TABLE.parquet. A study's folder is exchanged whole."""

import ctypes
import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

import duckdb
from filelock import FileLock

from netmig.errors import InputError, TransientError
from netmig.present.destination import copy_rows
from netmig.present.publish.contents import RUNS, Contents, PublishedTable, Receipt
from netmig.warehouse.connection import Connection, configuration, literal
from netmig.warehouse.glossary import COLUMNS

_AT_FDCWD, _RENAME_EXCHANGE = -100, 2


class ParquetTarget:
    """A folder that holds a folder for each study."""

    keeps_order = True

    def __init__(self, folder: str) -> None:
        self._folder = Path(os.path.expanduser(folder)).absolute()  # noqa: PTH111  Never raises.
        self._work = self._folder / ".netmig"
        if os.path.isfile(self._folder):  # noqa: PTH113  Never raises.
            raise InputError(f"{folder} is a file. Give a folder to publish to.")

    def __str__(self) -> str:
        return self.address

    @property
    def address(self) -> str:
        """The folder's absolute path."""
        return str(self._folder)

    @contextmanager
    def locked(self, study: str) -> Iterator[None]:
        """A lock file for the study."""
        try:
            self._work.mkdir(parents=True, exist_ok=True)
            with FileLock(self._work / f"{_folder_name(study)}.lock"):
                yield
        except OSError as error:
            is_lasting = isinstance(error, PermissionError | NotADirectoryError)
            raise (InputError if is_lasting else TransientError)(
                f"Nothing was published to {self}: {error.strerror or error}. Check that the "
                "folder can be written to and has space."
            ) from None

    def receipt(self, contents: Contents) -> Receipt | None:
        """The study's `runs.parquet`."""
        found = self._ask("select warehouse, stamp, row_counts", contents.study, RUNS)
        if found is None and any(self._path(contents.study, RUNS).parent.glob("*.parquet")):
            raise InputError(
                f"{self._path(contents.study, RUNS).parent} holds Parquet files without netmig's "
                "runs.parquet, and was left untouched. Move it away, or choose another folder."
            )
        return Receipt.of(*found) if found else None

    def row_counts(self, contents: Contents) -> dict[str, int]:
        """Of the files that can be read."""
        names = [table.name for table in contents.tables]
        found = {name: self._ask("select count(*)", contents.study, name) for name in names}
        return {name: int(row[0]) for name, row in found.items() if row}

    def replace(self, db: Connection, contents: Contents) -> None:
        """Write the files aside, then put their folder in place."""
        name = _folder_name(contents.study)
        final, staged = self._folder / name, self._work / f"{name}.new"
        shutil.rmtree(staged, ignore_errors=True)
        staged.mkdir()
        try:
            counts = {table.name: _write(db, table, staged) for table in contents.tables}
            _write(db, contents.receipt(counts), staged)
            # Until now they had no ending, so that no search for Parquet files met half of one.
            for path in list(staged.iterdir()):
                path.rename(path.with_suffix(".parquet"))
            if final.exists():
                _keep_other_files(final, staged)
                _exchange(staged, final)
            else:
                staged.rename(final)
        finally:
            shutil.rmtree(staged, ignore_errors=True)

    def _path(self, study: str, table: str) -> Path:
        return self._folder / _folder_name(study) / f"{table}.parquet"

    def _ask(self, select: str, study: str, table: str) -> tuple[str, ...] | None:
        # Brackets keep DuckDB from taking a character of the path for a wildcard.
        path = "".join(f"[{c}]" if c in "*?[" else c for c in str(self._path(study, table)))
        with duckdb.connect(config=configuration()) as db:
            try:
                query = f"{select} from read_parquet(?, hive_partitioning = false)"
                return db.execute(query, [path]).fetchone()
            except duckdb.Error:
                return None


def _folder_name(study: str) -> str:
    """A study's name is the user's text, which must not lead out of the folder or be hidden."""
    name = "".join(c if c.isalnum() or c in " ,()" else quote(c, safe="") for c in study)
    return f"%2E{name[1:]}" if name.startswith(".") else name


def _write(db: Connection, table: PublishedTable, folder: Path) -> int:
    comments = {"table": table.comment, "columns": {name: COLUMNS[name] for name in table.columns}}
    metadata = f"kv_metadata {{netmig: {literal(json.dumps(comments))}}}"
    path = folder / table.name
    count = copy_rows(db, table.sql, path, f"format parquet, compression zstd, {metadata}")
    with path.open("rb+") as written:
        os.fsync(written.fileno())
    return count


def _keep_other_files(final: Path, staged: Path) -> None:
    """What an analyst put beside the study's files stays there, and so do the permissions."""

    def ours(folder: str, names: list[str]) -> list[str]:
        return [name for name in names if Path(folder) == final and (staged / name).exists()]

    shutil.copytree(final, staged, symlinks=True, ignore=ours, dirs_exist_ok=True)


def _exchange(staged: Path, final: Path) -> None:
    """Swap two folders in one step, or where the file system cannot, in two."""
    rename = getattr(ctypes.CDLL(None), "renameat2", None)
    if rename and rename(_AT_FDCWD, bytes(staged), _AT_FDCWD, bytes(final), _RENAME_EXCHANGE) == 0:
        return
    old = staged.with_suffix(".old")
    shutil.rmtree(old, ignore_errors=True)
    final.rename(old)
    try:
        staged.rename(final)
    except BaseException:
        old.rename(final)
        raise
    shutil.rmtree(old)
