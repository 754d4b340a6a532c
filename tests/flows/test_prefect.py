"""The flows and the schedule, on real Prefect servers."""

import contextlib
import re
import signal
import socket
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import httpx
import pytest
from filelock import FileLock
from markdown_it import MarkdownIt

from netmig.audit.summary import RunSummary
from netmig.cli import invoke
from netmig.flows.artifact import summary_markdown
from netmig.flows.settings import prefect_is_configured
from office import DEADLINE, FIRST_TOTAL, Office, living_processes, wait_for

# Prefect takes a sixth field for seconds.
OFTEN = "* * * * * */5"
PREFECT = (sys.executable, "-m", "prefect")
SERVER = """
import sys
from netmig.flows.server import local_server
from netmig.progress import Progress
with local_server(0, Progress(), with_ui=False) as server:
    print(server.api, "is up", flush=True)
    sys.stdin.read()
"""


def call(api, path, **body):
    answer = httpx.post(f"{api}/{path}", json=body, trust_env=False, timeout=DEADLINE)
    return answer.raise_for_status().json()


def children(api, parent):
    runs = {"parent_flow_run_id": {"any_": [parent]}}
    return call(api, "flow_runs/filter", flow_runs=runs, sort="START_TIME_ASC")


def runs_of(api, deployment, *states):
    return call(
        api,
        "flow_runs/filter",
        deployments={"name": {"any_": [deployment]}},
        flow_runs={"state": {"type": {"any_": states}}},
    )


def assert_stops_cleanly(schedule, number):
    family = schedule.descendants()
    assert family
    schedule.send(number)
    assert schedule.finish() == 0
    assert "Traceback" not in schedule.output
    assert schedule.output.splitlines()[-1].startswith("Stopped.")
    wait_for(lambda: not family & living_processes().keys(), "the children to end")


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    with contextlib.closing(Office(tmp_path_factory.mktemp("server"))) as office:
        server = office.launch(sys.executable, "-c", SERVER).expect("is up")
        yield re.search(r"(\S+) is up", server.output)[1]


@pytest.fixture
def connected(office, api):
    office.environment |= {"PREFECT_API_URL": api, "no_proxy": "127.0.0.1"}
    return office


@pytest.fixture
def published_online(new_office):
    """The study takes its deaths from a web server."""

    class Handler(SimpleHTTPRequestHandler):
        def do_GET(self):
            # Its dates are in whole seconds, which is too coarse for a test.
            del self.headers["If-Modified-Since"]
            super().do_GET()

    study = new_office.study
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=new_office.root)) as web:
        threading.Thread(target=web.serve_forever, daemon=True).start()
        (new_office.root / "remote.csv").symlink_to(study.with_name("deaths.csv"))
        address = f"http://127.0.0.1:{web.server_port}/remote.csv"
        study.write_text(study.read_text().replace("deaths.csv", address))
        yield new_office
        web.shutdown()


def test_a_schedule_on_its_own_server_publishes_each_change_until_ctrl_c(published_online):
    office = published_online
    schedule = office.start(
        *("schedule", office.study, "--cron", OFTEN, "--port", "0"),
        PREFECT_RUNNER_POLL_FREQUENCY="1",
    )
    schedule.expect("towns: published as run 1")
    assert office.total() == FIRST_TOTAL
    office.revise(340)
    schedule.expect("towns: published as run 2")
    assert office.total() == 340

    ui = re.search(r"Prefect UI +(http://127\.0\.0\.1:\d+)", schedule.output)[1]
    assert "<html" in httpx.get(ui, trust_env=False, timeout=DEADLINE).text
    settings = httpx.get(f"{ui}/api/admin/settings", trust_env=False, timeout=DEADLINE).json()
    assert settings["server"]["analytics_enabled"] is False
    ((stored,),) = office.rows("select prefect_run_id from runs where run_id = 2")
    (run,) = call(f"{ui}/api", "flow_runs/filter", flow_runs={"id": {"any_": [stored]}})
    assert (run["name"], run["state_type"]) == ("towns", "COMPLETED")
    assert_stops_cleanly(schedule, signal.SIGINT)


def test_run_with_no_server_configured_is_quiet_and_bad_input_exits_2(office):
    bad = office.add_study("bad")
    bad.with_name("deaths.csv").write_text("area,deaths\na,many\nb,220\n")
    office.revise(340)
    run = office.start("run", bad, office.study, "--prefect").expect("Error: deaths.csv line 2")
    family = run.descendants()
    assert run.finish() == 2
    assert not re.search(r"Traceback|\| (INFO|WARNING|ERROR)", run.output)
    assert run.output.splitlines()[-1].startswith("Error: 1 of 2 studies failed")
    assert family
    assert not family & living_processes().keys()
    assert office.total() == 340
    recorded = office.rows("select status from runs where prefect_run_id is not null order by 1")
    assert recorded == [("failed",), ("published",)]


def test_the_flows_give_the_direct_result_with_a_task_for_each_stage(connected, api):
    name = "Towns {again} & <b>more</b> 100%"
    run = connected.start("run", connected.add_study(name, "again"))
    assert run.finish() == 0, run.output
    both = connected.estimates()
    assert len(both) == 12
    assert both[::2] == both[1::2]

    ((stored,),) = connected.rows("select prefect_run_id from runs where run_id = 2")
    ingest, estimate = children(api, stored)
    steps = connected.rows("select name from audit.steps where run_id = 2 and kind = 'table'")
    expected = {
        ingest["id"]: {
            "read population_start",
            "read population_end",
            "read births",
            "read deaths",
        },
        estimate["id"]: {"plan", "check", *(step.replace("_", " ") for (step,) in steps)},
    }

    def completed(parent):
        tasks = call(api, "task_runs/filter", flow_runs={"id": {"any_": [parent]}})
        return {t["name"].rpartition("-")[0] for t in tasks if t["state_type"] == "COMPLETED"}

    wait_for(lambda: {parent: completed(parent) for parent in expected} == expected, "the tasks")
    (artifact,) = call(api, "artifacts/filter", artifacts={"flow_run_id": {"any_": [stored]}})
    assert "| Population | 3,000 to 3,300 |" in artifact["data"]


def test_a_busy_warehouse_is_retried_and_bad_input_is_not_and_sigterm_stops_a_run(connected, api):
    office, bad = connected, connected.add_study("bad")
    office.revise(340)
    schedule = office.start(
        *("schedule", bad, office.study, "--cron", "0 0 29 2 *", "--name", "retried"),
        *("--retry-seconds", "1", "--retries", "10"),
        PREFECT_RUNNER_POLL_FREQUENCY="1",
    )
    deployment = re.search(r"deployment/(\S+)", schedule.expect("Serving").output)[1]
    # Study files are read at each firing.
    bad.write_text("name = ")
    writer = office.analyst("write")
    fire = partial(call, api, f"deployments/{deployment}/create_flow_run", name="by hand")
    fire(state={"type": "SCHEDULED"})
    schedule.expect("again in 1 s")
    writer.finish()
    (failed,) = wait_for(lambda: runs_of(api, "retried", "FAILED"), "the flow run to fail")
    assert office.total() == 340
    assert failed["state"]["message"].startswith("1 of 2 studies failed")
    assert schedule.output.count("not valid TOML") == 1
    assert children(api, failed["id"])[-1]["state_type"] == "COMPLETED"

    office.revise(350)
    with FileLock(f"{office.warehouse}.lock"):
        fire(state={"type": "SCHEDULED"})
        schedule.expect("Waiting for another netmig")
        assert_stops_cleanly(schedule, signal.SIGTERM)
    assert office.total() == 340
    (stopped,) = call(api, "deployments/filter", deployments={"id": {"any_": [deployment]}})
    assert stopped["paused"]
    assert runs_of(api, "retried", "RUNNING") == []


def test_a_process_worker_runs_the_same_flow_from_a_work_pool(connected, api):
    office = connected
    office.revise(340)
    words = ("schedule", office.study, "--cron", "0 0 29 2 *", "--work-pool", "pool")
    refused = office.start(*words)
    assert refused.finish() == 2
    assert "no work pool 'pool'" in refused.output

    worker = office.launch(
        *(*PREFECT, "worker", "start", "--pool", "pool", "--type", "process"),
        PREFECT_WORKER_QUERY_SECONDS="1",
    )
    worker.expect("started!")
    deploying = office.start(*words, "--name", "pooled")
    assert deploying.finish() == 0
    deployment = re.search(r"deployment/(\S+)", deploying.output)[1]
    call(api, f"deployments/{deployment}/create_flow_run", state={"type": "SCHEDULED"})
    (run,) = wait_for(lambda: runs_of(api, "pooled", "COMPLETED", "FAILED", "CRASHED"), "the run")
    assert run["state_type"] == "COMPLETED", worker.output
    assert office.total() == 340


def test_an_api_that_does_not_answer_is_named(new_office):
    with socket.socket() as unanswering:
        unanswering.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{unanswering.getsockname()[1]}/api"
        run = new_office.start("run", new_office.study, PREFECT_API_URL=address)
        assert run.finish() == 1
    assert f"{address} cannot be used" in run.output
    assert "Traceback" not in run.output
    assert not new_office.warehouse.exists()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--cron", "daily"], "--cron 'daily'"),
        (["--cron", "0 0 31 2 *"], "--cron '0 0 31 2 *'"),
        (["--cron", "0 6 * * *", "--timezone", "Europe/Pariss"], "Europe/Paris'?"),
        (["--cron", "0 6 * * *", "missing.toml"], "missing.toml"),
        (["--cron", "0 6 * * *", "--memory-limit", "lots"], "not a size"),
        (["--cron", "0 6 * * *", "--name", "a/b"], "--name"),
        (["--cron", "0 6 * * *", "--work-pool", "pool"], "PREFECT_API_URL"),
        (["--cron", "0 6 * * *", "--warehouse", "towns/deaths.csv"], "cannot be opened"),
        (["--cron", "0 6 * * *"], "Choose another with --port"),
    ],
)
def test_a_schedule_that_could_never_run_is_refused(new_office, monkeypatch, capsys, words, cause):
    monkeypatch.chdir(new_office.root)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        assert invoke(["schedule", "towns", *words, "--port", port]) == 2
    assert cause in capsys.readouterr().err


def test_a_users_text_stays_text_in_the_artifact():
    text = "<img src=x> ![a](b) `` | \n# c"
    summary = RunSummary(text, 1, "published", 1, 1, 1, 1, None, None, None, 0, [text], {})
    page = MarkdownIt().enable("table").render(summary_markdown(summary))
    assert page.count("<code>&lt;img src=x&gt; ![a](b) `` | # c</code>") == 2
    assert "<img" not in page


@pytest.mark.parametrize(
    ("name", "text", "configured"),
    [
        ("profiles.toml", "active = 'a'\n[profiles.a]\nPREFECT_API_URL = 'x'", True),
        ("profiles.toml", "active = 'b'\n[profiles.a]\nPREFECT_API_URL = 'x'", False),
        ("profiles.toml", "profiles = 1", False),
        ("prefect.toml", "api.url = 'x'", True),
        ("pyproject.toml", "[tool.prefect]\napi.url = 'x'", True),
    ],
)
def test_an_api_is_found_in_prefects_settings(tmp_path, monkeypatch, name, text, configured):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))
    (tmp_path / name).write_text(text)
    assert prefect_is_configured() is configured
