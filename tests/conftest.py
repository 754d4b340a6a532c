import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

pytest_plugins = ["office_fixtures"]

os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"
os.environ["DO_NOT_TRACK"] = "1"
for name in ("NETMIG_WAREHOUSE", "NETMIG_NOTIFY", "NETMIG_PUBLISH", "PREFECT_API_URL"):
    os.environ.pop(name, None)

# On small studies DuckDB's threads only wait for each other, which takes a quarter of the time.
os.environ["NETMIG_THREADS"] = "1"

# As the command does. With Prefect imported, each full collection takes a tenth of a small run.
gc.set_threshold(200_000)

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share a costly fixture go to one worker, which makes it once."""
    for item in items:
        if not item.get_closest_marker("xdist_group"):
            shown = "shown_warehouse" in item.fixturenames
            item.add_marker(pytest.mark.xdist_group("shown" if shown else item.path.stem))


@pytest.fixture(autouse=True)
def threads_where_they_matter(request, monkeypatch):
    """Interruptions, kills and the long trials run with DuckDB's own number of threads."""
    if request.path.parent.name == "warehouse" or request.node.get_closest_marker("long"):
        monkeypatch.delenv("NETMIG_THREADS")


@pytest.fixture(autouse=True)
def ready_made_scratch_warehouse(monkeypatch):
    """Defining the views is half of a small dry run. Tests that start a process still do it."""
    from benchmarks.known_moves.judging import empty_warehouse

    from netmig.running import dry_run
    from netmig.warehouse.publishing import editing

    def editing_a_copy(path, progress):
        path.write_bytes(empty_warehouse())
        return editing(path, progress)

    monkeypatch.setattr(dry_run, "editing", editing_a_copy)


@pytest.fixture(scope="session")
def reference():
    """The folder of publishers' files and textbook cases, which the project may not hold."""
    folder = os.environ.get("NETMIG_REFERENCE_DATA")
    if not folder:
        pytest.skip("NETMIG_REFERENCE_DATA does not name the folder of reference files")
    assert (Path(folder) / "data").is_dir(), f"{folder} has no data folder"
    return Path(folder).resolve()


@pytest.fixture
def case(tmp_path, capsys):
    """A folder for a small study and its warehouse."""
    from cases import Case

    return Case(tmp_path, capsys)
