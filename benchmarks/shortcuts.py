"""Spares a process that runs many small studies the work that is the same in each."""

import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from pathlib import Path
from typing import Any
from unittest.mock import patch

import duckdb

from netmig.progress import Progress
from netmig.warehouse.connection import Connection, revisions
from netmig.warehouse.publishing import editing
from netmig.warehouse.working_copy import WorkingCopy

# DuckDB may expand these as it parses them, by the state of the connection.
_EXPANDED = re.compile(r"\b(alter|copy|pivot|pragma)\b", re.IGNORECASE)
_THROWAWAY = {"force_compression": "uncompressed", "fsync_mode": "none"}
_execute, _open = Connection.execute, WorkingCopy.__init__


@cache
def empty_warehouse() -> bytes:
    """Making the tables and views takes longer than a small study, so it is done once."""
    with tempfile.TemporaryDirectory(prefix="netmig-trial-") as scratch:
        path = Path(scratch) / "empty.duckdb"
        with patch.object(WorkingCopy, "__init__", _open), editing(path, Progress()):
            pass
        return path.read_bytes()


@contextmanager
def ready_made_warehouses(contents: Callable[[], bytes] = empty_warehouse) -> Iterator[None]:
    """Within the block, a new warehouse starts as a copy of one that is already made.

    Warehouses are taken to be throwaway, and are neither compressed nor synced to the disk.
    """

    def open_ready_made(
        copy: WorkingCopy, path: Path, settings: dict[str, Any], revision: str | None
    ) -> None:
        if revision is None:
            path.write_bytes(contents())
        _open(copy, path, settings | _THROWAWAY, revision or revisions()[-1])

    with patch.object(WorkingCopy, "__init__", open_ready_made), patch("os.fsync", lambda _: None):
        yield


@contextmanager
def parsing_once() -> Iterator[None]:
    """Within the block, every connection reuses the statements that any has parsed.

    Parsing is up to a sixth of a small study. Each is still bound, planned and run each time.
    """
    with patch.object(Connection, "execute", _execute_parsed):
        yield


@lru_cache(maxsize=4096)
def _parsed(_: str) -> list[duckdb.Statement]:
    """Where a text's statements are kept. It is empty until the text is first run."""
    return []


def _execute_parsed(db: Connection, query: Any, parameters: Any = None) -> Connection:
    if not isinstance(query, str):
        return _execute(db, query, parameters)
    statements = _parsed(query)
    if not statements and not _EXPANDED.search(query):
        statements[:] = db.extract_statements(query)
    if not statements:
        return _execute(db, query, parameters)
    *earlier, last = statements
    for statement in earlier:
        _execute(db, statement)
    return _execute(db, last, parameters)
