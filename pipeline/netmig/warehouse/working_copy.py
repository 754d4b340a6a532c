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
SIDE_BY_SIDE = 3
TABLE_SCHEMAS = ("audit", "input", "estimate")


class WorkingCopy(Writer):
    """The run's own connection, and any work that is done beside it on others."""

    def __init__(self, path: Path, settings: dict[str, Any], revision: str | None) -> None:
        self.path = path
        self.discarded = False
        self.is_new = revision is None
        self._settings = settings
        self._threads = ThreadPoolExecutor(SIDE_BY_SIDE)
        self._side_work: list[Future[Any]] = []
        self._side_writers: set[Writer] = set()
        self._await_views: Callable[[], None] = lambda: None
        self._undescribed = [] if revision == revisions()[-1] else [*TABLE_SCHEMAS]
        importing_models()
        super().__init__(self._connect())
        try:
            if (revision or create_schema(self.db)) != revisions()[-1]:
                migrate(self.session)
            if not self.is_new:
                define_views(self.db)
            self.db.execute("commit; begin")
            if self.is_new:
                self._await_views = self.aside(_furnish)
                self._undescribed.remove("estimate")
        except BaseException:
            # Left open, DuckDB would hand this deleted file to the process's next run.
            self.close()
            raise

    def _connect(self) -> Connection:
        # The one checkpoint is at the end.
        return duckdb.connect(self.path, config=self._settings | {"checkpoint_threshold": "1TB"})

    def aside(self, work: Callable[[Writer], T], *, at_once: bool = True) -> Callable[[], T]:
        """Do some work in a transaction of its own, and give a function for its result.

        It begins in another thread `at_once`, or else when that function is called.
        """
        if not at_once:
            return partial(self._do_aside, work, self.db.cursor())
        self._side_work.append(self._threads.submit(self._do_aside, work, self.db.cursor()))
        return self._side_work[-1].result

    def _do_aside(self, work: Callable[[Writer], T], db: Connection) -> T:
        with contextlib.closing(Writer(db)) as writer:
            self._side_writers.add(writer)
            try:
                result = work(writer)
                db.execute("commit")
            finally:
                self._side_writers.remove(writer)
        return result

    def catch_up(self) -> None:
        """Wait for the work that is done aside, and commit, so as to see what it wrote."""
        wait(self._side_work)
        self._await_views()
        self.db.execute("commit; begin")

    def interrupt(self) -> None:
        """Stop the query that each connection is running."""
        for writer in (self, *self._side_writers):
            with contextlib.suppress(duckdb.Error):
                writer.db.interrupt()

    def undo(self) -> None:
        """Forget all that this connection wrote since it last caught up."""
        self.db.execute("rollback; begin")

    def discard(self) -> None:
        """Leave the published file alone."""
        self.discarded = True

    def compact(self) -> str | None:
        """Rewrite the file, since DuckDB reuses the space of deleted rows but does not free it.

        Says why, if it is left as it is: DuckDB cannot copy all that an analyst can make.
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
        self._undescribed = [*TABLE_SCHEMAS]
        define_views(self.db)
        return None

    def finish(self) -> None:
        """Leave all in the one file."""
        if not all(work.done() for work in self._side_work):
            self.catch_up()
        self._await_views()
        for schema in self._undescribed:
            describe_tables(self.db, schema)
        self.db.execute("commit; checkpoint")

    def close(self) -> None:
        """Stop the work aside, and close."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        while running := [work for work in self._side_work if not work.done()]:
            self.interrupt()
            wait(running, timeout=0.005)
        importing_models().join()
        super().close()


def _furnish(writer: Writer) -> None:
    """All of a new warehouse that storing the inputs neither needs nor touches."""
    define_views(writer.db)
    describe_tables(writer.db, "estimate")
