"""Runs an analyst's SQL so that it can change nothing."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import duckdb

from netmig.errors import InputError
from netmig.progress import Progress
from netmig.warehouse.connection import Connection, reading


@contextmanager
def querying(
    path: Path, sql: str, parameters: Sequence[object] = (), progress: Progress | None = None
) -> Iterator[Connection]:
    """The result of one query, ready to fetch."""
    with reading(path, progress, upgrade=False) as db:
        # A read-only database still lets COPY and some functions write files, itself included.
        db.execute("set enable_external_access = false; set lock_configuration = true")
        try:
            statements = db.extract_statements(sql)
            if len(statements) != 1 or not _only_reads(db, statements[0]):
                raise InputError(
                    "Give one query that only reads, such as a SELECT. To keep tables or views of "
                    "your own in the warehouse, open it with DuckDB."
                )
            yield db.execute(sql, list(parameters))
        except (duckdb.OutOfMemoryException, duckdb.InterruptException):
            raise
        except duckdb.Error as error:
            raise InputError(f"The query failed: {error}") from None


def _only_reads(db: Connection, statement: duckdb.Statement) -> bool:
    if statement.type == duckdb.StatementType.EXPLAIN:
        # EXPLAIN ANALYZE runs its statement.
        words = statement.query.split(maxsplit=2)
        explained = words[2:] if words[1].lower() == "analyze" else words[1:]
        return all(_only_reads(db, inner) for inner in db.extract_statements(" ".join(explained)))
    return statement.type == duckdb.StatementType.SELECT
