"""Two workers recompute ten states and publish to one PostgreSQL, and one of them is killed.

A reader queries the database throughout. Everything runs on loopback, with Prefect's own timings.
"""

import contextlib
import io
import random
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psycopg

import netmig
from benchmarks.postgres import PASSWORD, postgres_server
from benchmarks.workers import POOL, WorkPool, wait_for, webhook, work_pool
from netmig.cli import invoke
from netmig.warehouse.opening import reading
from netmig.warehouse.views import RESULTS

STATES = 10
COUNTIES = 60
# The state whose publication is cut short.
INTERRUPTED = 3
NEVER = "0 0 29 2 *"
STUDY = """name = "{name}"
start = 2010-04-01
end = 2020-04-01
[inputs]
population_start = "start.csv"
population_end = "end.csv"
births = "births.csv"
deaths = "deaths.csv"
survival_rates = {{ table = "us-1950-1960-total" }}
"""
# One statement, so that it sees one moment. `runs` is the last table that a publisher writes.
SNAPSHOT = """
    select study, 'estimates', run_id, count(*), round(sum(adjusted_net_migration))
    from {schema}.estimates group by study, run_id
    union all
    select study, 'area_totals', run_id, count(*), round(sum(population_end))
    from {schema}.area_totals group by study, run_id
    union all
    select study, 'runs', run_id, 1, 0 from {schema}.runs {current}"""

Snapshot = tuple[tuple[Any, ...], ...]


@dataclass(frozen=True)
class State:
    """A made-up state, with a study and a warehouse of its own."""

    folder: Path

    @property
    def name(self) -> str:
        """Its study's name, and its deployment's."""
        return self.folder.name

    @property
    def study(self) -> Path:
        """Its study file."""
        return self.folder / "study.toml"

    @property
    def warehouse(self) -> Path:
        """Its warehouse file."""
        return self.folder / "warehouse.duckdb"

    def write(self, edition: int) -> None:
        """Write its inputs. Each edition has other figures, and one more county."""
        chance = random.Random(f"{self.name} {edition}")
        areas = [f"{self.name}-{county}" for county in range(COUNTIES + edition)]
        ages = [*(f"{age}-{age + 4}" for age in range(0, 85, 5)), "85+"]
        cells = [f"{a},{sex},{age}" for a in areas for sex in ("male", "female") for age in ages]
        self.folder.mkdir(exist_ok=True)
        for file, header, keys, mean in (
            ("start", "area,sex,age,population", cells, 1000),
            ("end", "area,sex,age,population", cells, 1050),
            ("births", "area,births", areas, 4200),
            ("deaths", "area,deaths", areas, 6000),
        ):
            lines = [f"{key},{round(mean * chance.uniform(0.9, 1.1))}" for key in keys]
            (self.folder / f"{file}.csv").write_text("\n".join([header, *lines, ""]))
        self.study.write_text(STUDY.format(name=self.name))

    def snapshot(self) -> Snapshot:
        """What a reader should see of its current run."""
        with reading(self.warehouse) as db:
            found = db.execute(SNAPSHOT.format(schema="main", current="where is_current"))
            return tuple(sorted(found.fetchall()))

    def command(self, *words: str) -> None:
        """Run a command of netmig on its warehouse."""
        said = io.StringIO()
        with contextlib.redirect_stdout(said), contextlib.redirect_stderr(said):
            status = invoke([*words, "--warehouse", str(self.warehouse)])
        if status:
            raise SystemExit(f"netmig {words[0]} failed for {self.name}:\n{said.getvalue()}")


@contextlib.contextmanager
def reader(database: str, states: list[State]) -> Iterator[Counter[tuple[str, Snapshot]]]:
    """Query on one connection, as a BI tool does, and count what is seen of each study."""
    seen: Counter[tuple[str, Snapshot]] = Counter()
    stop = threading.Event()

    def read() -> None:
        with psycopg.connect(database, autocommit=True) as connection:
            while not stop.wait(0.1):
                rows = connection.execute(SNAPSHOT.format(schema="netmig", current="")).fetchall()
                for state in states:
                    seen[state.name, tuple(sorted(r for r in rows if r[0] == state.name))] += 1

    with ThreadPoolExecutor(1) as threads:
        reading_on = threads.submit(read)
        try:
            yield seen
        finally:
            stop.set()
        reading_on.result()


def interrupt_publication(database: str, pool: WorkPool, states: list[State]) -> float:
    """Start every run, and kill the worker that is partway through one study's publication."""
    name = states[INTERRUPTED].name
    blocked = """select count(*) from pg_locks
        where not granted and pg_backend_pid() = any(pg_blocking_pids(pid))"""
    with psycopg.connect(database) as connection:
        # The publisher replaces the study's other tables, and then has to wait for this row.
        connection.execute("select from netmig.runs where study = %s for update", [name])
        for state in states:
            pool.start_run(state.name)
        wait_for(lambda: connection.execute(blocked).fetchall() != [(0,)], "the publisher")
        pool.kill_worker_of(name)
    return time.monotonic()


def differences(database: str, states: list[State]) -> tuple[list[str], int]:
    """The tables in which the target differs from the warehouses, and the rows compared."""
    faults, compared = [], 0
    with psycopg.connect(database) as connection:
        for view in RESULTS:
            stored = []
            for state in states:
                with reading(state.warehouse) as db:
                    stored += db.execute(f"select * from main.{view}").fetchall()
                    columns = ", ".join(f'"{column[0]}"' for column in db.description)
            published = connection.execute(f"select {columns} from netmig.{view}").fetchall()
            compared += len(stored)
            if Counter(map(_comparable, stored)) != Counter(map(_comparable, published)):
                faults.append(f"The target's {view} differs from the warehouses'.")
    return faults, compared


def _comparable(row: tuple[Any, ...]) -> tuple[str, ...]:
    """A view's sums may be added in another order each time."""
    return tuple(f"{v + 0:.6f}" if isinstance(v, float) else str(v) for v in row)


def main() -> int:
    """Run the trial and report it. The status is 1 if a promise was broken."""
    with contextlib.ExitStack() as held:
        folder = Path(held.enter_context(tempfile.TemporaryDirectory(prefix="netmig-pool-")))
        database = held.enter_context(postgres_server())
        states = [State(folder / f"state-{number:02}") for number in range(STATES)]
        for state in states:
            state.write(edition=1)
            netmig.run(state.study, warehouse=state.warehouse)
            state.command("publish", "--to", database)
            state.write(edition=2)
        old = {(state.name, state.snapshot()) for state in states}

        address, messages = held.enter_context(webhook())
        pool = held.enter_context(work_pool(folder, {"NETMIG_PUBLISH": database}))
        options = ("--cron", NEVER, "--work-pool", POOL, "--notify", address, "--publish", database)
        for state in states:
            state.command("schedule", str(state.study), "--name", state.name, *options)
        pool.start_workers(2)
        with reader(database, states) as seen:
            killed = interrupt_publication(database, pool, states)
            wait_for(lambda: pool.count_runs()["COMPLETED"] == STATES, "the runs")
            finished = time.monotonic()
            pool.wait_out_automations()

        new = {(state.name, state.snapshot()) for state in states}
        faults, compared = differences(database, states)
        runs, partial = pool.count_runs(), seen.keys() - old - new
        expected = {
            "The reader saw part of a study.": not partial,
            "The reader did not see every study change.": len(seen.keys() - partial) == 2 * STATES,
            "There was not exactly one message.": len(messages) == 1,
            "The runs did not end as they should.": runs == {"COMPLETED": STATES, "CRASHED": 1},
            "A subflow was left unfinished.": not pool.unfinished_flows(),
            "The password was stored or shown.": not pool.reveals(PASSWORD, messages),
        }
    faults += [fault for fault, is_met in expected.items() if not is_met]
    print("## A work pool that loses a worker\n\n| Measure | Result |\n|---|--:|")
    print(f"| Runs completed, and crashed | {runs['COMPLETED']}, {runs['CRASHED']} |")
    print(f"| The reader's queries | {seen.total() // STATES:,} |")
    print(f"| Studies seen in part | {len(partial)} |")
    for sent, subject, _ in messages:
        print(f"| Seconds from the kill to '{subject}' | {sent - killed:.0f} |")
    print(f"| Seconds from the kill until all is published | {finished - killed:.0f} |")
    print(f"| Rows compared with the warehouses | {compared:,} |")
    print("\n" + "\n".join(faults or ["The target equals the warehouses."]))
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
