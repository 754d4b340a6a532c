import gc
import os
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest
from benchmarks.shortcuts import parsing_once, ready_made_warehouses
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

# These take longest, so no worker should be left with one at the end.
FIRST_GROUPS = ("prefect", "shown", "counties", "test_docs")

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
    items.sort(key=lambda item: item.get_closest_marker("xdist_group").args[0] not in FIRST_GROUPS)


@pytest.fixture(autouse=True)
def threads_where_they_matter(request, monkeypatch):
    """Interruptions, kills and the long trials run with DuckDB's own number of threads."""
    if request.path.parent.name == "warehouse" or request.node.get_closest_marker("long"):
        monkeypatch.delenv("NETMIG_THREADS")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    """The shortcuts serve a test's fixtures too. A process that a test starts takes none."""
    with ExitStack() as shortcuts:
        if item.path.parent.name != "warehouse":
            shortcuts.enter_context(parsing_once())
            shortcuts.enter_context(ready_made_warehouses())
        return (yield)


@pytest.fixture(autouse=True)
def warehouses_kept_only_on_failure(request):
    """Even the smallest is 12 MB, and there are hundreds, which need never reach the disk."""
    has_folder = "tmp_path" in request.fixturenames
    folder = request.getfixturevalue("tmp_path") if has_folder else None
    failures = request.session.testsfailed
    yield
    if folder and request.session.testsfailed == failures:
        for path in folder.rglob("*.duckdb"):
            with suppress(OSError):
                path.unlink()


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
