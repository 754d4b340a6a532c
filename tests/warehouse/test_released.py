"""A warehouse of each released schema, with the demo and the starter study, still opens whole."""

import gzip
from pathlib import Path

import pytest

import netmig
from cases import HAND
from netmig.audit.verifying import verify_run
from netmig.progress import Progress
from netmig.warehouse.opening import reading

RELEASED = Path(__file__).parent / "released"


@pytest.mark.parametrize("schema", ["0001", "0005", "0010"])
def test_a_released_warehouse_takes_a_new_run_and_verifies_its_old_ones(case, schema):
    case.warehouse.write_bytes(gzip.decompress((RELEASED / f"{schema}.duckdb.gz").read_bytes()))
    assert case.run(HAND).summary.run_id == 5
    for run in (1, 2, 3, 4):
        done = case.command("verify", run)
        assert (done.status, done.err) == (0, "")
    assert "24,101" in case.command("explain", 1, "--area", "39049", "--age", "20-24").out


def test_diff_sums_up_the_sql_of_a_released_run_unless_asked_for_all(case):
    case.warehouse.write_bytes(gzip.decompress((RELEASED / "0001.duckdb.gz").read_bytes()))
    netmig.run("franklin-1950-1960", warehouse=case.warehouse)
    brief = case.command("diff", 1, 5).out
    assert "see --sql" in brief and "0 of the 18 cells" in brief
    assert len(brief.splitlines()) < 40
    assert "--- estimate/control_totals.sql" in case.command("diff", 1, 5, "--sql").out


def test_a_released_run_verifies_on_a_connection_that_served_another(case):
    case.warehouse.write_bytes(gzip.decompress((RELEASED / "0001.duckdb.gz").read_bytes()))
    # Franklin County's plan has settings that Japan's lacks.
    with reading(case.warehouse, Progress()) as db:
        assert [verify_run(db, run).differences for run in (1, 2)] == [[], []]
