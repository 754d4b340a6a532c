import signal

import duckdb
import pytest

import netmig
from office import FIRST_TOTAL

TOTAL = "select sum(adjusted_net_migration)::integer from estimates where area = 'a'"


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


def test_the_log_of_an_analyst_who_crashed_is_kept_even_through_a_kill(office):
    writer = office.analyst("write")
    writer.ask("create table notes as select 1 as note")
    writer.send(signal.SIGKILL)
    writer.finish()
    assert office.leftovers() == {"warehouse.duckdb.wal"}

    # The worst moment: the log is set aside, and the copy that holds it not yet in place.
    run = office.halted_run("os.rename warehouse.duckdb")
    run.send(signal.SIGKILL)
    run.finish()
    office.revise(340)
    office.run()
    assert office.leftovers() == set()
    assert office.write("from notes") == [(1,)]
    assert office.total() == 340
