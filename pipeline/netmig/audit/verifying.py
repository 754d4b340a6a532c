"""Recomputes a run from the warehouse alone.

The run's record is held against its seals, and its inputs against the checksums made when they were
read. Each step is recomputed, by the SQL that the run recorded, from the stored steps before it; so
the first difference is the fault.
"""

import json
import re
from dataclasses import dataclass, field

import duckdb

from netmig.audit.checksums import HASH_PROBE, checksum_of, totals_of
from netmig.audit.differences import Difference
from netmig.audit.fingerprint import text_digest
from netmig.audit.history import find_run, steps_of
from netmig.audit.record_checks import is_sealed, record_differences, stored_seals
from netmig.estimate.step import Step
from netmig.estimate.workspace import define, open_workspace, step_tables
from netmig.warehouse.connection import Connection, Row, rows, scalar
from netmig.warehouse.models import metadata

SHOWN_CELLS = 5
# Parallel sums of doubles vary in their last digits.
RELATIVE_NOISE = 1e-12
PEOPLE_NOISE = 1e-7
RATIO_NOISE = 1e-10
_PEOPLE = re.compile("population|migration$|births|deaths|increase|gap|women|weight_sum")


@dataclass
class Verification:
    """How much was compared, and what differed."""

    run_id: int
    input_rows: int = 0
    steps: int = 0
    step_rows: int = 0
    # A run of the first schema has no seals, so its messages and times cannot be verified.
    is_sealed: bool = True
    differences: list[Difference] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def verify_run(db: Connection, name: str | int) -> Verification:
    """Compare the record, and every input and step, of a run."""
    run = find_run(db, name)
    result = Verification(run["run_id"])
    seals = stored_seals(db, run["run_id"])
    result.is_sealed = is_sealed(seals)
    result.differences += record_differences(db, run, seals)
    # The steps are recomputed by the record, so they cannot be judged by one that has changed.
    if result.differences:
        return result
    _verify_inputs(db, result)
    try:
        open_workspace(db, run["plan"], run["run_id"])
    except (duckdb.DataError, duckdb.ProgrammingError, LookupError, ValueError) as error:
        result.differences.append(Difference("audit.runs", "plan", "plan", None, str(error)))
        return result
    steps = steps_of(db, run["run_id"])
    for step in steps:
        if text_digest(step["sql"] or "") != step["sql_sha256"]:
            result.differences.append(
                Difference("audit.statements", step["name"], "sql", "altered", None)
            )
            return result
        try:
            if step["kind"] == "table":
                _verify_step(db, step, result)
            else:
                define(db, Step(step["name"], step["kind"], step["sql"]))
        except (duckdb.DataError, duckdb.ProgrammingError) as error:
            table = f"estimate.{step['name']}"
            result.differences.append(Difference(table, "all rows", "", None, str(error)))
    for table in sorted(set(step_tables()) - {step["name"] for step in steps}):
        if count := scalar(db, f"select count(*) from {table}"):
            result.differences.append(Difference(f"estimate.{table}", "all rows", "rows", count, 0))
    return result


def _verify_inputs(db: Connection, result: Verification) -> None:
    datasets = rows(
        db,
        """select dataset_id, min(role) as role, any_value(checksums) as checksums
        from audit.run_files left join audit.datasets using (dataset_id)
        where run_id = ? group by dataset_id order by dataset_id""",
        [result.run_id],
    )
    for dataset in datasets:
        if not dataset["checksums"]:
            result.differences.append(
                Difference("audit.datasets", dataset["role"], "", None, "a row")
            )
            continue
        recorded = json.loads(dataset["checksums"])
        comparable = recorded["probe"] == scalar(db, HASH_PROBE)
        if not comparable:
            result.warnings.append(
                f"The input {dataset['role']} has checksums from a DuckDB with another hash "
                "function. It was verified only through the steps that use it."
            )
        for table, known in recorded["tables"].items():
            found = totals_of(db, table, dataset["dataset_id"])
            result.input_rows += found[0]
            altered = _altered_rows(db, table, known["columns"], dataset) if comparable else []
            result.differences += altered
            if found != known["totals"] and not altered:
                sums = "rows, and the sum of their checksums"
                result.differences.append(
                    Difference(f"input.{table}", dataset["role"], sums, found, known["totals"])
                )


def _altered_rows(
    db: Connection, table: str, columns: dict[str, str], dataset: Row
) -> list[Difference]:
    altered = rows(
        db,
        f"""select * exclude (dataset_id, checksum) from input.{table}
        where dataset_id = ? and checksum != {checksum_of(columns)}
        order by all limit {SHOWN_CELLS}""",
        [dataset["dataset_id"]],
    )
    differences = []
    for row in altered:
        keys = _spelled_out(db, row, dataset["dataset_id"]) if table == "numbers" else row
        cell = f"{dataset['role']}, {_worded(keys)}"
        differences.append(
            Difference(f"input.{table}", cell, "checksum", row.get("value"), "not as read")
        )
    return differences


def _spelled_out(db: Connection, keys: Row, dataset_id: int | None = None) -> Row:
    """The keys, with what a cell's or a class's number stands for."""
    found = []
    if "cell_id" in keys:
        sql = "select area, sex, subgroup, age_start from cohorts where cell_id = ?"
        found = rows(db, sql, [keys["cell_id"]])
    elif "class_id" in keys:
        sql = """select sex, subgroup, age_start, period_start from input.classes
            where dataset_id = ? and class_id = ?"""
        found = rows(db, sql, [dataset_id, keys["class_id"]])
    return {k: v for k, v in (keys | found[0]).items() if not k.endswith("_id")} if found else keys


def _verify_step(db: Connection, step: Row, result: Verification) -> None:
    name = step["name"]
    table = metadata.tables[f"estimate.{name}"]
    grain = [key for key in table.info["grain"] if key != "run_id"]
    values = [column for column in table.columns if column.name not in table.info["grain"]]
    db.execute(f"create or replace temp table recomputed as select * from {name} limit 0")
    count = scalar(db, f"insert into recomputed by name\n{step['sql']}")
    result.steps += 1
    result.step_rows += count
    differs = {
        column.name: _differs(column.name, column.type.python_type is float) for column in values
    }
    keys = ", ".join(f"coalesce(a.{key}, b.{key}) as {key}" for key in grain)
    sides = ", ".join(
        f"[a.{c}::varchar, b.{c}::varchar, ({test})::varchar] as {c}" for c, test in differs.items()
    )
    found = rows(
        db,
        f"""select {keys}, a.present as is_stored, b.present as is_recomputed, {sides}
        from (select *, true as present from {name}) as a
        full join (select *, true as present from recomputed) as b
            on {" and ".join(f"a.{key} is not distinct from b.{key}" for key in grain)}
        where a.present is null or b.present is null or {" or ".join(differs.values())}
        order by all limit {SHOWN_CELLS}""",
    )
    for row in found:
        cell = _worded(_spelled_out(db, {key: row[key] for key in grain}))
        if row["is_stored"] and row["is_recomputed"]:
            changed = [(column, *row[column][:2]) for column in differs if row[column][2] == "true"]
        else:
            changed = [
                (
                    "",
                    *(
                        "a row" if row[side] else "no row"
                        for side in ("is_stored", "is_recomputed")
                    ),
                )
            ]
        result.differences += [Difference(table.fullname, cell, *change) for change in changed]
    stored = scalar(db, f"select count(*) from {name}")
    if stored != count and not found:
        result.differences.append(Difference(table.fullname, "all rows", "rows", stored, count))


def _differs(column: str, is_double: bool) -> str:
    unequal = f"a.{column} is distinct from b.{column}"
    if not is_double:
        return unequal
    noise = PEOPLE_NOISE if _PEOPLE.search(column) else RATIO_NOISE
    close = f"abs(a.{column} - b.{column}) <= {noise} + {RELATIVE_NOISE} * abs(b.{column})"
    return f"({unequal} and not coalesce({close}, false))"


def _worded(keys: Row) -> str:
    return ", ".join(
        f"{key} {value}" for key, value in keys.items() if value is not None and key != "value"
    )
