"""Runs a study: finds its files, skips it if nothing changed, else computes and publishes it."""

from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import duckdb

from netmig import ingest
from netmig.audit.fingerprint import run_fingerprint
from netmig.audit.summary import RunSummary, summarise
from netmig.errors import NetmigError
from netmig.ingest.contract import SourceFile
from netmig.ingest.files.local_names import local_copy_warnings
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
    """Options that affect how a study is run, but not its estimates."""

    warehouse: Path
    data_dir: Path | None = None
    force: bool = False
    note: str | None = None
    memory_limit: str | None = None
    # Download remote files again, even if they are in the cache.
    refresh: bool = False
    progress: Progress = field(default_factory=Progress)
    orchestrator: Orchestrator = field(default_factory=Orchestrator)


def run_study(study: Study, options: RunOptions) -> RunSummary:
    """Bring the study's estimates up to date. A failure is recorded, then raised."""
    started_at, orchestrator = now(), options.orchestrator
    files: dict[str, list[SourceFile]] = {}
    fingerprint, failure = None, None
    try:
        files = orchestrator.task("find the files", lambda: locate_inputs(study, options))
        fingerprint = run_fingerprint(study, files)
    except NetmigError as error:
        if not options.warehouse.exists():
            raise
        failure = error
    if fingerprint and not options.force and (summary := _unchanged(study, fingerprint, options)):
        for warning in local_copy_warnings(files):
            options.progress.notice(f"Warning: {warning}")
        return summary

    options.progress.stage(f"{study.name}: open the warehouse")
    with ExitStack() as unpublished:
        working_copy = unpublished.enter_context(
            editing(options.warehouse, options.progress, options.memory_limit)
        )
        from netmig.running.record import RunRecord, make_current

        def publish(run_id: int, outcome: str) -> RunSummary:
            options.progress.stage(f"{study.name}: publish")
            summary = summarise(working_copy.db, run_id, outcome)
            unpublished.close()
            orchestrator.remark(f"Run {run_id}, with {summary.cells:,} cells")
            return summary

        # Looked for again, as another run may have published while this one waited.
        must_run = options.force or working_copy.is_new
        same = None if must_run else _same_run(working_copy.db, study, fingerprint)
        if same:
            run_id, is_current = same
            if is_current:
                return summarise(working_copy.db, run_id, "unchanged")
            make_current(working_copy, study.name, run_id, options.note)
            return orchestrator.task("publish", lambda: publish(run_id, "restored"))
        record = RunRecord(
            study,
            working_copy.next_id("audit.runs", "run_id"),
            started_at,
            options.note,
            orchestrator.run_id,
            fingerprint,
            files,
        )
        failure = failure or _attempt(working_copy, record, options)
        if failure is None:
            record.write(working_copy)
            return orchestrator.task("publish", lambda: publish(record.run_id, "published"))
        if not options.force and (earlier := record.repeated_failure(working_copy, str(failure))):
            options.progress.notice(
                f"{study.name} fails as in run {earlier}, and is not recorded again."
            )
            working_copy.discard()
        else:
            record.write(working_copy, str(failure))
    raise failure


def locate_inputs(study: Study, options: RunOptions) -> dict[str, list[SourceFile]]:
    """Each input's files, downloaded if need be."""
    options.progress.stage(f"{study.name}: find the files")
    found = ingest.locate_all(
        study.inputs.given(),
        folder=study.path.parent,
        data_dir=options.data_dir,
        progress=options.progress,
        refresh=options.refresh,
    )
    paths = {file.path for files in found.values() for file in files}
    options.orchestrator.remark(f"{len(paths):,} files")
    return found


def _attempt(
    working_copy: "WorkingCopy", record: "RunRecord", options: RunOptions
) -> NetmigError | None:
    from netmig.running.stages import Stages

    stages = Stages(working_copy, record, options.orchestrator, options.progress)
    try:
        stages.run()
    except NetmigError as error:
        stages.undo()
        return error
    except duckdb.OutOfMemoryException:
        stages.undo()
        return NetmigError("Out of memory. Raise --memory-limit, or split the study.")
    return None


def _unchanged(study: Study, fingerprint: str, options: RunOptions) -> RunSummary | None:
    """Return the current run's summary if nothing changed. This needs no copy of the warehouse."""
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
    """Find a published, unpruned run with this fingerprint, and whether it is the current one."""
    found = db.execute(
        """select run_id, is_current from main.runs
        where study = ? and fingerprint = ? and status = 'published' and pruned_at is null
        order by is_current desc, run_id desc limit 1""",
        [study.name, fingerprint],
    ).fetchall()
    return found[0] if found else None
