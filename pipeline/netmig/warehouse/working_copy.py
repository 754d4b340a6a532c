"""The working copy of the warehouse: migrated, open for writing, and not yet published."""

import contextlib
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import duckdb

from netmig.warehouse.connection import Connection, literal, revisions
from netmig.warehouse.migrating import create_schema, migrate
from netmig.warehouse.views import define_views, describe_tables
from netmig.warehouse.writer import Writer, importing_models

T = TypeVar("T")
# Two inputs and the views. Each leaves a core idle about half the time.
WORKER_THREADS = 3
TABLE_SCHEMAS = ("audit", "input", "estimate")
# Statements, since DuckDB ignores the disabled methods in a connection's config.
_WRITING = """
    -- The one checkpoint is at the end.
    set checkpoint_threshold = '1TB';
    -- Labels repeat, so a dictionary packs them as well. Trying FSST on each column takes time.
    set disabled_compression_methods = 'fsst';
    -- Rows are written out while they are in the processor's cache, and their memory is used again.
    set write_buffer_row_group_count = 1
"""


class WorkingCopy(Writer):
    """The run's own connection, and the worker threads that write on connections of their own."""

    def __init__(self, path: Path, settings: dict[str, Any], revision: str | None) -> None:
        self.path = path
        self.discarded = False
        self.is_new = revision is None
        self._settings = settings
        self._threads = ThreadPoolExecutor(WORKER_THREADS)
        self._futures: list[Future[Any]] = []
        self._thread_writers: set[Writer] = set()
        self._await_views: Callable[[], None] = lambda: None
        self._schemas_to_comment = [] if revision == revisions()[-1] else [*TABLE_SCHEMAS]
        importing_models()
        super().__init__(self._connect())
        try:
            if (revision or create_schema(self.db)) != revisions()[-1]:
                migrate(self.db)
            if not self.is_new:
                define_views(self.db)
            self.db.execute("commit; begin")
            if self.is_new:
                self._await_views = self.submit(_create_views)
                self._schemas_to_comment.remove("estimate")
        except BaseException:
            # Left open, DuckDB would hand this deleted file to the process's next run.
            self.close()
            raise

    def _connect(self) -> Connection:
        return duckdb.connect(self.path, config=self._settings).execute(_WRITING)

    def submit(self, work: Callable[[Writer], T], *, at_once: bool = True) -> Callable[[], T]:
        """Run `work` in a transaction of its own, and return a function that awaits its result.

        It begins in another thread `at_once`, or else when that function is called.
        """
        if not at_once:
            return partial(self._run_in_transaction, work, self.db.cursor())
        self._futures.append(self._threads.submit(self._run_in_transaction, work, self.db.cursor()))
        return self._futures[-1].result

    def _run_in_transaction(self, work: Callable[[Writer], T], db: Connection) -> T:
        with contextlib.closing(Writer(db)) as writer:
            self._thread_writers.add(writer)
            try:
                result = work(writer)
                db.execute("commit")
            finally:
                self._thread_writers.remove(writer)
        return result

    def catch_up(self) -> None:
        """Wait for all submitted work, and commit, so that this connection sees what it wrote."""
        wait(self._futures)
        self._await_views()
        self.db.execute("commit; begin")

    def interrupt(self) -> None:
        """Stop the query that each connection is running."""
        for writer in (self, *self._thread_writers):
            with contextlib.suppress(duckdb.Error):
                writer.db.interrupt()

    def undo(self) -> None:
        """Roll back all that this connection wrote since the last `catch_up`."""
        self.db.execute("rollback; begin")

    def discard(self) -> None:
        """Mark the copy to be thrown away, so that the published file stays unchanged."""
        self.discarded = True

    def compact(self) -> str | None:
        """Rewrite the file, since DuckDB reuses the space of deleted rows but does not free it.

        Return the reason if it cannot: DuckDB cannot copy every object that an analyst can create.
        """
        self.db.commit()
        compacted = self.path.with_name("compacted.duckdb")
        self.db.execute(f"attach {literal(compacted)} as compacted (storage_version 'v1.0.0')")
        try:
            self.db.execute(f"copy from database {self.path.stem} to compacted")
        except (duckdb.IntegrityError, duckdb.ProgrammingError, duckdb.NotSupportedError) as error:
            self.db.execute("detach compacted; begin")
            return str(error)
        self.db.execute("detach compacted; checkpoint")
        super().close()
        compacted.replace(self.path)
        super().__init__(self._connect())
        self._schemas_to_comment = [*TABLE_SCHEMAS]
        define_views(self.db)
        return None

    def finish(self) -> None:
        """Commit and checkpoint, so that the database file is complete without its log."""
        if not all(work.done() for work in self._futures):
            self.catch_up()
        self._await_views()
        for schema in self._schemas_to_comment:
            describe_tables(self.db, schema)
        self.db.execute("commit; checkpoint")

    def close(self) -> None:
        """Cancel any submitted work, and close."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        while running := [work for work in self._futures if not work.done()]:
            self.interrupt()
            wait(running, timeout=0.005)
        importing_models().join()
        super().close()


def _create_views(writer: Writer) -> None:
    """Create the views and the comments of `estimate`, which storing the inputs does not touch."""
    define_views(writer.db)
    describe_tables(writer.db, "estimate")
