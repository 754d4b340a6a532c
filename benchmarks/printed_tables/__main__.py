"""Prints a known table in many ways, and fails unless netmig reads each as it was meant."""

import argparse
import math
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from benchmarks.printed_tables.judging import OUTCOMES, Verdict, judge
from benchmarks.printed_tables.saving import print_table

LEAST_SHARE_READ = 0.95
SHOWN_CHOICES = 15


def main(arguments: list[str] | None = None) -> int:
    """Print what became of the tables. The status is 1 if the reader fell short."""
    parser = argparse.ArgumentParser("python -m benchmarks.printed_tables", description=__doc__)
    parser.add_argument("--tables", type=int, default=2000, help="how many")
    parser.add_argument("--first-seed", type=int, default=0, help="the first table's seed")
    parser.add_argument("--jobs", type=int, help="processes; by default, one for each core")
    parser.add_argument("--write", type=Path, metavar="DIR", help="only save the first table here")
    asked = parser.parse_args(arguments)
    if asked.write:
        return _write(asked.first_seed, asked.write)
    verdicts = []
    with ProcessPoolExecutor(asked.jobs, get_context("spawn")) as processes:
        seeds = range(asked.first_seed, asked.first_seed + asked.tables)
        for verdict in processes.map(judge, seeds):
            verdicts.append(verdict)
            if verdict.outcome != "read":
                detail = verdict.detail.splitlines()[0][:300]
                print(f"Seed {verdict.seed}, {verdict.outcome}: {detail}", flush=True)
    print(summary(verdicts))
    counts = Counter(verdict.outcome for verdict in verdicts)
    all_right = counts["read"] + counts["read after advice"] == len(verdicts)
    return int(not all_right or counts["read"] < LEAST_SHARE_READ * len(verdicts))


def _write(seed: int, folder: Path) -> int:
    folder.mkdir(parents=True, exist_ok=True)
    printed, verdict = print_table(seed, folder), judge(seed)
    table = printed.table
    print(f"{printed.path}: {table.role}, in a study of {table.start} to {table.end}")
    print(", ".join(table.choices.made()))
    print(f"{verdict.outcome.capitalize()}. {verdict.detail}")
    return 0


def summary(verdicts: list[Verdict]) -> str:
    """The outcomes, and the choices that most often needed an option or failed, as Markdown."""
    counts = Counter(verdict.outcome for verdict in verdicts)
    lines = [f"## Printed tables: {len(verdicts):,}", "", "| Outcome | Tables | Share |"]
    lines += ["|---|---|---|"]
    lines += [f"| {o} | {counts[o]:,} | {counts[o] / len(verdicts):.1%} |" for o in OUTCOMES]
    made = Counter(choice for v in verdicts for choice in v.choices.made())
    failed = Counter(c for v in verdicts if v.outcome != "read" for c in v.choices.made())
    share = 1 - counts["read"] / len(verdicts)
    # In proportion to standard errors, so that neither rare nor common choices crowd the list.
    excess = Counter({c: (n - share * made[c]) / math.sqrt(made[c]) for c, n in failed.items()})
    if failed:
        lines += ["", "| Choice | Tables | Not read without an option |", "|---|---|---|"]
        lines += [
            f"| {c} | {made[c]} | {failed[c]} |" for c, _ in excess.most_common(SHOWN_CHOICES)
        ]
    return "\n".join(lines)


if __name__ == "__main__":
    sys.exit(main())
