"""A warehouse of each released schema, with the demo and the starter study, still opens whole."""

import gzip
from pathlib import Path

import pytest

from cases import HAND

RELEASED = Path(__file__).parent / "released"


@pytest.mark.parametrize("schema", ["0001"])
def test_a_released_warehouse_takes_a_new_run_and_verifies_its_old_ones(case, schema):
    case.warehouse.write_bytes(gzip.decompress((RELEASED / f"{schema}.duckdb.gz").read_bytes()))
    assert case.run(HAND).summary.run_id == 5
    for run in (1, 2, 3, 4):
        done = case.command("verify", run)
        assert (done.status, done.err) == (0, "")
    assert "24,101" in case.command("explain", 1, "--area", "39049", "--age", "20-24").out
