import resource
import signal
import sys
import time
from functools import partial

import pytest

import netmig
from office import FIRST_TOTAL

KILLS = 20
ENDLESS_QUERY = """
import os, pathlib, signal, sys, threading
from netmig.progress import Progress
from netmig.warehouse.opening import reading
from netmig.warehouse.publishing import editing
try:
    with globals()[sys.argv[1]](pathlib.Path("warehouse.duckdb"), Progress()) as opened:
        threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
        getattr(opened, "db", opened).execute(
            "select max(hash(a.range + b.range)) from range(9000000) a, range(9000000) b"
        ).fetchall()
except KeyboardInterrupt:
    print("stopped")
"""


@pytest.mark.long
def test_a_kill_at_any_of_twenty_points_leaves_the_estimates_whole(office):
    old, old_file = office.estimates(), office.warehouse.read_bytes()
    office.revise(340)
    survey = office.start_halting("nowhere", "run", office.study)
    assert survey.finish() == 0
    new = office.estimates()
    assert new != old
    office.warehouse.write_bytes(old_file)

    points = [line[7:] for line in survey.output.splitlines() if line.startswith("passed ")]
    first, last = points.index("os.mkdir work"), points.index("publish")
    renaming = points.index("os.rename warehouse.duckdb")
    # Every point of publishing, and an even spread of those before it.
    spread = KILLS - len(points[last:])
    chosen = [first + n * (last - first) // spread for n in range(spread)]
    chosen += range(last, len(points))
    assert len(set(chosen)) == KILLS
    assert chosen[-1] > renaming

    for position in chosen:
        run = office.halted_run(points[position])
        if points[position] == "publish":
            # Into the commit and checkpoint, which have no points of their own.
            run.tell()
            time.sleep(0.03)
        run.send(signal.SIGKILL)
        run.finish()
        whole = [old] if position < last else [new] if position > renaming else [old, new]
        assert office.estimates() in whole, points[position]

    assert office.leftovers() == {"warehouse.duckdb.work"}
    office.revise(350)
    assert office.start("run", office.study).finish() == 0
    assert office.total() == 350
    assert office.leftovers() == set()


@pytest.mark.parametrize("room", [0.5, 1.001], ids=["while copying", "while writing"])
def test_a_failed_write_leaves_the_file_as_it_was(office, room):
    before = office.warehouse.read_bytes()
    limit = int(len(before) * room)
    office.revise(340)
    restrict = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (limit, limit))
    run = office.start("run", office.study, prepare=restrict)
    assert run.finish() == 1
    assert "Could not write" in run.output
    assert "Traceback" not in run.output
    assert office.warehouse.read_bytes() == before
    assert office.leftovers() == set()
    office.run()
    assert office.total() == 340


def test_the_same_bad_input_is_recorded_once_until_something_changes(office):
    def failed_runs(deaths, **options):
        office.study.with_name("deaths.csv").unlink(missing_ok=True)
        if deaths:
            office.study.with_name("deaths.csv").write_text(f"area,deaths\na,{deaths}\nb,220\n")
        with pytest.raises(netmig.InputError, match=r"deaths\.csv"):
            office.run(**options)
        return office.rows("select count(*) from runs where status = 'failed'")[0][0]

    assert [failed_runs(None), failed_runs(None), failed_runs("many")] == [1, 1, 2]
    before = office.warehouse.stat().st_mtime_ns
    assert failed_runs("many") == 2
    assert office.warehouse.stat().st_mtime_ns == before
    assert failed_runs("many", force=True) == 3


def test_a_run_with_nothing_to_do_still_clears_what_a_kill_left(office):
    run = office.halted_run("plan")
    run.send(signal.SIGKILL)
    run.finish()
    assert office.leftovers() == {"warehouse.duckdb.work"}
    assert office.run().outcome == "unchanged"
    assert office.leftovers() == set()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["Ctrl-C", "SIGTERM"])
def test_a_stopped_run_clears_up_and_shows_no_traceback(office, number):
    office.revise(340)
    run = office.halted_run("check")
    run.send(number)
    assert run.finish() > 0
    assert "Traceback" not in run.output
    assert office.total() == FIRST_TOTAL
    assert office.leftovers() == set()


@pytest.mark.parametrize("opener", ["editing", "reading"])
def test_ctrl_c_stops_a_query_that_would_go_on_for_hours(office, opener):
    query = office.launch(sys.executable, "-c", ENDLESS_QUERY, opener)
    assert query.finish() == 0
    assert query.output == "stopped\n"
