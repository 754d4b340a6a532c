"""Builds small studies in a folder, runs them, and reads the results."""

import atexit
import csv
import json
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import duckdb
from benchmarks.shortcuts import empty_warehouse, ready_made_warehouses

import netmig
from audit.every_line import check_every_line
from netmig.audit.explaining import Explainer
from netmig.audit.verifying import verify_run
from netmig.cli import invoke
from netmig.warehouse.connection import literal
from netmig.warehouse.models import metadata
from netmig.warehouse.opening import reading


def ages(count, width=5):
    """Labels of this many groups, the last of them open."""
    closed = [f"{i * width}-{i * width + width - 1}" for i in range(count - 1)]
    return [*closed, f"{(count - 1) * width}+"]


def census(labels=None, **areas):
    """A plain population table, from each area's counts by age."""
    return [("area", "age", "population")] + [
        (area, age, people)
        for area, counts in areas.items()
        for age, people in zip(labels or ages(len(counts)), counts, strict=True)
    ]


def by(dimension, **tables):
    """Tables of one shape as one, told apart by a new column."""
    header = next(iter(tables.values()))[0]
    rows = [(label, *row) for label, table in tables.items() for row in table[1:]]
    return [(dimension, *header), *rows]


def table(header, *rows):
    return [tuple(header.split()), *rows]


# Small enough to work by hand. Over ten years the cohorts are 0-4, 5-9, 10-14 and 15+, and
#   bases        A 100 100 100 300    B 300 100 300 100
#   nation's r     0.9 1.0 0.8 0.5
#   expected     A  90 100  80 150    B 270 100 240  50
#   preliminary  A +30 -10 +20 -40    B -30 +10 -20 +40
#   control      A (420 - 400) - (200 - 200) = 20    B (660 - 400) - (400 - 160) = 20
HAND = {
    "population_start": census(A=[100, 100, 100, 100], B=[300, 50, 30, 20]),
    "population_end": census(A=[120, 90, 100, 110], B=[240, 110, 220, 90]),
    "births": table(
        "area age births",
        ("A", "0-4", 100),
        ("A", "5-9", 100),
        ("B", "0-4", 300),
        ("B", "5-9", 100),
    ),
    "deaths": table("area deaths", ("A", 200), ("B", 160)),
}
# From a radix of 100, the same cohorts survive at 0.98, 0.96, 450/490 and 900/1830.
LIFE_TABLE = table(
    "age lx Lx", ("0-4", 100, 490), ("5-9", 97, 480), ("10-14", 95, 450), ("15+", 85, 900)
)


def toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{json.dumps(k)} = {toml(v)}" for k, v in value.items()) + " }"
    return json.dumps(value)


@cache
def stocked_warehouse():
    """No runs, but the inputs of HAND are stored, which spares most tests reading them again."""
    with tempfile.TemporaryDirectory() as folder:
        case = Case(folder)
        case.warehouse.write_bytes(empty_warehouse())
        case.run(HAND)
        of_runs = [name for name, model in metadata.tables.items() if "run_id" in model.columns]
        case.change(";".join(f"delete from {name}" for name in of_runs))
        return case.warehouse.read_bytes()


class _Reader:
    """Starting DuckDB and attaching a file take longer than most tests' queries, so both are kept.

    It attaches a copy, and so holds no lock on the warehouse.
    """

    def __init__(self):
        self._db = duckdb.connect(config={"threads": 1})
        self._folder = tempfile.TemporaryDirectory(prefix="netmig-reader-")
        self._stamp = None
        atexit.register(self._folder.cleanup)

    def rows(self, warehouse, sql, parameters):
        status = warehouse.stat()
        stamp = (warehouse, status.st_ino, status.st_size, status.st_ctime_ns)
        if stamp != self._stamp:
            self._db.execute("use memory; detach database if exists warehouse")
            copy = Path(self._folder.name) / "copy.duckdb"
            copy.unlink(missing_ok=True)
            shutil.copyfile(warehouse, copy)
            self._db.execute(f"attach {literal(copy)} as warehouse (read_only); use warehouse")
            self._stamp = stamp
        return self._db.execute(sql, parameters).fetchall()


_reader = cache(_Reader)


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


class Case:
    """A folder with a study and a warehouse."""

    def __init__(self, folder, capsys=None):
        self.folder = Path(folder)
        self.warehouse = self.folder / "warehouse.duckdb"
        self.capsys = capsys
        self.summary = None

    def write(self, inputs, start="2010-04-01", end="2020-04-01", name="case", **method):
        """An input is rows, or rows and options, or options alone; None leaves it out."""
        lines = [f'name = "{name}"', f"start = {start}", f"end = {end}", "[inputs]"]
        for role, given in inputs.items():
            rows, options = given if isinstance(given, tuple) else (given, {})
            if isinstance(rows, dict):
                lines.append(f"{role} = {toml(rows)}")
            elif rows is not None:
                with (self.folder / f"{role}.csv").open("w", newline="") as file:
                    csv.writer(file).writerows(rows)
                lines.append(f"{role} = {toml({'path': f'{role}.csv', **options})}")
        method.setdefault("areas_are_nation", "national_start" not in inputs)
        lines += ["[method]", *(f"{key} = {toml(value)}" for key, value in method.items())]
        path = self.folder / f"{name}.toml"
        path.write_text("\n".join(lines))
        return path

    def run(self, inputs, **settings):
        with ready_made_warehouses(stocked_warehouse):
            self.summary = netmig.run(self.write(inputs, **settings), warehouse=self.warehouse)
        return self

    def refusal(self, inputs, **settings):
        try:
            self.run(inputs, **settings)
        except netmig.InputError as error:
            return str(error)
        raise AssertionError("The study was not refused")

    def rows(self, sql, *parameters):
        return _reader().rows(self.warehouse, sql, parameters)

    def column(self, name, where="area = 'A'", view="estimates"):
        order = "" if view == "area_totals" else ", sex, subgroup, age_start"
        first = "area" if "national" not in view and "consistency" not in view else "run_id"
        found = self.rows(f"select {name} from {view} where {where} order by {first}{order}")
        return [value for (value,) in found]

    def change(self, sql):
        with duckdb.connect(self.warehouse) as db:
            return db.execute(sql).fetchall()

    def warned(self, text):
        return any(text in warning for warning in self.summary.warnings)

    def command(self, *words):
        self.capsys.readouterr()
        status = invoke([*map(str, words), "--warehouse", str(self.warehouse)])
        return Outcome(status, *self.capsys.readouterr())

    def process(self, *words):
        done = subprocess.run(
            [sys.executable, "-m", "netmig", *map(str, words)],
            cwd=self.folder,
            capture_output=True,
            text=True,
        )
        return Outcome(done.returncode, done.stdout, done.stderr)

    def audit(self):
        """The run verifies, and a calculator agrees with the working of its first area's cells."""
        run_id = self.summary.run_id
        cells = """select area, age, sex, subgroup from estimates where run_id = ?
            qualify dense_rank() over (order by area, sex, subgroup) = 1
                and (age_start = 0 or 10 between age_start and age_end or age_end is null)"""
        with reading(self.warehouse) as db:
            explainer = Explainer(db, run_id)
            for cell in self.rows(cells, run_id):
                check_working(explainer.explain(*cell))
            assert verify_run(db, run_id).differences == []
        return self


def check_working(explanation):
    assert any(step.inputs for step in explanation.steps)
    check_every_line(explanation)
