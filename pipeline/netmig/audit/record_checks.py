"""Holds a run's record, which the views and `explain` read, against its seals and itself."""

import json
from collections import defaultdict
from collections.abc import Iterator

from netmig.audit.differences import Difference
from netmig.audit.fingerprint import digest, text_digest
from netmig.audit.seals import PUBLICATION, current_seals
from netmig.warehouse.connection import Connection, Row, rows

_FROM_STUDY = {"study": "name", "title": "title", "census_start": "start", "census_end": "end"}
_FROM_METHOD = ("survival", "rate_base", "rate_per")
_PLANNED_OTHERWISE = ("adjustment", "children")


def stored_seals(db: Connection, run_id: int) -> dict[str, str]:
    """A run's seals. One of the first schema has none, or those of later publications alone."""
    found = db.execute("select sealed, seal from audit.seals where run_id = ?", [run_id])
    return dict(found.fetchall())


def is_sealed(seals: dict[str, str]) -> bool:
    """Whether some seals are of a whole record."""
    return any(not name.startswith(PUBLICATION) for name in seals)


def record_differences(db: Connection, run: Row, seals: dict[str, str]) -> Iterator[Difference]:
    """All that has changed in a run's record."""
    cell = f"run {run['run_id']}"
    current = current_seals(db, run["run_id"])
    published = {name for name in current if name.startswith(PUBLICATION)}
    # Columns that a later schema added have no seals.
    for name in sorted(seals.keys() | (published if is_sealed(seals) else set())):
        if seals.get(name) != current.get(name):
            table, _, column = name.partition(".")
            yield Difference(f"audit.{table}", cell, column, "altered", "as it was written")
    try:
        yield from _disagreements(db, run, cell)
        if not is_sealed(seals) and _first_fingerprint(db, run) != run["fingerprint"]:
            what = "its files, settings, code or seals"
            yield Difference("audit.run_files", f"{cell}, {what}", "", "altered", "its fingerprint")
    except (ValueError, LookupError, TypeError, AttributeError):
        yield Difference("audit.runs", cell, "plan, settings or options", "unreadable", "JSON")
    checks = rows(
        db,
        """select name, sql, sql_sha256 from audit.checks
        left join audit.statements using (sql_sha256) where run_id = ? order by name""",
        [run["run_id"]],
    )
    for check in checks:
        if text_digest(check["sql"] or "") != check["sql_sha256"]:
            yield Difference("audit.statements", check["name"], "sql", "altered", None)


def _disagreements(db: Connection, run: Row, cell: str) -> Iterator[Difference]:
    """Where the record has a value twice, the copies must agree."""
    study, planned = json.loads(run["settings"]), json.loads(run["plan"])["settings"]
    for column, key in _FROM_STUDY.items():
        if (run[column] and str(run[column])) != study[key]:
            yield Difference("audit.runs", cell, column, run[column], study[key])
    for column in _FROM_METHOD:
        if run[column] != planned[column]:
            yield Difference("audit.runs", cell, column, run[column], planned[column])
    for key, asked in study["method"].items():
        if key not in _PLANNED_OTHERWISE and planned.get(key, asked) != asked:
            yield Difference("audit.runs", cell, f"plan, {key}", planned[key], asked)
    for file in rows(db, "select * from audit.run_files where run_id = ?", [run["run_id"]]):
        used = planned.get(f"{file['role']}_dataset", file["dataset_id"])
        if used != file["dataset_id"]:
            yield Difference(
                "audit.run_files", file["role"], "dataset_id", file["dataset_id"], used
            )
    sql = "select distinct study from audit.publications where run_id = ?"
    studies = [row["study"] for row in rows(db, sql, [run["run_id"]])]
    if studies != [study["name"]]:
        yield Difference("audit.publications", cell, "study", studies, [study["name"]])


def _first_fingerprint(db: Connection, run: Row) -> str:
    """The fingerprint as the first schema made it, which stands in for seals in its runs."""
    contents = defaultdict(list)
    sql = "select * from audit.run_files where run_id = ? order by file_number"
    for file in rows(db, sql, [run["run_id"]]):
        contents[file["role"]].append(
            (file["file_name"], file["sha256"], json.loads(file["options"]))
        )
    return digest(json.loads(run["settings"]), contents, run["code_sha256"])
