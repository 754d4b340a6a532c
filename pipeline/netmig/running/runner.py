"""Runs a study: finds its files, skips it if nothing changed, else computes and publishes it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import duckdb

from netmig import ingest
from netmig.audit.fingerprint import run_fingerprint
from netmig.audit.summary import RunSummary, summarise
from netmig.errors import NetmigError
from netmig.ingest.contract import SourceFile
from netmig.progress import Progress
from netmig.running.orchestrator import Orchestrator
from netmig.study import Study
from netmig.warehouse.connection import Connection, attach, now, revision_of, revisions
from netmig.warehouse.publishing import clear_leftovers, editing

if TYPE_CHECKING:
    from netmig.running.record import RunRecord
    from netmig.warehouse.working_copy import WorkingCopy


@dataclass(frozen=True)
class RunOptions:
    """How to run, as opposed to what."""

    warehouse: Path
    data_dir: Path | None = None
    force: bool = False
    note: str | None = None
    memory_limit: str | None = None
    # Ask again for files that were downloaded before.
    refresh: bool = False
    progress: Progress = field(default_factory=Progress)
    orchestrator: Orchestrator = field(default_factory=Orchestrator)


def run_study(study: Study, options: RunOptions) -> RunSummary:
    """Bring the study's estimates up to date. A failure is recorded, then raised."""
    started_at = now()
    files: dict[str, list[SourceFile]] = {}
    fingerprint, failure = None, None
    try:
        files = locate_inputs(study, options)
        fingerprint = run_fingerprint(study, files)
    except NetmigError as error:
        if not options.warehouse.exists():
            raise
        failure = error
    if fingerprint and not options.force and (summary := _unchanged(study, fingerprint, options)):
        return summary

    options.progress.stage(f"{study.name}: open the warehouse")
    with editing(options.warehouse, options.progress, options.memory_limit) as working_copy:
        from netmig.running.record import RunRecord, make_current

        # Looked for again, as another run may have published while this one waited.
        same = None if options.force else _same_run(working_copy.db, study, fingerprint)
        if same:
            run_id, is_current = same
            if not is_current:
                make_current(working_copy, study.name, run_id, options.note)
            return summarise(working_copy.db, run_id, "unchanged" if is_current else "restored")
        record = RunRecord(
            study,
            working_copy.next_id("audit.runs", "run_id"),
            started_at,
            options.note,
            options.orchestrator.run_id,
            fingerprint,
            files,
        )
        failure = failure or _attempt(working_copy, record, options)
        record.write(working_copy, None if failure is None else str(failure))
        if failure is None:
            options.progress.stage(f"{study.name}: publish")
            return summarise(working_copy.db, record.run_id, "published")
    raise failure


def locate_inputs(study: Study, options: RunOptions) -> dict[str, list[SourceFile]]:
    """Each input's files, downloaded if need be."""
    options.progress.stage(f"{study.name}: find the files")
    return ingest.locate_all(
        study.inputs.given(),
        folder=study.path.parent,
        data_dir=options.data_dir,
        progress=options.progress,
        refresh=options.refresh,
    )


def _attempt(
    working_copy: "WorkingCopy", record: "RunRecord", options: RunOptions
) -> NetmigError | None:
    from netmig.running.stages import Stages

    try:
        Stages(working_copy, record, options.orchestrator, options.progress).run()
    except NetmigError as error:
        working_copy.undo()
        return error
    except duckdb.OutOfMemoryException:
        working_copy.undo()
        return NetmigError("Out of memory. Raise --memory-limit, or split the study.")
    return None


def _unchanged(study: Study, fingerprint: str, options: RunOptions) -> RunSummary | None:
    """The quick way out, which needs no copy of the warehouse."""
    path = options.warehouse
    clear_leftovers(path)
    if not path.is_file() or path.stat().st_size == 0:
        return None
    with attach(path, options.progress) as db:
        if revision_of(db, path) != revisions()[-1]:
            return None
        same = _same_run(db, study, fingerprint)
        return summarise(db, same[0], "unchanged") if same and same[1] else None


def _same_run(db: Connection, study: Study, fingerprint: str | None) -> tuple[int, bool] | None:
    """A whole, published run with this fingerprint, and whether it is the current one."""
    found = db.execute(
        """select run_id, is_current from main.runs
        where study = ? and fingerprint = ? and status = 'published' and pruned_at is null
        order by is_current desc, run_id desc limit 1""",
        [study.name, fingerprint],
    ).fetchall()
    return found[0] if found else None
