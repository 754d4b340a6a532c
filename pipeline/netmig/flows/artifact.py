"""A run's summary as a Prefect artifact."""

import re

from netmig.audit.fingerprint import text_digest
from netmig.audit.summary import RunSummary
from netmig.present.summary import OUTCOMES, summary_lines
from netmig.present.terminal import printable


def artifact_key(study: str) -> str:
    """The key under which Prefect lists a study's summaries. It allows only a-z, 0-9 and '-'."""
    plain = re.sub(r"[^a-z0-9]+", "-", study.lower()).strip("-")[:100]
    return f"netmig-{plain}" if plain == study else f"netmig-{plain}-{text_digest(study)[:6]}"


def outcome_words(summary: RunSummary) -> str:
    """The outcome in a line, without advice for the command line."""
    outcome = OUTCOMES[summary.outcome].format(summary.run_id).partition(" (")[0]
    return f"{summary.study}: {outcome}."


def summary_markdown(summary: RunSummary) -> str:
    """The outcome, totals and warnings."""
    outcome = OUTCOMES[summary.outcome].format(summary.run_id)
    lines = [f"# {_verbatim(summary.study)}", "", f"{outcome.capitalize()}.", ""]
    lines += ["| Figure | Value |", "|---|---:|"]
    lines += [f"| {label} | {text} |" for label, text in summary_lines(summary)]
    if summary.reconciliation:
        lines += ["", summary.reconciliation]
    if summary.warnings:
        lines += ["", "## Warnings", "", *(f"- {_verbatim(text)}" for text in summary.warnings)]
    return "\n".join(lines)


def _verbatim(text: str) -> str:
    """A code span: the one place where Markdown makes no link, image or HTML of a user's text."""
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {printable(' '.join(text.split()))} {fence}"
