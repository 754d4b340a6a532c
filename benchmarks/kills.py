"""Kills runs at random moments, some as they upgrade a released warehouse, and looks for loss."""

import argparse
import gzip
import multiprocessing
import os
import random
import shutil
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import duckdb

import netmig
from benchmarks.shortcuts import parsing_once
from netmig.audit.verifying import verify_run
from netmig.progress import Progress
from netmig.warehouse.opening import reading

RELEASED = Path(__file__).parents[1] / "tests" / "warehouse" / "released" / "0001.duckdb.gz"
STUDY = "franklin-1950-1960"
# Each run of a round meets what the kills before it left behind.
KILLS_A_ROUND = 5
NOTES = 100
# With fewer kills, chance may leave a part of the run without any.
KILLS_TO_JUDGE_SPREAD = 100
ESTIMATES = """select run_id, area, sex, subgroup, age, round(adjusted_net_migration, 6)
    from history.estimates order by all"""
# The imports are done beforehand, so that kills fall in the work.
PROCESSES = multiprocessing.get_context("forkserver")
PROCESSES.set_forkserver_preload(
    [
        "netmig.api",
        "netmig.audit.verifying",
        "netmig.running.stages",
        "netmig.ingest.reader",
        "duckdb_sqlalchemy",
        "alembic.command",
    ]
)

Rows = list[tuple[Any, ...]]


def run(warehouse: Path) -> None:
    """One more run of the study."""
    netmig.run(STUDY, warehouse=warehouse, force=True)


def take_notes(warehouse: Path, crash: bool) -> None:
    """An analyst's table. After a crash, its rows are only in DuckDB's log."""
    db = duckdb.connect(warehouse)
    db.execute(f"create table notes as from range({NOTES})")
    if crash:
        os._exit(0)
    db.close()


def in_process(work: Callable[..., None], *arguments: object, most: float | None = None) -> bool:
    """Does some work in a process, which is killed after `most` seconds. Says whether it was."""
    process = PROCESSES.Process(target=work, args=arguments)
    process.start()
    process.join(most)
    process.kill()
    process.join()
    if (process.exitcode or 0) > 0:
        raise SystemExit(f"A process failed by itself, on {arguments}.")
    return bool(process.exitcode)


def timed_run(warehouse: Path) -> float:
    """The seconds of a run that is left to finish."""
    began = time.monotonic()
    in_process(run, warehouse)
    return time.monotonic() - began


def rows(warehouse: Path, sql: str) -> Rows:
    """As an analyst reads them, with DuckDB alone."""
    with duckdb.connect(warehouse, read_only=True) as db:
        return db.execute(sql).fetchall()


def losses(warehouse: Path, before: Rows, now: Rows) -> Iterator[str]:
    """What a warehouse lacks, of the estimates that it had and of a whole new run."""
    if rows(warehouse, "select count(*) from notes") != [(NOTES,)]:
        yield "an analyst's rows are lost"
    if now[: len(before)] != before:
        yield "earlier estimates have changed"
    # The released warehouse's first run is of the same study.
    whole = [row[1:] for row in before if row[0] == 1]
    if [row[1:] for row in now[len(before) :]] not in ([], whole):
        yield "the new run is not whole"


def faults_at_end(warehouse: Path, before: Rows) -> Iterator[str]:
    """The run after the kills must have cleared up, and every run must verify."""
    now = rows(warehouse, ESTIMATES)
    yield from losses(warehouse, before, now)
    if left := {path.suffix for path in warehouse.parent.iterdir()} - {".duckdb", ".lock"}:
        yield f"{left} is left behind"
    with parsing_once(), reading(warehouse, Progress()) as db:
        for run_id in sorted({row[0] for row in now}):
            if verify_run(db, run_id).differences:
                yield f"run {run_id} does not verify"


def faults_of_spread(counts: Counter[tuple[str, str]], finished: int) -> Iterator[str]:
    """The kills go by the clock, so on a machine of uneven speed they might miss the work."""
    if counts.total() < KILLS_TO_JUDGE_SPREAD:
        return
    if not finished:
        yield "No run ended before its kill was due, so the kills may have missed a run's end."
    if (
        sum(n for (_, moment), n in counts.items() if moment == "While writing")
        < counts.total() / 2
    ):
        yield "Fewer than half of the kills fell while a run was writing."


def main(arguments: list[str] | None = None) -> int:
    """Print what the kills found. The status is 1 if anything was lost, or they missed."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.kills", description=__doc__)
    parser.add_argument("--kills", type=int, default=200, help="how many")
    wanted, chance = parser.parse_args(arguments).kills, random.Random(0)
    counts: Counter[tuple[str, str]] = Counter()
    faults: list[str] = []
    finished = 0
    with tempfile.TemporaryDirectory(prefix="netmig-kills-") as scratch:
        starts, seconds = _starting_points(Path(scratch))
        while counts.total() < wanted:
            kind = chance.choice(sorted(starts))
            warehouse = Path(tempfile.mkdtemp(dir=scratch)) / "warehouse.duckdb"
            shutil.copy(starts[kind], warehouse)
            in_process(take_notes, warehouse, chance.random() < 0.5)
            now = rows(warehouse, ESTIMATES)
            for _ in range(min(KILLS_A_ROUND, wanted - counts.total())):
                killed = in_process(run, warehouse, most=chance.uniform(0, 1.1 * seconds[kind]))
                before, now = now, rows(warehouse, ESTIMATES)
                faults += losses(warehouse, before, now)
                published = len(now) > len(before)
                counts[kind, _moment(warehouse, published)] += killed
                finished += not killed
                kind = "Current schema" if published else kind
            # Timed again in each round, since other work on the machine comes and goes.
            seconds[kind] = timed_run(warehouse)
            faults += faults_at_end(warehouse, now)
            shutil.rmtree(warehouse.parent)
    faults += faults_of_spread(counts, finished)
    print(f"## Runs killed: {counts.total()}\n\n| Warehouse | Moment | Kills |\n|---|---|--:|")
    for (kind, moment), count in sorted((+counts).items()):
        print(f"| {kind} | {moment} | {count} |")
    print(f"\nRuns that ended before their kill was due: {finished}.")
    print("\n" + "\n".join(faults or ["Nothing was lost."]))
    return int(bool(faults))


def _starting_points(folder: Path) -> tuple[dict[str, Path], dict[str, float]]:
    """A warehouse that a run must upgrade and one that it need not, and the seconds of that run."""
    old, new, trial = (folder / f"{name}.duckdb" for name in ("old", "new", "trial"))
    old.write_bytes(gzip.decompress(RELEASED.read_bytes()))
    shutil.copy(old, new)
    in_process(run, new)
    starts, seconds = {"Released schema": old, "Current schema": new}, {}
    for kind, path in starts.items():
        shutil.copy(path, trial)
        seconds[kind] = timed_run(trial)
    return starts, seconds


def _moment(warehouse: Path, published: bool) -> str:
    if published:
        return "After publishing"
    return "While writing" if warehouse.with_suffix(".duckdb.work").exists() else "Before writing"


if __name__ == "__main__":
    sys.exit(main())
