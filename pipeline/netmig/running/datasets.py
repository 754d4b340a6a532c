"""Stores an input's facts, once for each content and reading options, with their checksums."""

import dataclasses
import json

from netmig import ingest
from netmig.audit.checksums import HASH_PROBE, checksum_of, totals_of
from netmig.estimate.plan.shape import Shape
from netmig.ingest.contract import STAGED_COLUMNS, Reading, Request
from netmig.warehouse.connection import Connection, rows, scalar
from netmig.warehouse.working_copy import WorkingCopy


def store(
    working_copy: WorkingCopy, request: Request, key: str, understood: dict[str, list[str]] | None
) -> tuple[int, Reading, int | None]:
    """An input's dataset and reading, and how many rows were stored: None if it was there."""
    db = working_copy.db
    known = rows(db, "select * from audit.datasets where dataset_key = ?", [key])
    if known and understood is None:
        return known[0]["dataset_id"], Reading(**json.loads(known[0]["reading"])), None
    reading = ingest.read_input(db, request)
    if understood is not None:
        understood[request.role] = ingest.describe(db, request, reading)
    # A pruned run's record keeps the ids of datasets that are gone.
    dataset_id = working_copy.next_id("audit.run_files", "dataset_id")
    dataset_id = max(dataset_id, working_copy.next_id("audit.datasets", "dataset_id"))
    tables = {}
    for table in reading.tables:
        columns = STAGED_COLUMNS[table]
        checked = f"select *, {checksum_of(columns)} as checksum from staged_{table}"
        working_copy.fill(f"input.{table}", checked, dataset_id=dataset_id)
        tables[table] = {"columns": columns, "totals": totals_of(db, table, dataset_id)}
    ingest.clear(db)
    record = {
        "dataset_id": dataset_id,
        "dataset_key": key,
        "reading": json.dumps(dataclasses.asdict(reading)),
        "checksums": json.dumps({"probe": scalar(db, HASH_PROBE), "tables": tables}),
    }
    working_copy.add("audit.datasets", [record])
    return dataset_id, reading, tables[reading.tables[0]]["totals"][0]  # type: ignore[index]


def censuses_read_twice(db: Connection, inputs: dict[str, Shape]) -> list[str]:
    """A warning for each pair of censuses that took the same lines of the same file."""

    def numbers(shape: Shape) -> object:
        sql = "select checksums from audit.datasets where dataset_id = ?"
        return json.loads(scalar(db, sql, [shape.dataset_id]))["tables"]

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
