"""Drivers lag, so every view must open in DuckDB 1.x."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

CLIENT = Path(sys.prefix) / "duckdb-1"
READ_EVERY_VIEW = """
import duckdb, json, sys
db = duckdb.connect(sys.argv[1], read_only=True, config={"autoinstall_known_extensions": False})
db.execute("set enable_progress_bar = false")
counts = {}
for view in sys.argv[2:]:
    try:
        db.execute(f"create or replace temp table whole as select * from {view}")
        counts[view] = db.execute("select count(*) from whole").fetchone()[0]
    except duckdb.Error as error:
        counts[view] = str(error)
print(json.dumps([duckdb.__version__, counts]))
"""


def test_every_view_gives_the_same_rows_in_an_old_client(shown_warehouse, stored):
    if not CLIENT.is_dir():
        pytest.skip("DuckDB 1.x is not in .venv/duckdb-1, where `make test` installs it")
    names = "select schema_name || '.' || view_name from duckdb_views() where not internal"
    views = [name for (name,) in stored(names)]
    assert "main.regional_totals" in views
    done = subprocess.run(
        [sys.executable, "-c", READ_EVERY_VIEW, shown_warehouse, *views],
        env={**os.environ, "PYTHONPATH": str(CLIENT)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    version, counts = json.loads(done.stdout)
    assert version.startswith("1.")
    assert counts == {view: stored(f"select count(*) from {view}")[0][0] for view in views}
