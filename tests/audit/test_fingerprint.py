"""Stored inputs and runs are reused only where they would come out alike."""

import datetime as dt
import gzip
import re

import pytest
import xlsxwriter

from cases import HAND, table
from netmig import bundled
from netmig.audit.fingerprint import NOT_FOR_READING, dataset_key, run_fingerprint
from netmig.ingest import Request, locate
from netmig.progress import Progress
from netmig.study import Source, load_study


@pytest.fixture
def key(tmp_path):
    def key(role="population_start", start=2010, content=b"area", **options):
        (tmp_path / "a").write_bytes(content)
        source = Source(path="a", **options)
        files = locate([source], folder=tmp_path, data_dir=None, progress=Progress())
        return dataset_key(Request(role, files, dt.date(start, 4, 1), dt.date(start + 10, 4, 1)))

    return key


def test_a_census_is_shared_between_studies_unless_its_role_may_choose_a_sheet(key):
    def shared(content, **options):
        later = key(content=content, **options)
        return key("population_end", 2000, content, **options) == later

    assert shared(b"area") and shared(gzip.compress(b"area")) and shared(b"PK", sheet="a")
    assert not any(map(shared, (b"PK", b"\xd0\xcf", gzip.compress(b"PK"))))


def test_a_reading_depends_on_stated_defaults_and_on_the_order_of_options(key):
    assert key(unit=1) != key()
    assert key(subgroups={"a": "A", "b": "B"}) != key(subgroups={"b": "B", "a": "A"})
    assert key(unit=2, year=1) == key(year=1, unit=2, completeness=0.9)


def test_no_reader_looks_at_an_option_that_the_key_leaves_out():
    finders = ("locating.py", "local_names.py")
    readers = [p for p in (bundled.PACKAGE / "ingest").rglob("*.py") if p.name not in finders]
    used = {name for path in readers for name in re.findall(r"source\.(\w+)", path.read_text())}
    assert "sheet" in used and not used & NOT_FOR_READING


def test_stating_a_default_of_the_method_makes_another_run(case):
    study = case.write(HAND)
    stated = load_study(study, ["method.adjustment=plus_minus"])
    assert run_fingerprint(stated, {}) != run_fingerprint(load_study(study), {})


def test_the_second_sheet_of_one_study_is_not_the_first_census_of_the_next(case):
    with xlsxwriter.Workbook(case.folder / "book.xlsx") as book:
        for role, people in (("population_start", 1000), ("population_end", 1500)):
            sheet = book.add_worksheet(role)
            sheet.write_row(0, 0, ["area", "population"])
            sheet.write_row(1, 0, ["A", people])
    inputs = {
        "population_start": {"path": "book.xlsx"},
        "population_end": {"path": "book.xlsx"},
        "natural_increase": table("area natural_increase", ("A", 100)),
    }
    case.run(inputs, start="2000-04-01", end="2010-04-01").run(inputs)
    assert case.summary.net_migration == 1500 - 1000 - 100
    assert not case.warned("same lines")
    inputs["population_end"]["sheet"] = "population_start"
    assert case.run(inputs).warned("are the same lines of book.xlsx")
