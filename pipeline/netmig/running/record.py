"""Collects what happens in a run, and writes it to the schema `audit`."""

import datetime as dt
import getpass
import json
import platform
from dataclasses import dataclass, field
from importlib.metadata import version

from netmig.audit.fingerprint import code_digest, options_of, settings_of, text_digest
from netmig.audit.seals import publication_seal, record_seals
from netmig.estimate.checks import Finding
from netmig.estimate.plan.inputs import StoredInput
from netmig.estimate.plan.planning import Plan
from netmig.estimate.step import Step
from netmig.ingest.contract import SourceFile
from netmig.study import Study
from netmig.study.addresses import conceal
from netmig.warehouse.connection import Row, now, rows, scalar
from netmig.warehouse.working_copy import WorkingCopy


def operator() -> str:
    """The user and the machine."""
    try:
        user = getpass.getuser()
    except (KeyError, OSError):
        user = "unknown"
    return f"{user}@{platform.node()}"


@dataclass
class RunRecord:
    """A run as far as it has got."""

    study: Study
    run_id: int
    started_at: dt.datetime
    note: str | None
    prefect_run_id: str | None
    fingerprint: str | None
    files: dict[str, list[SourceFile]]
    inputs: dict[str, StoredInput] = field(default_factory=dict)
    plan: Plan | None = None
    steps: list[tuple[Step, int | None, float]] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def planned(self, level: str) -> list[str]:
        """The planners' warnings or notes, if the run got as far as a plan."""
        messages = self.plan.messages if self.plan else []
        return [message.text for message in messages if message.level == level]

    def messages(self) -> list[tuple[str, str]]:
        """The warnings, then the notes, each once."""
        readings = {role: stored.reading for role, stored in self.inputs.items()}
        warnings = [text for reading in readings.values() for text in reading.warnings]
        warnings += self.warnings + self.planned("warning")
        warnings += [f.warning for f in self.findings if f.rows and f.check.severity == "warning"]
        notes = [text for reading in readings.values() for text in reading.notes]
        notes += self.planned("note")
        levels = [("warning", text) for text in warnings] + [("note", text) for text in notes]
        return list(dict.fromkeys(levels))

    def write(self, working_copy: WorkingCopy, error: str | None = None) -> None:
        """Write the record. A run without an error becomes its study's current one."""
        working_copy.add("audit.runs", [self._run(error)])
        tables = {
            "run_files": self._files(failed=error is not None),
            "steps": self._steps(),
            "checks": self._checks(),
            "offending_rows": [
                {"name": finding.check.name, "position": position, "offending_row": json.dumps(row)}
                for finding in self.findings
                for position, row in enumerate(finding.rows, 1)
            ],
            "messages": [
                {"position": position, "level": level, "message": text}
                for position, (level, text) in enumerate(self.messages(), 1)
            ],
        }
        for table, records in tables.items():
            working_copy.add(
                f"audit.{table}", [{"run_id": self.run_id, **record} for record in records]
            )
        texts = [step.sql for step, _, _ in self.steps] + [f.check.sql for f in self.findings]
        known = {
            sha
            for (sha,) in working_copy.db.execute(
                "select sql_sha256 from audit.statements"
            ).fetchall()
        }
        new = {sha: sql for sql in texts if sql and (sha := text_digest(sql)) not in known}
        working_copy.add(
            "audit.statements", [{"sql_sha256": sha, "sql": sql} for sha, sql in new.items()]
        )
        working_copy.add("audit.seals", record_seals(working_copy.db, self.run_id))
        if error is None:
            make_current(working_copy, self.study.name, self.run_id, self.note)

    def repeated_failure(self, working_copy: WorkingCopy, error: str) -> int | None:
        """The study's latest run, if it failed in the same way and nothing was published since."""
        found = rows(
            working_copy.db,
            "select * from audit.runs where study = ? order by run_id desc limit 1",
            [self.study.name],
        )
        if not found or found[0]["status"] != "failed":
            return None
        since = "select count(*) from audit.publications where study = ? and published_at > ?"
        if scalar(working_copy.db, since, [self.study.name, found[0]["finished_at"]]):
            return None

        def failure(run: Row) -> list[object]:
            # The same files and code fail the same check, but its rows come in any order.
            cause = run["error"].partition("\n")[0] if self.findings else run["error"]
            return [cause, *(run[key] for key in ("fingerprint", "settings", "note"))]

        return found[0]["run_id"] if failure(found[0]) == failure(self._run(error)) else None

    def _run(self, error: str | None) -> Row:
        study = self.study
        versions = {name: version(name) for name in ("netmig", "duckdb")}
        return {
            "run_id": self.run_id,
            "study": study.name,
            "title": study.title,
            "status": "published" if error is None else "failed",
            "census_start": study.start,
            "census_end": study.end,
            "started_at": self.started_at,
            "finished_at": now(),
            "run_by": operator(),
            "note": self.note,
            "fingerprint": self.fingerprint,
            "survival": study.method.survival,
            "rate_base": study.method.rate_base,
            "rate_per": study.method.rate_per,
            "study_path": str(study.path),
            "study_text": study.text,
            "settings": json.dumps({**settings_of(study), "overrides": study.overrides}),
            "plan": self.plan.to_json() if self.plan else None,
            "code_sha256": code_digest(),
            "versions": json.dumps({**versions, "python": platform.python_version()}),
            "prefect_run_id": self.prefect_run_id,
            "error": error and conceal(error),
        }

    def _files(self, failed: bool) -> list[Row]:
        return [
            {
                "role": role,
                "file_number": number,
                # A failed run's inputs are not kept.
                "dataset_id": None if failed else self.inputs[role].dataset_id,
                "file_name": file.name,
                "path": str(file.path),
                "url": file.url,
                "sha256": file.sha256,
                "size_bytes": file.size,
                "layout": self.inputs[role].reading.layouts[number]
                if role in self.inputs
                else None,
                "options": json.dumps(options_of(file.source)),
            }
            for role, files in self.files.items()
            for number, file in enumerate(files)
        ]

    def _steps(self) -> list[Row]:
        return [
            {
                "position": position,
                "name": step.name,
                "kind": step.kind,
                "sql_file": step.file,
                "sql_sha256": text_digest(step.sql) if step.sql else None,
                "row_count": row_count,
                "seconds": seconds,
            }
            for position, (step, row_count, seconds) in enumerate(self.steps, 1)
        ]

    def _checks(self) -> list[Row]:
        return [
            {
                "name": finding.check.name,
                "severity": finding.check.severity,
                "description": finding.description,
                "sql_sha256": text_digest(finding.check.sql),
                "row_count": finding.row_count,
                "seconds": finding.seconds,
            }
            for finding in self.findings
        ]


def make_current(working_copy: WorkingCopy, study: str, run_id: int, note: str | None) -> None:
    """Have the views show a run."""
    publication = {
        "publication_id": working_copy.next_id("audit.publications", "publication_id"),
        "study": study,
        "run_id": run_id,
        "published_at": now(),
        "run_by": operator(),
        "note": note,
    }
    working_copy.add("audit.publications", [publication])
    working_copy.add("audit.seals", [publication_seal(publication)])
