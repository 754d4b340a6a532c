"""Tries a study in a scratch warehouse: every check of a run, and nothing kept."""

import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from netmig.audit.recording import RunRecord
from netmig.audit.summary import RunSummary, summarise
from netmig.errors import NetmigError
from netmig.orchestration import Orchestrator
from netmig.progress import Progress
from netmig.running import RunOptions, locate_inputs
from netmig.stages import Stages
from netmig.study import Study
from netmig.warehouse.connection import now
from netmig.warehouse.publishing import editing


@dataclass
class Trial:
    """What was understood of each input, and either the result or what is wrong."""

    understood: dict[str, list[str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    summary: RunSummary | None = None
    error: NetmigError | None = None


def try_study(study: Study, data_dir: Path | None, progress: Progress) -> Trial:
    """Read, plan, estimate and check a study."""
    trial = Trial()
    with tempfile.TemporaryDirectory(prefix="netmig-") as folder:
        options = RunOptions(Path(folder) / "trial.duckdb", data_dir, progress=progress)
        record = RunRecord(study, 1, now(), None, None, None, locate_inputs(study, options))
        with editing(options.warehouse, progress) as draft:
            draft.discard()
            try:
                Stages(draft, record, Orchestrator(), progress, trial.understood).run()
            except NetmigError as error:
                trial.error = error
            else:
                record.write(draft)
                trial.summary = summarise(draft.db, record.run_id, "published")
        trial.warnings = [text for level, text in record.messages() if level == "warning"]
        trial.notes = record.plan.notes if record.plan else []
    return trial
