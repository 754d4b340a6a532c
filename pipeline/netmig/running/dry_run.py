"""Tries a study in a scratch warehouse: every check of a run, and nothing kept."""

import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from netmig.audit.summary import RunSummary, summarise
from netmig.errors import NetmigError
from netmig.progress import Progress
from netmig.running.orchestrator import Orchestrator
from netmig.running.record import RunRecord
from netmig.running.runner import RunOptions, locate_inputs
from netmig.running.stages import Stages
from netmig.study import Study
from netmig.warehouse.connection import now
from netmig.warehouse.publishing import editing


@dataclass
class DryRun:
    """What was understood of each input, and either the result or what is wrong."""

    understood: dict[str, list[str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    summary: RunSummary | None = None
    error: NetmigError | None = None


def dry_run(study: Study, data_dir: Path | None, progress: Progress) -> DryRun:
    """Read, plan, estimate and check a study."""
    tried = DryRun()
    with tempfile.TemporaryDirectory(prefix="netmig-") as folder:
        options = RunOptions(Path(folder) / "trial.duckdb", data_dir, progress=progress)
        record = RunRecord(study, 1, now(), None, None, None, locate_inputs(study, options))
        with editing(options.warehouse, progress) as working_copy:
            working_copy.discard()
            try:
                Stages(working_copy, record, Orchestrator(), progress, tried.understood).run()
            except NetmigError as error:
                tried.error = error
            else:
                record.write(working_copy)
                tried.summary = summarise(working_copy.db, record.run_id, "published")
        tried.warnings = [text for level, text in record.messages() if level == "warning"]
        tried.notes = record.planned("note")
    return tried
