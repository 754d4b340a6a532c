"""Sends notice of a study's new estimates: which inputs changed, and what moved most."""

from dataclasses import dataclass
from pathlib import Path

from prefect.variables import Variable

from netmig.audit.comparing import Comparison, compare_runs
from netmig.audit.fingerprint import digest
from netmig.audit.summary import RunSummary
from netmig.errors import listing
from netmig.flows.notifying import send
from netmig.formatting import number
from netmig.present.terminal import command_line
from netmig.progress import Progress
from netmig.warehouse.connection import Connection, Row
from netmig.warehouse.opening import reading

# How many areas and cells a message names.
MOVED_MOST = 3
NO_RUN = "none"


@dataclass(frozen=True)
class EstimateNotices:
    """A Prefect variable keeps the fingerprint of each study's last reported run.

    So neither a crash nor a message that could not be sent loses the news.
    """

    target: str
    warehouse: Path
    progress: Progress

    def begin(self, study: str) -> None:
        """Before a study's first scheduled run, take the estimates that it has as known."""
        if Variable.get(self._key(study)) is not None:
            return
        current = []
        if self.warehouse.is_file() and self.warehouse.stat().st_size:
            with reading(self.warehouse, self.progress) as db:
                current = db.execute(
                    "select fingerprint from main.runs where study = ? and is_current", [study]
                ).fetchall()
        self._remember(study, current[0][0] if current else NO_RUN)

    def report(self, summary: RunSummary) -> str | None:
        """Send notice of this run if it is news. On failure, return the cause."""
        known = Variable.get(self._key(summary.study))
        with reading(self.warehouse, self.progress) as db:
            ((fingerprint,),) = db.execute(
                "select fingerprint from main.runs where run_id = ?", [summary.run_id]
            ).fetchall()
            if fingerprint == known:
                return None
            body = describe_estimates(db, summary, str(known), self.warehouse)
        problem = send(self.target, f"{summary.study} has new estimates", body)
        if not problem:
            self._remember(summary.study, fingerprint)
        return problem

    def _remember(self, study: str, fingerprint: str) -> None:
        Variable.set(self._key(study), fingerprint, tags=["netmig"], overwrite=True)

    def _key(self, study: str) -> str:
        return f"netmig-reported-{digest(self.target, self.warehouse, study)[:16]}"


def describe_estimates(db: Connection, summary: RunSummary, known: str, warehouse: Path) -> str:
    """A run, compared with the study's run whose fingerprint is `known`, if it has one."""
    ((earlier,),) = db.execute(
        """select max(run_id) from main.runs
        where study = ? and fingerprint = ? and status = 'published'""",
        [summary.study, known],
    ).fetchall()
    lines = [
        f"{summary.study}: run {summary.run_id} is now current. Areas: {summary.areas:,}. "
        f"Net migration: {number(summary.net_migration, 0)}. Warnings: {len(summary.warnings):,}."
    ]
    if earlier is None:
        return "\n".join([*lines, f"These are its first estimates in {warehouse}."])
    comparison = compare_runs(db, str(earlier), str(summary.run_id), MOVED_MOST)
    lines += [*_causes(comparison), comparison.outcome]
    if comparison.areas:
        lines += ["Areas whose net migration moved most:", *map(_movement, comparison.areas)]
    if comparison.cells:
        lines += ["Cells that moved most:", *map(_movement, comparison.cells)]
    more = command_line("diff", earlier, summary.run_id, warehouse=warehouse)
    return "\n".join([*lines, f"For more: {more}"])


def _causes(comparison: Comparison) -> list[str]:
    def names(*kinds: str) -> list[str]:
        return [change["name"] for change in comparison.changes if change["kind"] in kinds]

    lines = [f"Inputs changed since run {comparison.earlier}: {listing(names('input')) or 'none'}."]
    if names("setting"):
        lines.append(f"Settings changed: {listing(names('setting'))}.")
    if names("code"):
        lines.append("netmig or a library that it uses has changed.")
    return lines


def _movement(row: Row) -> str:
    """An area's or a cell's net migration, before and after."""
    name = row["area_name"]
    area = f"{name} ({row['area']})" if name and name != row["area"] else row["area"]
    classes = [row[key] for key in ("sex", "subgroup", "age") if row.get(key, "all") != "all"]
    places = 0 if abs(row["change"]) >= 10 else 2
    before, after = number(row["earlier"], places), number(row["later"], places)
    return f"- {', '.join([area, *classes])}: from {before} to {after}"
