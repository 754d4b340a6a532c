"""Prints explanations, the history of runs, comparisons and verifications."""

import json
from dataclasses import asdict
from typing import TYPE_CHECKING

from netmig.present.tables import print_json, print_rows, table_lines
from netmig.present.terminal import mention, say
from netmig.warehouse.connection import Row

if TYPE_CHECKING:
    from netmig.audit.comparing import Comparison
    from netmig.audit.explaining.working import Explanation
    from netmig.audit.verifying import Verification

SHOWN_ROWS = 10


def show_explanation(explanation: "Explanation", form: str) -> None:
    """One estimate, step by step."""
    if form == "json":
        print_json(explanation.to_dict())
    elif form == "csv":
        print_rows(explanation.to_rows(), form)
    else:
        say(str(explanation))


def show_history(history: list[Row], form: str) -> None:
    """A line for each run."""
    if form != "table":
        print_rows(history, form, () if history else ["run_id"])
        return
    lines = [
        {
            "run": run["run_id"],
            "study": run["study"],
            "status": _status(run),
            "finished (UTC)": run["finished_at"],
            "by": run["run_by"],
            "warnings": len(run["warnings"]),
            "note or cause": _shortened(
                ": ".join(filter(None, (run["note"], _overrides(run), run["error"])))
            ),
        }
        for run in history
    ]
    print_rows(lines, form)


def show_run(run: Row, form: str) -> None:
    """All that is recorded of a run."""
    if form == "json":
        print_json(run)
        return
    if form == "csv":
        print_rows(
            [
                {
                    k: json.dumps(v, default=str) if isinstance(v, dict | list) else v
                    for k, v in run.items()
                }
            ],
            form,
        )
        return
    seconds = (run["finished_at"] - run["started_at"]).total_seconds()
    say(f"Run {run['run_id']} of {run['study']}: {_status(run)}")
    method = dict(run["method"])
    if method["survival"] == "registered_deaths":
        del method["direction"]
    facts = {
        "Censuses": f"{run['census_start']} and {run['census_end']}",
        "Run": f"{run['started_at']:%Y-%m-%d %H:%M:%S} UTC by {run['run_by']}, in {seconds:.1f} s",
        "Note": run["note"],
        "Study file": run["study_path"],
        "Overrides": _overrides(run),
        "Method": ", ".join(f"{key} {value}" for key, value in method.items()),
        "Versions": ", ".join(f"{name} {number}" for name, number in run["versions"].items()),
        "Fingerprint": run["fingerprint"],
        "Prefect run": run["prefect_run_id"],
    }
    for label, text in facts.items():
        if text:
            say(f"  {label:<12} {text}")
    _section("Why it failed", (run["error"] or "").splitlines())
    _section("Files", _table(run["files"], ("role", "file_name", "layout", "sha256")))
    _section("Steps", _table(run["steps"], ("name", "sql_file", "row_count", "seconds"), seconds=2))
    _section("Checks", _table(run["checks"], ("name", "severity", "row_count")))
    for check in run["checks"]:
        shown = check["offending_rows"][:SHOWN_ROWS]
        title = f"Rows of {check['name']} ({len(shown)} of {check['row_count']:,})"
        _section(title, [check["description"], *_table(shown)] if shown else [])
    _section("Warnings", run["warnings"])
    _section("Notes", run["notes"])


def show_comparison(comparison: "Comparison", form: str) -> None:
    """What differs between two runs."""
    if form == "json":
        print_json(asdict(comparison))
        return
    if form == "csv":
        print_rows(comparison.to_rows(), form, ("kind", "name", "earlier", "later"))
        return
    say(f"From run {comparison.earlier} to run {comparison.later}")
    for kind, title in (
        ("input", "Inputs"),
        ("setting", "Settings"),
        ("sql", "SQL"),
        ("code", "Code"),
    ):
        changes = [change for change in comparison.changes if change["kind"] == kind]
        _section(title, _table(changes, ("name", "earlier", "later")) or ["No change."])
    _section("Edited SQL", comparison.sql_edits)
    _section("Estimates", [comparison.outcome])
    _section("Areas that moved most", _table(comparison.areas))
    _section("Cells that moved most", _table(comparison.cells))


def show_verification(verification: "Verification", form: str) -> None:
    """That a run holds, or where it does not."""
    differences = [asdict(difference) for difference in verification.differences]
    if differences or form != "table":
        print_rows(differences, form, ("table", "cell", "column", "stored", "recomputed"))
    if not differences:
        (say if form == "table" else mention)(
            f"Run {verification.run_id} verifies: {verification.input_rows:,} input rows are as "
            f"they were read, and {verification.step_rows:,} rows of {verification.steps} steps "
            "recompute to what is stored."
        )
    for warning in verification.warnings:
        mention(f"Warning: {warning}")


def _status(run: Row) -> str:
    return f"{run['status']}{', current' * run['is_current']}{', pruned' * bool(run['pruned_at'])}"


def _overrides(run: Row) -> str:
    return " ".join(f"--set {override}" for override in run["overrides"])


def _shortened(text: str) -> str:
    return text if len(text) <= 70 else f"{text[:67]}..."


def _table(records: list[Row], names: tuple[str, ...] = (), **places: int) -> list[str]:
    if not records:
        return []
    names = names or tuple(records[0])
    return table_lines(names, ([record[name] for name in names] for record in records), places)


def _section(title: str, lines: list[str]) -> None:
    if lines:
        say("\n  ".join([f"\n{title}", *lines]))
