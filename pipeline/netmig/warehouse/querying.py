"""Runs an analyst's SQL so that it can change nothing."""

import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path

import duckdb

from netmig.errors import InputError
from netmig.progress import Progress
from netmig.warehouse.connection import Connection, literal
from netmig.warehouse.opening import reading

QUERY_OPENINGS = {"select", "from", "with", "pivot", "unpivot", "("}
_WORD = re.compile(rb"\w+|\S")


@contextmanager
def querying(
    path: Path, sql: str, parameters: Sequence[object] = (), progress: Progress | None = None
) -> Iterator[Connection]:
    """The result of one query, ready to fetch."""
    with (
        tempfile.TemporaryDirectory(prefix="netmig-") as spill,
        reading(path, progress, upgrade=False) as db,
    ):
        # DuckDB lets a query read the folder that it spills to, which would be ./.tmp.
        db.execute(f"set temp_directory = {literal(spill)}")
        # A read-only database still lets COPY and some functions write files.
        db.execute("set enable_external_access = false; set lock_configuration = true")
        try:
            if not _only_reads(db, sql):
                raise InputError(
                    "Give one query that only reads, such as a SELECT. To keep tables or views of "
                    "your own in the warehouse, open it with DuckDB."
                )
            yield db.execute(sql, list(parameters))
        except (duckdb.OutOfMemoryException, duckdb.InterruptException):
            raise
        except duckdb.Error as error:
            raise InputError(f"The query failed: {error}") from None


def _only_reads(db: Connection, sql: str) -> bool:
    statements = db.extract_statements(sql)
    if len(statements) != 1:
        return False
    kind, tokens = statements[0].type, _tokens(sql.encode())
    words = [word for word, _ in tokens]
    if kind == duckdb.StatementType.EXPLAIN:
        # EXPLAIN ANALYZE runs its statement.
        start = words.index("explain") + 1
        if words[start] in ("analyze", "analyse"):
            start += 1
        elif words[start] == "(" and words[start + 1] not in QUERY_OPENINGS:
            start = words.index(")") + 1
        return start < len(tokens) and _only_reads(db, sql.encode()[tokens[start][1] :].decode())
    # A WITH clause can hold a COPY, and the whole still counts as a SELECT.
    for before, (bracket, word) in zip(words, pairwise(words[1:]), strict=False):
        if before in ("as", "materialized") and (bracket, word) == ("(", "copy"):
            return False
    # A PIVOT is two statements, of which the first finds its columns.
    is_pivot = kind == duckdb.StatementType.MULTI and words[0] in QUERY_OPENINGS
    return is_pivot or kind == duckdb.StatementType.SELECT


def _tokens(sql: bytes) -> list[tuple[str, int]]:
    """Each token's first word or sign, and its offset. Comments are left out."""
    return [
        (found[0].decode(errors="replace").lower(), offset)
        for offset, kind in duckdb.tokenize(sql.decode())
        if kind != duckdb.token_type.comment and (found := _WORD.match(sql, offset))
    ]
