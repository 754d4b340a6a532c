"""JSON is read in little more memory than its text takes, so that a file at the limit fits."""

import json
import tracemalloc
from types import SimpleNamespace

import pytest

from netmig.ingest.files.json_tables import open_json
from netmig.ingest.scratch import Scratch
from netmig.study import Source

HEADER = ["area", "sex", "age", "population"]
ROWS = [[f"{n:05}", "female", "20-24", str(n)] for n in range(5000)]


@pytest.mark.parametrize(
    "content",
    [
        [HEADER, *ROWS],
        [dict(zip(HEADER, row, strict=True)) for row in ROWS],
        {
            "columns": [{"text": name, "type": "dc"[name == "population"]} for name in HEADER],
            "data": [{"key": row[:-1], "values": row[-1:]} for row in ROWS],
        },
    ],
    ids=["lists", "objects", "PxWeb"],
)
def test_rows_are_never_all_held_as_python_objects(content, connection, tmp_path):
    """Parsed whole, these take 6 to 11 times the file's size."""
    path = tmp_path / "large.json"
    path.write_text(json.dumps(content))
    file = SimpleNamespace(name=path.name, source=Source(path=path.name))
    tracemalloc.start()
    try:
        table = open_json(path, file, Scratch(connection, tmp_path))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert table.text.lines == 1 + len(ROWS)
    assert peak < 4 * path.stat().st_size
