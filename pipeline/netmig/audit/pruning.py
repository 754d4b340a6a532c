"""Drops old runs' rows, and keeps their records."""

import datetime as dt
from pathlib import Path

from netmig.audit.history import find_run
from netmig.progress import Progress
from netmig.warehouse.connection import Connection, Row, now, rows
from netmig.warehouse.models import metadata
from netmig.warehouse.publishing import editing


def prunable_runs(db: Connection, keep: int, days: int, study: str | None) -> list[Row]:
    """The published runs that are not current, among a study's latest `keep`, or too recent."""
    if study:
        find_run(db, study, whole=False)
    return rows(
        db,
        """select run_id, study, finished_at, note from main.runs
        where status = 'published' and pruned_at is null and study = coalesce($study, study)
        qualify row_number() over (partition by study order by run_id desc) > $keep
            and not is_current and finished_at <= $before
        order by run_id""",
        {"study": study, "keep": keep, "before": now() - dt.timedelta(days=min(days, 100_000))},
    )


def prune_runs(path: Path, run_ids: list[int], progress: Progress) -> list[int]:
    """Prune those of the runs that have not become current since they were chosen."""
    with editing(path, progress) as working_copy:
        db = working_copy.db
        chosen = db.execute(
            """update audit.runs set pruned_at = ? where run_id in (
                select run_id from main.runs
                where list_contains(?, run_id) and not is_current and pruned_at is null
            ) returning run_id""",
            [now(), run_ids],
        ).fetchall()
        db.execute(
            """delete from audit.datasets where dataset_id not in (
                select dataset_id from audit.run_files join audit.runs using (run_id)
                where pruned_at is null and dataset_id is not null
            )"""
        )
        unwanted = {
            "estimate": "run_id in (select run_id from audit.runs where pruned_at is not null)",
            "input": "dataset_id not in (select dataset_id from audit.datasets)",
        }
        for name, table in metadata.tables.items():
            if table.schema in unwanted:
                db.execute(f"delete from {name} where {unwanted[table.schema]}")
        if obstacle := working_copy.compact():
            progress.notice(
                "Later runs will reuse the space, but the file cannot shrink, as DuckDB could not "
                f"copy one of your own tables or views: {obstacle}"
            )
    return [run_id for (run_id,) in chosen]
