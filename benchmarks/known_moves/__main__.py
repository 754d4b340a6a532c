"""Runs many draws of a country whose moves are known, and judges netmig's bias and intervals."""

import argparse
import json
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from benchmarks.accuracy.targets import verdicts as target_table
from benchmarks.known_moves.judging import Verdict, judge_apart
from benchmarks.known_moves.summary import tables, targets


def main(arguments: list[str] | None = None) -> int:
    """Print what the draws found. The status is 1 if a target is missed."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.known_moves", description=__doc__)
    parser.add_argument("--draws", type=int, default=1000, help="how many")
    parser.add_argument("--first-seed", type=int, default=0, help="the first draw's seed")
    parser.add_argument("--jobs", type=int, help="processes; by default, one for each core")
    parser.add_argument(
        "--scores", type=Path, help="a file that keeps each draw's scores, so that it is run once"
    )
    asked = parser.parse_args(arguments)
    if asked.draws < 1:
        parser.error("--draws must be at least 1")
    seeds = range(asked.first_seed, asked.first_seed + asked.draws)
    found = _saved(asked.scores)
    for verdict in _judged([seed for seed in seeds if seed not in found], asked.jobs):
        found[verdict.seed] = verdict
        if asked.scores:
            with asked.scores.open("a", encoding="utf-8") as file:
                print(json.dumps(vars(verdict)), file=file)
    verdicts = [found[seed] for seed in seeds]
    for verdict in verdicts:
        if verdict.outcome == "wrong":
            print(f"Seed {verdict.seed} is wrong: {verdict.detail}\n    {verdict.options}")
    print(*tables(verdicts), sep="\n")
    judged = list(targets(verdicts))
    missed = [target for target in judged if not target.met]
    print(f"## Targets met: {len(judged) - len(missed)} of {len(judged)}\n")
    if missed:
        print(target_table(missed))
    return 1 if missed else 0


def _saved(path: Path | None) -> dict[int, Verdict]:
    lines = path.read_text(encoding="utf-8").splitlines() if path and path.exists() else []
    return {fields["seed"]: Verdict(**fields) for fields in map(json.loads, lines)}


def _judged(seeds: list[int], jobs: int | None) -> Iterator[Verdict]:
    if jobs == 1:
        yield from map(judge_apart, seeds)
        return
    with ProcessPoolExecutor(jobs, get_context("spawn")) as processes:
        yield from processes.map(judge_apart, seeds)


if __name__ == "__main__":
    sys.exit(main())
