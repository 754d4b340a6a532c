import signal
import sys

import duckdb
import pytest

import netmig
from office import FIRST_TOTAL

TOTAL = "select sum(adjusted_net_migration)::integer from estimates where area = 'a'"
CRASH_IN_A_CHECKPOINT = """
import os, threading, time, duckdb
db = duckdb.connect("warehouse.duckdb")
db.execute("create table notes as select 0 as note; set debug_checkpoint_sleep_ms = 600000")
# Only a transaction that began before a checkpoint may commit during it.
db.execute("begin; insert into notes values (1), (2), (3), (4), (5)")
log = os.path.getsize("warehouse.duckdb.wal")
threading.Thread(target=db.cursor().execute, args=["checkpoint"]).start()
while os.path.getsize("warehouse.duckdb.wal") == log:
    time.sleep(0.01)
time.sleep(0.2)
db.execute("commit")
os._exit(0)
"""


def test_a_run_goes_ahead_beside_a_reader_who_keeps_a_consistent_view(office):
    reader = office.analyst("read")
    office.revise(340)
    assert office.start("run", office.study).finish() == 0
    assert office.total() == 340
    # The reader's first look at the data comes only now, so none of it was cached.
    assert reader.ask(TOTAL) == f"[({FIRST_TOTAL},)]"
    assert reader.ask("select count(*) from runs") == "[(1,)]"


def test_a_run_waits_for_a_writer_then_names_them_and_they_lose_nothing(office):
    writer = office.analyst("write")
    writer.ask("create table notes as select 'before' as note")
    office.revise(340)
    run = office.start("run", office.study)
    assert run.finish() == 1
    assert "Waiting for" in run.output
    assert f"PID {writer.pid}" in run.output.partition("Error:")[2]
    assert "Traceback" not in run.output
    assert office.leftovers() == {"warehouse.duckdb.wal"}

    writer.ask("insert into notes values ('after')")
    patient = office.start("run", office.study, NETMIG_WAIT_SECONDS="600").expect("Waiting for")
    assert (writer.finish(), patient.finish()) == (0, 0)
    assert office.rows("from notes") == [("before",), ("after",)]
    assert office.total() == 340


def test_a_writer_in_the_same_process_is_named_and_loses_nothing(office, monkeypatch):
    monkeypatch.setenv("NETMIG_WAIT_SECONDS", "0")
    with duckdb.connect(office.warehouse) as db:
        db.execute("create table notes as select 1 as note")
        with pytest.raises(netmig.NetmigError, match="this Python process"):
            office.run(force=True)
        # The refusal has not cost the writer its lock.
        other = office.start_analyst("write")
        assert other.finish() == 1
        assert "lock" in other.output
        db.execute("insert into notes values (2)")
    assert office.rows("from notes") == [(1,), (2,)]


def test_two_first_runs_started_together_both_end_up_in_the_warehouse(new_office):
    office = new_office
    runs = [office.start("run", study) for study in (office.study, office.add_study("other"))]
    assert [run.finish() for run in runs] == [0, 0]
    assert office.rows("select run_id from runs where is_current order by 1") == [(1,), (2,)]
    assert office.total("towns") == office.total("other") == FIRST_TOTAL


def test_during_a_run_readers_read_writers_are_refused_and_another_run_waits(office):
    office.revise(340)
    first = office.halted_run("check")
    second = office.start("run", office.add_study("other")).expect("Waiting for another netmig")
    writer = office.start_analyst("write")
    assert writer.finish() == 1
    assert "lock" in writer.output
    assert office.total() == FIRST_TOTAL
    assert (first.finish(), second.finish()) == (0, 0)
    assert (office.total("towns"), office.total("other")) == (340, FIRST_TOTAL)


def test_a_file_that_an_analyst_makes_during_the_first_run_is_not_replaced(new_office):
    run = new_office.halted_run("check")
    new_office.write("create table notes as select 1 as note")
    assert run.finish() == 1
    assert "made or changed" in run.output
    assert new_office.rows("from notes") == [(1,)]


@pytest.fixture
def crashed(office):
    """An analyst committed six rows, five of them during a checkpoint, and then crashed."""
    assert office.launch(sys.executable, "-c", CRASH_IN_A_CHECKPOINT).finish() == 0
    assert office.leftovers() == {"warehouse.duckdb.wal", "warehouse.duckdb.wal.checkpoint"}
    office.revise(340)
    return office


def test_duckdb_recovers_what_a_crashed_analyst_committed_before_the_file_is_copied(crashed):
    run = crashed.halted_run("plan")
    assert crashed.leftovers() == {"warehouse.duckdb.work"}
    assert run.finish() == 0
    assert (crashed.write("select count(*) from notes"), crashed.total()) == ([(6,)], 340)


def test_beside_a_reader_the_logs_of_a_crashed_analyst_are_kept_even_through_a_kill(crashed):
    office = crashed
    office.analyst("read")
    # The worst moment: the logs are set aside, and the copy that holds them not yet in place.
    run = office.halted_run("os.rename warehouse.duckdb")
    run.send(signal.SIGKILL)
    run.finish()
    assert office.leftovers() == {"warehouse.duckdb.work"}
    office.run()
    assert office.leftovers() == set()
    assert office.write("select count(*) from notes") == [(6,)]
    assert office.total() == 340
