"""Stores an input's facts, once for each content and reading options, with their checksums."""

import dataclasses
import json
import time
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import NamedTuple

from netmig import ingest
from netmig.audit.checksums import HASH_PROBE, checksum_of, totals_of
from netmig.audit.fingerprint import dataset_key
from netmig.estimate.plan.inputs import StoredInput
from netmig.ingest.contract import STAGED_COLUMNS, Reading, Request, SourceFile
from netmig.warehouse.connection import Connection, rows, scalar
from netmig.warehouse.working_copy import WorkingCopy
from netmig.warehouse.writer import Writer

Reader = Callable[[Connection, Request], Reading]
# Larger inputs are read one at a time. They keep DuckDB's own threads busy, and need its memory.
SIDE_BY_SIDE_BYTES = 100_000_000


class Stored(NamedTuple):
    """An input in the warehouse."""

    dataset_id: int
    reading: Reading
    # None if an earlier run stored it.
    row_count: int | None = None
    seconds: float = 0
    description: tuple[str, ...] = ()


class Datasets:
    """The inputs of one run, which are stored side by side, each in a transaction of its own."""

    def __init__(self, working_copy: WorkingCopy, *, describe: bool) -> None:
        self._working_copy, self._describe = working_copy, describe
        # A pruned run's record keeps the ids of datasets that are gone.
        tables = ("audit.run_files", "audit.datasets")
        self._first_id = max(working_copy.next_id(table, "dataset_id") for table in tables)

    def begin(self, requests: list[Request]) -> list[Callable[[], Stored]]:
        """For each input, a function that waits until it is stored."""
        stored = "select dataset_key, dataset_id, reading from audit.datasets"
        known = {row["dataset_key"]: row for row in rows(self._working_copy.db, stored)}
        keys = [dataset_key(request) for request in requests]
        new = [request for request, key in zip(requests, keys, strict=True) if key not in known]
        small = (
            sum(_unpacked_size(f) for request in new for f in request.files) < SIDE_BY_SIDE_BYTES
        )
        ids = count(self._first_id)
        waits: list[Callable[[], Stored]] = []
        for request, key in zip(requests, keys, strict=True):
            if row := known.get(key):
                reading = Reading(**json.loads(row["reading"]))
                waits.append(partial(Stored, row["dataset_id"], reading))
            else:
                # The readers are imported here, and not by several threads at once.
                store = partial(self._store, ingest.read_input, request, key, next(ids))
                waits.append(self._working_copy.submit(store, at_once=small))
        return waits

    def forget(self) -> None:
        """Delete what was stored for a run that failed."""
        for table in ("audit.datasets", *(f"input.{name}" for name in STAGED_COLUMNS)):
            self._working_copy.db.execute(
                f"delete from {table} where dataset_id >= {self._first_id:d}"
            )

    def _store(
        self, read: Reader, request: Request, key: str, dataset_id: int, writer: Writer
    ) -> Stored:
        db, began = writer.db, time.perf_counter()
        reading = read(db, request)
        description = ingest.describe(db, request, reading) if self._describe else []
        tables, counts = {}, []
        for table in reading.tables:
            columns = STAGED_COLUMNS[table]
            checked = f"select *, {checksum_of(columns)} as checksum from staged_{table}"
            counts.append(writer.fill(f"input.{table}", checked, dataset_id=dataset_id))
            tables[table] = {"columns": columns, "totals": totals_of(db, table, dataset_id)}
        record = {
            "dataset_id": dataset_id,
            "dataset_key": key,
            "reading": json.dumps(dataclasses.asdict(reading)),
            "checksums": json.dumps({"probe": scalar(db, HASH_PROBE), "tables": tables}),
        }
        writer.add("audit.datasets", [record])
        return Stored(dataset_id, reading, counts[0], time.perf_counter() - began, (*description,))


def _unpacked_size(file: SourceFile) -> int:
    """Roughly: tables of figures pack about tenfold."""
    return file.size * (1 if file.path.suffix.lower() in (".csv", ".tsv", ".txt") else 10)


def censuses_read_twice(db: Connection, inputs: dict[str, StoredInput]) -> list[str]:
    """A warning for each pair of censuses that took the same lines of the same file."""

    def numbers(stored: StoredInput) -> object:
        sql = "select checksums from audit.datasets where dataset_id = ?"
        return json.loads(scalar(db, sql, [stored.dataset_id]))["tables"]

    warnings = []
    for role, first in inputs.items():
        second = inputs.get(f"{role.removesuffix('_start')}_end")
        one_file = second and [f.path for f in first.files] == [f.path for f in second.files]
        if second and one_file and numbers(first) == numbers(second):
            warnings.append(
                f"{role} and {second.role} are the same lines of {first.files[0].name}, so the "
                "population seems not to have changed. Give each its own file, sheet or year."
            )
    return warnings
