"""The flows, as Prefect's users see them."""

import contextlib
import fcntl
import re
import signal
import time

import duckdb
import pytest

import netmig.flows
from netmig.cli import invoke
from netmig.progress import Progress
from netmig.warehouse.publishing import editing
from office import FIRST_TOTAL, living_processes, wait_for

pytestmark = pytest.mark.xdist_group("prefect")
BAD_DEATHS = "area,deaths\na,many\nb,220\n"


def scheduled_run(office, **parameters):
    studies, warehouse = [str(office.study)], str(office.warehouse)
    return netmig.flows.recompute(studies, warehouse, **parameters, return_state=True)


@pytest.mark.long
def test_run_with_no_server_configured_is_quiet_and_bad_input_exits_2(office):
    bad = office.add_study("bad")
    bad.with_name("deaths.csv").write_text(BAD_DEATHS)
    office.revise(340)
    run = office.start("run", bad, office.study, "--prefect", afresh=True)
    family = run.expect("Error: deaths.csv line 2").descendants()
    assert run.finish() == 2
    assert not re.search(r"Traceback|\| (INFO|WARNING|ERROR)", run.output)
    assert run.output.splitlines()[-1].startswith("Error: 1 of 2 studies failed")
    assert family
    assert not family & living_processes().keys()
    assert office.total() == 340
    recorded = office.rows("select status from runs where prefect_run_id is not null order by 1")
    assert recorded == [("failed",), ("published",)]


def test_the_flows_give_the_direct_result_with_a_task_for_each_stage_in_order(connected, api):
    name = "Towns {again} & <b>more</b> 100%"
    assert invoke(["run", str(connected.study), "--set", f"name={name}"]) == 0
    both = connected.estimates()
    assert len(both) == 12
    assert both[::2] == both[1::2]

    ((stored,),) = connected.rows("select prefect_run_id from runs where run_id = 2")
    (study,) = api.find("flow_runs", "id", stored)
    assert (study["name"], set(study["tags"])) == (name, {"netmig", name})
    assert study["parameters"]["overrides"] == [f"name={name}"]
    ingest, estimate = api.children(stored)
    assert estimate["name"] == f"{name}: estimate"
    steps = connected.rows("select name from audit.steps where run_id = 2 and kind = 'table'")
    expected = {
        stored: ["find the files", "ingest", "estimate", "publish"],
        ingest["id"]: [
            "read population_start",
            "read population_end",
            "read births",
            "read deaths",
        ],
        estimate["id"]: ["plan", *(step.replace("_", " ") for (step,) in steps), "check"],
    }

    def completed(parent):
        time.sleep(0.1)
        runs = {"id": {"any_": [parent]}}
        tasks = api.call("task_runs/filter", flow_runs=runs, sort="EXPECTED_START_TIME_ASC")
        return {t["name"].partition("-")[0]: t for t in tasks if t["state_type"] == "COMPLETED"}

    wait_for(lambda: {run: list(completed(run)) for run in expected} == expected, "the tasks")
    for parent in expected:
        tasks = list(completed(parent).values())
        after = [[given["id"] for given in task["task_inputs"]["wait_for"]] for task in tasks[1:]]
        assert after == [[task["id"]] for task in tasks[:-1]]
    assert completed(estimate["id"])["cohorts"]["state"]["message"] == "6 rows"
    (artifact,) = api.find("artifacts", "flow_run_id", stored)
    assert "| Population | 3,000 to 3,300 |" in artifact["data"]


def test_a_failure_is_told_once_and_recorded_once_and_so_is_the_recovery(
    connected, api, webhook, capsys
):
    from netmig.flows.notifying import notification_block_name

    office, notify = connected, notification_block_name(webhook.url, "told")
    office.study.with_name("deaths.csv").write_text(BAD_DEATHS)
    # A message that could not be sent is sent at the next scheduled run.
    webhook.status = 500
    failed = scheduled_run(office, notify=notify)
    assert "could not be sent (the server answered 500)" in (said := capsys.readouterr().err)
    webhook.status = 200
    assert [scheduled_run(office, notify=notify).name for _ in range(2)] == ["Failed"] * 2
    assert office.rows("select count(*) from runs where status = 'failed'") == [(1,)]
    office.revise(FIRST_TOTAL)
    assert [scheduled_run(office, notify=notify).name for _ in range(2)] == ["Unchanged"] * 2
    failure, recovery = webhook.heard
    assert (failure["subject"], failure["path"]) == ("netmig: towns failed", "/hooks/hunter2")
    assert "deaths.csv line 2" in failure["body"]
    assert recovery["subject"] == "netmig: towns recovered"

    def errors():
        time.sleep(0.1)
        logs = api.call("logs/filter", logs={"level": {"ge_": 40}})
        return [log["message"] for log in logs if log["flow_run_id"] == run["id"]] and logs

    (run,) = api.find("flow_runs", "id", str(failed.state_details.flow_run_id))
    assert re.fullmatch(r"towns at [\d :-]+ UTC", run["name"])
    logs = str(wait_for(errors, "the log"))
    run = api.children(run["id"])[0]
    assert wait_for(errors, "the study's own log")
    assert "deaths.csv line 2" in logs and not re.search("Traceback|NoneType", logs)
    assert "hunter2" not in f"{said} {logs} {run} {api.call('block_documents/filter')}"


def test_new_estimates_are_told_once_with_their_cause_and_what_moved_most(connected, webhook):
    from netmig.flows.notifying import notification_block_name

    office = connected
    asked = {"notify": notification_block_name(webhook.url, "news"), "notify_estimates": True}
    office.revise(340)
    # The news outlasts a message that could not be sent.
    webhook.status = 500
    assert scheduled_run(office, **asked).name == "Completed"
    webhook.status = 200
    assert [scheduled_run(office, **asked).name for _ in range(2)] == ["Unchanged"] * 2
    (news,) = webhook.heard
    assert news["subject"] == "netmig: towns has new estimates"
    lines = news["body"].splitlines()
    assert "Inputs changed since run 1: deaths." in lines
    # Forty deaths went from "b" to "a". For "b", 1,900 - 2,000 - (420 - 220) = -300.
    assert {"- a: from 300 to 340", "- b: from -300 to -340"} < set(lines)
    assert lines[-1] == f"For more: netmig diff 1 2 --warehouse {office.warehouse}"


def test_a_retry_waits_as_long_as_a_server_asks_unless_time_is_short(connected, monkeypatch):
    from netmig.errors import TransientError
    from netmig.flows import recomputing

    def busy(*_):
        tried.append(time.monotonic())
        error = TransientError("The server answered 429.")
        error.retry_after = asked.pop(0)
        raise error

    tried, asked = [], [1.5, 900]
    monkeypatch.setattr(recomputing, "study_flow", busy)
    assert scheduled_run(connected, retry_seconds=0, timeout=600).name == "Failed"
    first, second = tried
    assert second - first >= 1.5


def test_the_released_parameters_still_serve_and_an_unchanged_study_has_its_own_state(
    connected, api
):
    state = scheduled_run(connected, data_dir=None, memory_limit="1GB", retries=3, retry_seconds=60)
    (study,) = api.children(str(state.state_details.flow_run_id))
    assert (state.name, study["state_name"]) == ("Unchanged", "Unchanged")
    assert study["state_type"] == "COMPLETED"


def test_a_timeout_ends_a_scheduled_run_that_waits_and_someone_is_told(connected, webhook):
    from netmig.flows.notifying import notification_block_name

    connected.revise(340)
    with connected.warehouse.with_suffix(".duckdb.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        state = scheduled_run(
            connected, timeout=2, notify=notification_block_name(webhook.url, "timed")
        )
    assert (state.name, state.is_failed()) == ("TimedOut", True)
    assert ["timeout of 2 s" in message["body"] for message in webhook.heard] == [True]
    assert (connected.total(), connected.leftovers()) == (FIRST_TOTAL, set())


def test_prefects_timeout_stops_a_query_that_would_go_on_for_hours(office):
    from prefect.utilities.timeout import timeout

    endless = "select max(hash(a.range + b.range)) from range(9000000) a, range(9000000) b"
    with pytest.raises(TimeoutError), timeout(1), editing(office.warehouse, Progress()) as copy:
        copy.db.execute(endless).fetchall()
    assert office.leftovers() == set()


def test_a_timeout_that_duckdb_drops_is_still_a_timeout(office):
    from prefect.utilities.timeout import timeout

    with pytest.raises(TimeoutError), timeout(600), editing(office.warehouse, Progress()):
        # What DuckDB does when it meets the signal between two parts of a query.
        with contextlib.suppress(BaseException):
            signal.raise_signal(signal.SIGALRM)
        raise RuntimeError("Query interrupted")
    assert office.leftovers() == set()


@pytest.mark.parametrize("number", [signal.SIGALRM, signal.SIGINT])
def test_a_stop_that_is_heard_only_as_the_block_ends_still_frees_the_warehouse(office, number):
    from prefect.utilities.timeout import timeout

    class HeardLate:
        def __enter__(self):
            self.block = editing(office.warehouse, Progress())
            return self.block.__enter__()

        def __exit__(self, *error):
            signal.raise_signal(number)
            return self.block.__exit__(*error)

    stop = TimeoutError if number == signal.SIGALRM else KeyboardInterrupt
    with pytest.raises(stop), timeout(600), HeardLate():
        raise duckdb.InterruptException("Interrupted!")
    assert office.leftovers() == set()
