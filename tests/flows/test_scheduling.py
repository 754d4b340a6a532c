"""Schedules: served, replaced, killed, and left to a work pool."""

import datetime as dt
import os
import signal
import socket
import threading
from contextlib import nullcontext
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest
from filelock import FileLock

from netmig.errors import NetmigError, TransientError
from netmig.present.terminal import TerminalProgress
from office import wait_for
from prefect_api import NEVER, assert_stops_cleanly

pytestmark = pytest.mark.xdist_group("prefect")
# Prefect takes a sixth field for seconds.
OFTEN = "* * * * * */2"


def serving(office, name, cron=NEVER, notify=None):
    """A schedule in this process, without its runner."""
    from netmig.flows.deployment import FlowParameters, plan_schedule
    from netmig.flows.scheduling import Serving
    from netmig.flows.server import configured_server

    parameters = FlowParameters(studies=[str(office.study)], warehouse=office.warehouse)
    schedule = plan_schedule(parameters, name, cron, "UTC")
    schedule.description = "Served by a test."
    return Serving(schedule, notify, configured_server(), TerminalProgress())


@pytest.fixture
def published_online(connected):
    """The study takes its deaths from a web server."""

    class Handler(SimpleHTTPRequestHandler):
        def do_GET(self):
            # Its dates are in whole seconds, which is too coarse for a test.
            del self.headers["If-Modified-Since"]
            super().do_GET()

    study = connected.study
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=connected.root)) as web:
        threading.Thread(target=web.serve_forever, daemon=True).start()
        (connected.root / "remote.csv").symlink_to(study.with_name("deaths.csv"))
        address = f"http://127.0.0.1:{web.server_port}/remote.csv"
        study.write_text(study.read_text().replace("deaths.csv", address))
        yield connected
        web.shutdown()


def test_the_server_that_a_schedule_starts_has_a_ui_and_reports_no_usage(api):
    assert "<html" in api.client.get(api.ui).text
    settings = api.client.get(f"{api.url}/admin/settings").json()
    assert settings["server"]["analytics_enabled"] is False


def test_a_schedule_publishes_each_change_until_ctrl_c_and_an_older_one_then_goes_on(
    published_online, api
):
    office, older = published_online, serving(published_online, "often")
    older.begin()
    # The first download is in the cache, so the scheduled run must ask again to see the change.
    office.run()
    office.revise(340)
    schedule = office.start(
        *("schedule", office.study, "--cron", OFTEN, "--name", "often", "--set", "title=Often"),
        afresh=True,
    )
    schedule.expect("towns: published as run 3")
    assert office.total() == 340
    assert office.rows("select title from audit.runs where run_id = 3") == [("Often",)]
    ((stored,),) = office.rows("select prefect_run_id from runs where run_id = 3")
    (run,) = api.find("flow_runs", "id", stored)
    assert (run["name"], run["state_type"]) == ("towns", "COMPLETED")
    assert_stops_cleanly(schedule, signal.SIGINT)
    assert api.deployment("often")["paused"]
    older.check_deployment()
    assert not api.deployment("often")["paused"]


@pytest.mark.long
def test_a_busy_warehouse_is_retried_and_bad_input_is_not_and_sigterm_stops_a_run(
    connected, api, webhook
):
    office, bad = connected, connected.add_study("bad")
    office.revise(340)
    schedule = office.start(
        *("schedule", bad, office.study, "--cron", NEVER, "--name", "retried"),
        *("--retry-seconds", "1", "--retries", "10", "--notify", webhook.url),
        afresh=True,
    ).expect("Serving")
    # Study files are read at each scheduled run.
    bad.write_text("name = ")
    writer = office.analyst("write")
    api.fire("retried")
    schedule.expect("again in 1 s")
    writer.finish()
    (failed,) = wait_for(lambda: api.runs_of("retried", "FAILED"), "the flow run to fail")
    assert office.total() == 340
    assert failed["state"]["message"].startswith("1 of 2 studies failed")
    assert schedule.output.count("not valid TOML") == 1
    assert api.children(failed["id"])[-1]["state_type"] == "COMPLETED"
    assert [message["subject"] for message in webhook.heard] == [f"netmig: {bad} failed"]
    assert "hunter2" not in f"{schedule.output} {api.deployment('retried')}"

    office.revise(350)
    with FileLock(f"{office.warehouse}.lock"):
        # As when the system runs out of memory.
        idle = schedule.descendants()
        api.fire("retried")
        schedule.expect("Waiting for another netmig")
        for pid in schedule.descendants() - idle:
            os.kill(pid, signal.SIGKILL)
        assert (
            "towns: the scheduled run crashed"
            in wait_for(lambda: webhook.heard[1:], "news")[0]["body"]
        )

        api.fire("retried")
        schedule.expect("Waiting for another netmig", times=2)
        # A newer schedule leaves the run of a living one alone, and outlives it.
        serving(office, "retried").begin()
        assert len(api.runs_of("retried", "RUNNING")) == 1
        assert_stops_cleanly(schedule, signal.SIGTERM)
    assert office.total() == 340
    assert not api.deployment("retried")["paused"]
    assert api.runs_of("retried", "RUNNING") == []
    assert len(webhook.heard) == 2


def test_after_a_kill_late_runs_are_dropped_and_the_killed_run_is_closed(connected, api, capsys):
    from netmig.flows.leftovers import drop_overdue_runs

    def overdue():
        now = dt.datetime.now(dt.UTC)
        waiting = api.runs_of("killed", "SCHEDULED")
        return {
            r["id"] for r in waiting if dt.datetime.fromisoformat(r["expected_start_time"]) < now
        }

    serving(connected, "killed", OFTEN).begin()
    late = wait_for(overdue, "a scheduled run to fall due")
    killed, by_hand = api.fire("killed", "RUNNING"), api.fire("killed")
    assert drop_overdue_runs(killed["deployment_id"], current_run=by_hand["id"]) == 0
    again = serving(connected, "killed")
    again.begin()
    assert not late & overdue() and by_hand["id"] in overdue()
    assert [run["id"] for run in api.runs_of("killed", "CRASHED")] == [killed["id"]]

    api.call(f"deployments/{killed['deployment_id']}/pause_deployment")
    again.check_deployment()
    assert api.deployment("killed")["paused"]
    assert "paused in Prefect" in capsys.readouterr().err


@pytest.mark.parametrize("saved", [False, True])
def test_a_long_outage_of_the_server_is_told_once(connected, webhook, monkeypatch, saved):
    from prefect.settings import PREFECT_API_URL, temporary_settings

    from netmig.flows import scheduling
    from netmig.flows.notifying import block_for

    def check(_):
        if answers.pop(0) == "no":
            raise TransientError("down")

    answers = ["no", "no", "no", "yes"]
    monkeypatch.setattr(scheduling.Server, "check", check)
    monkeypatch.setattr(scheduling, "OUTAGE_SECONDS", 0)
    monkeypatch.setattr(scheduling, "_poll_seconds", lambda: 0)
    if saved:
        block_for(webhook.url).save("outages")
    served = serving(connected, "out", notify="custom-webhook/outages" if saved else webhook.url)
    with socket.socket() as away:
        away.bind(("127.0.0.1", 0))
        with temporary_settings({PREFECT_API_URL: f"http://127.0.0.1:{away.getsockname()[1]}/api"}):
            served.await_server()
    subjects = [
        message["subject"].removeprefix("netmig: the schedule ") for message in webhook.heard
    ]
    assert subjects == ["out cannot run", "out has recovered"]


def test_a_schedule_that_stops_for_good_says_so(connected, webhook, monkeypatch):
    from netmig.flows import scheduling

    ended = SimpleNamespace(poll=lambda: 9)
    monkeypatch.setattr(scheduling, "child_process", lambda *_, **__: nullcontext(ended))
    with pytest.raises(NetmigError, match="with status 9"):
        serving(connected, "ended", notify=webhook.url).serve_forever()
    (message,) = webhook.heard
    assert message["subject"] == "netmig: the schedule ended has stopped"
