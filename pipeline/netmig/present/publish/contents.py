"""The tables that are published for one run: its views, and its record."""

import json
import socket
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path

from netmig import bundled
from netmig.audit.fingerprint import digest
from netmig.audit.history import find_run
from netmig.errors import InputError
from netmig.warehouse.connection import Connection, literal, scalar
from netmig.warehouse.views import RESULTS, one_run_sql, purpose, view_sql

RUNS = "runs"
RECORDS = ("run_files", "run_checks", "run_messages")
# Every table has these, and `runs` gives their warehouse and fingerprint. Repeated in each row,
# those two would be a third of the target.
ORIGIN = ("study", "run_id")
# Views that have no rows unless the run has this step. DuckDB would work out every cell to find so.
_NEEDED_STEPS = {
    "regional_estimates": "area_regions",
    "regional_totals": "area_regions",
    "survival_comparison": "life_table_rates",
    "regional_comparison": "life_table_rates",
    "difference_distribution": "life_table_rates",
}
# The views that are slow to sort. They sum nothing, so the order cannot move a last digit.
_BY_CELL = ("estimates", "sensitivity")
# These add up cells in their sorted order. In other views, another plan could move a last digit.
_SUMS_OF_SORTED_CELLS = ("area_totals",)


@dataclass(frozen=True)
class PublishedTable:
    """A query of the warehouse, with DuckDB's type for each column."""

    name: str
    comment: str
    sql: str
    columns: dict[str, str]


@dataclass(frozen=True)
class Receipt:
    """What a target's table `runs` says was published."""

    warehouse: str
    stamp: str
    row_counts: dict[str, int]

    @classmethod
    def of(cls, warehouse: str, stamp: str, row_counts: str) -> "Receipt":
        """From the columns of that name."""
        return cls(warehouse, stamp, json.loads(row_counts))


@dataclass(frozen=True)
class Contents:
    """All that a target is to hold of one study."""

    study: str
    run_id: int
    warehouse: str
    # Changes with the run, and with the release that defines the views.
    stamp: str
    tables: list[PublishedTable]
    runs: PublishedTable

    def receipt(self, row_counts: dict[str, int]) -> PublishedTable:
        """The table `runs`, which is written last, with the number of rows in each other table."""
        counts = literal(json.dumps(row_counts))
        return replace(
            self.runs, sql=f"select * replace ({counts} as row_counts) from ({self.runs.sql})"
        )


def contents_of(db: Connection, warehouse: Path, study: str, *, in_order: bool) -> Contents:
    """The tables of a study's current run. Unless `in_order`, their rows come in any order."""
    run = find_run(db, study)
    if run["study"] != study:
        raise InputError(f"Only current runs are published, so name the study: {run['study']}.")
    path = str(warehouse.resolve())
    stamp = digest(path, run["run_id"], run["fingerprint"], run["finished_at"], version("netmig"))

    def record(name: str, more: str = "") -> PublishedTable:
        sql = (bundled.SQL / "publish" / f"{name}.sql").read_text(encoding="utf-8")
        query = f"select *{more} from (\n{sql}\n) where run_id = {run['run_id']:d}"
        return PublishedTable(name, purpose(sql), query, _columns(db, query))

    tables = [_view(db, name, run["run_id"], in_order) for name in RESULTS]
    sent = (
        f", {literal(path)} as warehouse, {literal(run['fingerprint'])} as fingerprint"
        f", {literal(socket.gethostname())} as host, {literal(stamp)} as stamp, '' as row_counts, "
        "make_timestamp(epoch_us(now())) as sent_at"
    )
    runs = record(RUNS, sent)
    return Contents(study, run["run_id"], path, stamp, [*tables, *map(record, RECORDS)], runs)


def _view(db: Connection, name: str, run_id: int, in_order: bool) -> PublishedTable:
    """With the quickest query that gives the view's rows of one run."""
    columns = _columns(db, f"history.{name}")
    step = _NEEDED_STEPS.get(name)
    if step and not scalar(db, f"select count(*) from estimate.{step} where run_id = {run_id:d}"):
        nulls = ", ".join(f'null::{kind} as "{column}"' for column, kind in columns.items())
        query = f"select {nulls} limit 0"
    elif name in _BY_CELL:
        query = one_run_sql(name, run_id, in_order=in_order)
    elif name in _SUMS_OF_SORTED_CELLS:
        query = one_run_sql(name, run_id, in_order=True)
    else:
        query = f"select * from history.{name} where run_id = {run_id:d}"
    return PublishedTable(name, purpose(view_sql(name)), query, columns)


def _columns(db: Connection, relation: str) -> dict[str, str]:
    return {row[0]: row[1] for row in db.execute(f"describe {relation}").fetchall()}
