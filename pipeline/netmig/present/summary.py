"""The summaries that `run` and `check` print."""

from pathlib import Path
from typing import TYPE_CHECKING

from netmig.audit.summary import RunSummary
from netmig.formatting import number
from netmig.present.terminal import command_line, say, warn

if TYPE_CHECKING:
    from netmig.running.dry_run import DryRun

OUTCOMES = {
    "published": "published as run {}",
    "unchanged": "unchanged since run {}, so not repeated (--force repeats it)",
    "restored": "the same as run {}, which is current again (--force repeats it)",
}


def summary_lines(summary: RunSummary) -> list[tuple[str, str]]:
    """The headline figures, labelled."""
    people = f"{number(summary.population_start, 0)} to {number(summary.population_end, 0)}"
    figures = {
        "Births": summary.births,
        "Deaths": summary.deaths,
        "Net immigration": summary.net_immigration,
        "Net migration": summary.net_migration,
    }
    return [
        ("Areas", f"{summary.areas:,}, in {summary.cells:,} cells"),
        ("Population", people),
        *((label, number(value, 0)) for label, value in figures.items() if value is not None),
    ]


def show_summary(summary: RunSummary, warehouse: Path | None) -> None:
    """The outcome, totals and warnings of a run, and what to try next."""
    say(f"{summary.study}: {OUTCOMES[summary.outcome].format(summary.run_id)}.")
    _show_figures(summary)
    warn(*summary.warnings)
    cell = [word for key, value in summary.example.items() for word in (f"--{key}", value)]
    say("Try next:")
    for words in (
        ("explain", summary.study, *cell),
        ("report", summary.study, "--to", "report.html"),
        ("runs", summary.run_id),
    ):
        say(f"  {command_line(*words, warehouse=warehouse)}")


def show_dry_run(tried: "DryRun") -> None:
    """What was understood of each input, and what a run would give."""
    for role, lines in tried.understood.items():
        say("\n  ".join([role, *lines]))
    if tried.notes:
        say("\n  ".join(["The method", *tried.notes]))
    if tried.summary:
        say(f"{tried.summary.study} can run, and would give:")
        _show_figures(tried.summary)
    warn(*tried.warnings)


def _show_figures(summary: RunSummary) -> None:
    for label, text in summary_lines(summary):
        say(f"  {label:<16} {text}")
    if summary.reconciliation:
        say(summary.reconciliation)
