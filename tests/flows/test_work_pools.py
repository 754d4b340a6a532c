"""What the server does for a work pool's deployment. The tests play the part of its workers."""

import contextlib
import datetime as dt
import email
import signal
import sys
import time
import uuid

import pytest
from filelock import FileLock

from listeners import Mailbox, Webhook, listening
from netmig.cli import invoke
from netmig.flows import automations
from office import Office, living_processes, wait_for
from prefect_api import NEVER

pytestmark = pytest.mark.xdist_group("prefect")
# The shortest wait that Prefect allows.
SECONDS = 10


def deploy(office, api, name, pool, *words, cron=NEVER, short=("SILENT", "IDLE")):
    """The waits that are named in `short` take SECONDS."""
    from prefect.settings import PREFECT_API_URL, temporary_settings

    if not api.find("work_pools", "name", pool):
        api.call("work_pools/", name=pool, type="process")
    with pytest.MonkeyPatch.context() as patch, temporary_settings({PREFECT_API_URL: api.url}):
        patch.setenv("no_proxy", "127.0.0.1")
        for wait in short:
            patch.setattr(automations, f"{wait}_SECONDS", SECONDS)
        where = ["--warehouse", str(office.warehouse), "--work-pool", pool, "--name", name]
        assert invoke(["schedule", str(office.study), "--cron", cron, *where, *words]) == 0


def begin_run(api, name):
    run = api.fire(name)
    assert [api.propose(run, state) for state in ("PENDING", "RUNNING")] == ["Pending", "Running"]
    return run


def subjects(listener, name):
    lead = f"netmig: the schedule {name} "
    heard = [message["subject"] for message in listener.heard]
    return [subject.removeprefix(lead) for subject in heard if subject.startswith(lead)]


@pytest.fixture(scope="module")
def faults(api, tmp_path_factory):
    """All the faults at once, so that the tests share one wait for the server to notice them."""
    with (
        contextlib.closing(Office(tmp_path_factory.mktemp("pools"))) as office,
        listening(Webhook) as webhook,
        listening(Mailbox) as mail,
    ):
        hook = ("--notify", f"http://{webhook.place}/hooks/hunter2")
        by_mail = f"mailto://{mail.place}?smtp=127.0.0.1&from=a@example.org&to=b@example.org"
        deploy(office, api, "done", "busy", *hook)
        deploy(office, api, "waiting", "busy", *hook)
        # Deployed again, it must not report twice.
        for _ in range(2):
            deploy(office, api, "lost", "dying {{ 1 }}", *hook)
        deploy(office, api, "mailed", "dying {{ 1 }}", "--notify", by_mail, "--retries", "0")
        deploy(office, api, "late", "empty", *hook)
        deploy(office, api, "unstarted", "stalled", *hook, short=["START"])
        deploy(office, api, "queued", "stalled", *hook, short=["BACKLOG"])

        api.propose(api.fire("waiting"), "SCHEDULED", "Late")
        api.propose(begin_run(api, "done"), "COMPLETED", "Unchanged")
        api.propose(begin_run(api, "done"), "CRASHED")
        api.propose(api.fire("unstarted"), "PENDING")
        api.propose(api.fire("queued"), "SCHEDULED", "AwaitingConcurrencySlot")
        for name in ("lost", "mailed"):
            begin_run(api, name)
        for _ in range(4):
            api.propose(api.fire("late"), "SCHEDULED", "Late")
        yield webhook, mail


@pytest.mark.long
def test_a_lost_workers_run_is_crashed_told_and_run_again(faults, api):
    webhook, mail = faults
    assert wait_for(lambda: subjects(webhook, "lost"), "a message")[0] == "lost its worker"
    assert any("pool 'dying {{ 1 }}' stopped" in message["body"] for message in webhook.heard)
    assert len(api.runs_of("lost", "CRASHED")) == 1
    (again,) = wait_for(lambda: api.runs_of("lost", "SCHEDULED"), "another run")
    assert api.propose(again, "PENDING") == "Pending"
    assert subjects(webhook, "lost").count("lost its worker") == 1

    message = email.message_from_bytes(wait_for(lambda: mail.heard, "mail")[0])
    assert message["Subject"] == "netmig: the schedule mailed lost its worker"
    assert api.runs_of("mailed", "SCHEDULED") == []
    assert "hunter2" not in f"{api.call('automations/filter')} {api.call('block_documents/filter')}"


def test_a_run_that_never_begins_is_crashed_and_one_that_waits_too_long_is_told(faults, api):
    webhook, _ = faults
    assert wait_for(lambda: subjects(webhook, "unstarted"), "a message")[0] == "lost its worker"
    assert len(api.runs_of("unstarted", "CRASHED")) == 1
    assert wait_for(lambda: subjects(webhook, "queued"), "a message") == ["is late"]


def test_what_a_lost_workers_run_left_unfinished_is_closed_by_the_next_run(connected, api):
    from netmig.flows.leftovers import close_lost_subflows

    def crashed_run(message):
        run = api.fire("unfinished", "RUNNING")
        running = {"state": {"type": "RUNNING"}}
        task = api.call("task_runs/", flow_run_id=run["id"], task_key="a", dynamic_key="0")
        child = api.call(
            "flow_runs/", flow_id=run["flow_id"], parent_task_run_id=task["id"], **running
        )
        state = {"type": "CRASHED", "message": message}
        api.call(f"flow_runs/{run['id']}/set_state", state=state, force=True)
        return child

    deploy(connected, api, "unfinished", "slow", "--retries", "0", short=[])
    children = [crashed_run(automations.WORKER_LOST), crashed_run("A living worker's report.")]
    close_lost_subflows(api.deployment("unfinished")["id"])
    states = [api.find("flow_runs", "id", child["id"])[0]["state_type"] for child in children]
    assert states == ["CRASHED", "RUNNING"]


def test_a_turn_that_is_never_given_up_lapses_within_the_hour(faults, api):
    name = f"deployment:{api.deployment('done')['id']}"
    limit = api.client.get(f"{api.url}/v2/concurrency_limits/{name}").json()
    assert (limit["limit"], limit["slot_decay_per_second"]) == (1, pytest.approx(1 / 3600))


def test_late_runs_are_told_once_and_so_is_their_end_but_not_while_the_pool_is_busy(faults, api):
    webhook, _ = faults

    def enabled():
        time.sleep(0.2)
        names = ("late: report late runs", "late: report the end of late runs")
        return [api.find("automations", "name", name)[0]["enabled"] for name in names]

    wait_for(lambda: subjects(webhook, "late") and enabled() == [False, True], "a message")
    first = api.runs_of("late", "SCHEDULED")[0]
    for state in ("PENDING", "RUNNING", "COMPLETED"):
        api.propose(first, state)
    wait_for(lambda: subjects(webhook, "late")[1:] and enabled() == [True, False], "the recovery")
    assert subjects(webhook, "late") == ["is late", "has recovered"]
    assert subjects(webhook, "waiting") == subjects(webhook, "done") == []


def test_of_the_overdue_runs_one_starts_and_replaces_the_rest(connected, api):
    from netmig.flows.leftovers import drop_overdue_runs

    def overdue():
        now = dt.datetime.now(dt.UTC)
        waiting = api.runs_of("overdue", "SCHEDULED")
        return [r for r in waiting if dt.datetime.fromisoformat(r["expected_start_time"]) < now]

    deploy(connected, api, "overdue", "slow", cron="* * * * * *")
    first, *others = wait_for(lambda: len(runs := overdue()) >= 3 and runs[:3], "overdue runs")
    granted = [api.propose(run, "PENDING") for run in (first, *others)]
    assert granted == ["Pending", "AwaitingConcurrencySlot", "AwaitingConcurrencySlot"]
    drop_overdue_runs(first["deployment_id"], current_run=first["id"])
    assert not {run["id"] for run in others} & {run["id"] for run in overdue()}
    api.client.delete(f"{api.url}/deployments/{first['deployment_id']}").raise_for_status()


def test_a_pool_or_a_block_that_does_not_exist_is_refused(connected, api, capsys):
    words = ["schedule", str(connected.study), "--cron", NEVER, "--work-pool", "new"]
    assert invoke(words) == 2
    assert "no work pool 'new'" in capsys.readouterr().err
    api.call("work_pools/", name="new", type="process")
    assert invoke([*words, "--notify", "slack-webhook/none"]) == 2


@pytest.mark.long
def test_heartbeats_spare_a_run_and_one_that_kills_its_workers_is_run_again_only_once(
    connected, api, webhook
):
    def heartbeat(run):
        of_deployment = f"prefect.deployment.{run['deployment_id']}"
        event = {
            "id": str(uuid.uuid4()),
            "occurred": dt.datetime.now(dt.UTC).isoformat(),
            "event": "prefect.flow-run.heartbeat",
            "resource": {"prefect.resource.id": f"prefect.flow-run.{run['id']}"},
            "related": [
                {"prefect.resource.role": "deployment", "prefect.resource.id": of_deployment}
            ],
        }
        api.client.post(f"{api.url}/events", json=[event]).raise_for_status()

    def reported(times):
        heartbeat(living)
        time.sleep(1)
        return len(subjects(webhook, "deadly")) >= times

    for name in ("living", "deadly"):
        deploy(connected, api, name, "mixed", "--notify", webhook.url, short=["SILENT"])
    living = begin_run(api, "living")
    begin_run(api, "deadly")
    (again,) = wait_for(lambda: reported(1) and api.runs_of("deadly", "SCHEDULED"), "another run")
    assert [api.propose(again, state) for state in ("PENDING", "RUNNING")] == ["Pending", "Running"]
    wait_for(lambda: reported(2), "the second message")
    for _ in range(3):
        assert reported(2)
    assert subjects(webhook, "deadly") == ["lost its worker"] * 2
    assert api.runs_of("deadly", "SCHEDULED") == subjects(webhook, "living") == []
    assert api.propose(living, "COMPLETED") == "Completed"
    assert api.runs_of("living", "CRASHED", "SCHEDULED") == []


@pytest.mark.long
def test_a_process_workers_run_sends_heartbeats_and_outlives_the_worker(connected, api):
    office = connected
    office.revise(340)
    api.call("work_pools/", name="real", type="process")
    words = ["--cron", NEVER, "--work-pool", "real", "--name", "pooled"]
    assert invoke(["schedule", str(office.study), *words]) == 0
    start = (sys.executable, "-m", "prefect", "worker", "start", "--pool", "real")
    worker = office.launch(*start, afresh=True, PREFECT_WORKER_QUERY_SECONDS="1")
    worker.expect("started!")

    def heartbeats():
        time.sleep(1)
        wanted = {
            "event": {"name": ["prefect.flow-run.heartbeat"]},
            "resource": {"id": [f"prefect.flow-run.{run['id']}"]},
        }
        return api.call("events/filter", filter=wanted)["events"]

    with FileLock(f"{office.warehouse}.lock"):
        run = api.fire("pooled")
        worker.expect("Waiting for another netmig")
        # By default the second would come after three minutes, which is past the deadline.
        (second, *_) = wait_for(lambda: heartbeats()[1:], "two heartbeats")
        roles = {related["prefect.resource.role"] for related in second["related"]}
        assert {"deployment", "work-pool"} <= roles
        family = worker.descendants()
        worker.send(signal.SIGKILL)
    (run,) = wait_for(lambda: api.runs_of("pooled", "COMPLETED", "FAILED", "CRASHED"), "the run")
    assert run["state_type"] == "COMPLETED", run["state"]
    assert office.total() == 340
    wait_for(lambda: not family & living_processes().keys(), "the run's processes to end")


@pytest.mark.long
def test_a_worker_that_finds_four_overdue_runs_starts_one(connected, api):
    def overdue():
        now = dt.datetime.now(dt.UTC)
        waiting = api.runs_of("backlog", "SCHEDULED")
        return {
            r["id"] for r in waiting if dt.datetime.fromisoformat(r["expected_start_time"]) < now
        }

    api.call("work_pools/", name="returning", type="process")
    words = ["--cron", "* * * * * */5", "--work-pool", "returning", "--name", "backlog"]
    assert invoke(["schedule", str(connected.study), *words]) == 0
    late = wait_for(lambda: len(runs := overdue()) >= 4 and runs, "four overdue runs")
    connected.revise(340)
    start = (sys.executable, "-m", "prefect", "worker", "start", "--pool", "returning")
    # The lock keeps the first run going, so that any other would overlap it.
    with FileLock(f"{connected.warehouse}.lock"):
        worker = connected.launch(*start, afresh=True).expect("Waiting for another netmig")
        assert len(api.runs_of("backlog", "PENDING", "RUNNING")) == 1
        assert "more scheduled runs that were overdue" in worker.output
        assert not late & overdue()
        worker.end()
    api.client.delete(f"{api.url}/deployments/{api.deployment('backlog')['id']}").raise_for_status()
