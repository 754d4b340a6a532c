"""Digests of a run's record, made when it is written, so that a later change to it is found."""

from netmig.audit.fingerprint import digest
from netmig.warehouse.connection import Connection, Row, rows

PUBLICATION = "publications."
_OF_RUN = ("runs", "run_files", "steps", "checks", "offending_rows", "messages")
_DATASETS = "dataset_id in (select dataset_id from audit.run_files where run_id = ?)"
# Pruning sets this, and a pruned run is not verified.
_CHANGES = {"runs.pruned_at"}


def record_seals(db: Connection, run_id: int) -> list[Row]:
    """A row of audit.seals for each column of a run's record, and of its inputs' records."""
    from netmig.warehouse.models import metadata

    seals = []
    for table, where in {**dict.fromkeys(_OF_RUN, "run_id = ?"), "datasets": _DATASETS}.items():
        grain = ", ".join(metadata.tables[f"audit.{table}"].info["grain"])
        found = db.execute(f"select * from audit.{table} where {where} order by {grain}", [run_id])
        columns, values = [column[0] for column in found.description], found.fetchall()
        seals += [
            {"run_id": run_id, "sealed": name, "seal": digest([row[number] for row in values])}
            for number, column in enumerate(columns)
            if (name := f"{table}.{column}") not in _CHANGES
        ]
    return seals


def publication_seal(publication: Row) -> Row:
    """The row of audit.seals for a row of audit.publications."""
    keys = ("publication_id", "study", "run_id", "published_at", "run_by", "note")
    return {
        "run_id": publication["run_id"],
        "sealed": f"{PUBLICATION}{publication['publication_id']}",
        "seal": digest([publication[key] for key in keys]),
    }


def current_seals(db: Connection, run_id: int) -> dict[str, str]:
    """The seals that a run's record would get as it is now."""
    published = rows(db, "select * from audit.publications where run_id = ?", [run_id])
    seals = record_seals(db, run_id) + [publication_seal(row) for row in published]
    return {row["sealed"]: row["seal"] for row in seals}
