"""Runs many draws of a world where nobody moves, and fails if any finds migration."""

import argparse
import re
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from benchmarks.nobody_moves.judging import BROAD, LIMITS, Verdict, judge_apart
from benchmarks.nobody_moves.options import METHODS

OUTCOMES = ("zero", "within limits", "warned", "refused", "wrong")


def main(arguments: list[str] | None = None) -> int:
    """Print what the draws found. The status is 1 if any was wrong."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.nobody_moves", description=__doc__)
    parser.add_argument("--draws", type=int, default=1000, help="how many")
    parser.add_argument("--first", type=int, default=0, help="the first draw's seed")
    parser.add_argument("--processes", type=int, help="by default, one for each core")
    asked = parser.parse_args(arguments)
    verdicts = []
    with ProcessPoolExecutor(asked.processes, get_context("spawn")) as processes:
        for verdict in processes.map(judge_apart, range(asked.first, asked.first + asked.draws)):
            verdicts.append(verdict)
            if verdict.outcome == "wrong":
                print(f"Seed {verdict.seed} is wrong: {verdict.detail}", flush=True)
                print(f"    {verdict.options}", flush=True)
    print(summary(verdicts))
    return int(any(verdict.outcome == "wrong" for verdict in verdicts))


def summary(verdicts: list[Verdict]) -> str:
    """The outcomes by method, the largest errors, and the reasons for refusing, as Markdown."""
    lines = [f"## Where nobody moves: {len(verdicts):,} draws", ""]
    lines += [f"| Method | {' | '.join(OUTCOMES)} |", "|---" * (1 + len(OUTCOMES)) + "|"]
    for kind in (*METHODS, "all"):
        counts = Counter(v.outcome for v in verdicts if kind in (v.options.kind, "all"))
        lines.append(f"| {kind} | {' | '.join(str(counts[name]) for name in OUTCOMES)} |")
    advised = sum(verdict.followed_advice for verdict in verdicts)
    lines += ["", f"{advised} draws first followed advice about their boundaries.", ""]
    lines += ["| Approximation | Largest error, per 100 of the base |", "|---|---|"]
    for name in (*LIMITS, BROAD):
        if errors := [verdict.errors[name] for verdict in verdicts if name in verdict.errors]:
            lines.append(f"| {name} | {100 * max(errors):.2f} |")
    reasons = Counter(
        re.sub(r"\d[\d.,+-]*", "N", verdict.detail)[:90]
        for verdict in verdicts
        if verdict.outcome == "refused"
    )
    lines += ["", "| Refusals | Reason |", "|---|---|"]
    lines += [
        f"| {count} | {' '.join(reason.split())} |" for reason, count in reasons.most_common()
    ]
    return "\n".join(lines)


if __name__ == "__main__":
    sys.exit(main())
