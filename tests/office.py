"""A folder with a study and a warehouse, and the processes that work on them."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import duckdb

import netmig
from forked import Forked

DEADLINE = 120
NETMIG = (sys.executable, "-m", "netmig")
# The net migration of the area "a" by the balancing equation: 1,400 - 1,000 - (200 - 100).
FIRST_TOTAL = 300
FILES = {
    "start.csv": "area,age,population\na,0-4,500\na,5+,500\nb,0-4,800\nb,5+,1200\n",
    "end.csv": "area,age,population\n"
    "a,0-4,250\na,5-9,550\na,10+,600\nb,0-4,350\nb,5-9,700\nb,10+,850\n",
    "births.csv": "area,births\na,200\nb,420\n",
    "deaths.csv": "area,deaths\na,100\nb,220\n",
}
STUDY = """name = '{name}'
start = 2015-01-01
end = 2020-01-01
[inputs]
population_start = "start.csv"
population_end = "end.csv"
births = "births.csv"
deaths = "deaths.csv"
[method]
areas_are_nation = true
"""
ANALYST = """
import sys, duckdb
db = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "read")
print("open", flush=True)
for sql in sys.stdin:
    print(db.execute(sql).fetchall(), flush=True)
db.close()
"""


def wait_for(condition, what):
    """The condition's value, once it is true."""
    deadline = time.monotonic() + DEADLINE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.03)
    return value


def living_processes():
    """Each process's parent."""
    parents = {}
    for path in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError, ValueError):
            state, parent = path.read_text().rpartition(")")[2].split()[:2]
            if state != "Z":
                parents[int(path.parent.name)] = int(parent)
    return parents


class Process:
    """A program in a process group of its own, as a shell would start it."""

    def __init__(self, command, folder, environment, log, prepare=None, afresh=False):
        """It is forked, unless it must start `afresh` and end as a whole program does."""
        words, environment = list(map(str, command)), {**os.environ, **environment}
        self._log = log
        with log.open("w") as output:
            if afresh:
                self._child = subprocess.Popen(
                    words,
                    cwd=folder,
                    env=environment,
                    stdin=subprocess.PIPE,
                    stdout=output,
                    stderr=output,
                    bufsize=0,
                    start_new_session=True,
                    # A suite that is run in the background inherits an ignored SIGINT.
                    preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
                )
            else:
                self._child = Forked(words[1:], folder, environment, log, prepare)
        self.pid = self._child.pid

    @property
    def output(self):
        return self._log.read_text()

    def expect(self, text, times=1):
        def said():
            ended = self._child.poll() is not None
            found = self.output.count(text) >= times
            assert found or not ended, f"ended without saying {text!r}:\n{self.output}"
            return found

        wait_for(said, repr(text))
        return self

    def tell(self, line=""):
        self._child.stdin.write(f"{line}\n".encode())

    def ask(self, sql):
        """An analyst's answer."""
        lines = self.output.count("\n")
        self.tell(sql)
        return self.expect("\n", lines + 1).output.splitlines()[-1]

    def send(self, number):
        """Ctrl-C goes to the whole group; other signals to the one process."""
        (os.killpg if number == signal.SIGINT else os.kill)(self.pid, number)

    def descendants(self):
        parents, family = living_processes(), {self.pid}
        while more := {pid for pid, parent in parents.items() if parent in family} - family:
            family |= more
        return family - {self.pid}

    def finish(self):
        self._child.stdin.close()
        return self._child.wait(DEADLINE)

    def end(self):
        if self._child.poll() is None:
            for pid in {self.pid} | self.descendants():
                with contextlib.suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
        self.finish()


class Office:
    def __init__(self, root):
        self.root = root
        self.folder = root / "shared"
        self.folder.mkdir()
        self.warehouse = self.folder / "warehouse.duckdb"
        self.environment = {
            "NETMIG_CACHE": str(root / "cache"),
            "NETMIG_WAIT_SECONDS": "0.5",
        }
        self._processes = []
        self.study = self.add_study("towns")

    def add_study(self, name, folder=None):
        place = self.root / (folder or name)
        place.mkdir()
        for file, text in {**FILES, "study.toml": STUDY.format(name=name)}.items():
            (place / file).write_text(text)
        return place / "study.toml"

    def revise(self, total):
        """Change the deaths so that the area "a" has this net migration."""
        deaths = 100 + total - FIRST_TOTAL
        # By renaming, so that a scheduled run never reads half of it.
        working_copy = self.study.with_name("working_copy")
        working_copy.write_text(f"area,deaths\na,{deaths}\nb,{320 - deaths}\n")
        working_copy.replace(self.study.with_name("deaths.csv"))

    def run(self, **options):
        return netmig.run(self.study, warehouse=self.warehouse, **options)

    def rows(self, sql):
        with duckdb.connect() as db:
            db.execute(f"attach '{self.warehouse}' as published (read_only); use published")
            return db.execute(sql).fetchall()

    def write(self, sql):
        with duckdb.connect(self.warehouse) as db:
            return db.execute(sql).fetchall()

    def total(self, study="towns"):
        found = f"from estimates where area = 'a' and study = '{study}'"
        return self.rows(f"select round(sum(adjusted_net_migration), 6) {found}")[0][0]

    def estimates(self):
        return self.rows(
            """select area, age, round(expected_population, 6), round(adjusted_net_migration, 6)
            from estimates order by all"""
        )

    def leftovers(self):
        names = {path.name for path in self.folder.iterdir()}
        return names - {"warehouse.duckdb", "warehouse.duckdb.lock"}

    def launch(self, *command, prepare=None, afresh=False, **environment):
        log = self.root / f"process-{len(self._processes)}.log"
        process = Process(
            command, self.folder, self.environment | environment, log, prepare, afresh
        )
        self._processes.append(process)
        return process

    def start(self, *arguments, **options):
        return self.launch(*NETMIG, *arguments, **options)

    def start_halting(self, point, *arguments):
        program = Path(__file__).with_name("halting_run.py")
        return self.launch(sys.executable, program, point, *arguments)

    def halted_run(self, point):
        return self.start_halting(point, "run", self.study, "--force").expect("halted")

    def start_analyst(self, mode):
        return self.launch(sys.executable, "-c", ANALYST, self.warehouse, mode)

    def analyst(self, mode):
        return self.start_analyst(mode).expect("open\n")

    def close(self):
        for process in self._processes:
            process.end()
