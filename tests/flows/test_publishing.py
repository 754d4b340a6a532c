"""A schedule that publishes: it catches up, tries again, and keeps the password to itself."""

import signal
import socket
from pathlib import Path

import duckdb
import psycopg
import pytest

import netmig.flows
from benchmarks import postgres
from netmig.cli import invoke
from office import FIRST_TOTAL, wait_for
from prefect_api import NEVER, assert_stops_cleanly

pytestmark = pytest.mark.xdist_group("prefect")
TOTAL = "select round(sum(adjusted_net_migration)) from {} where area = 'a'"


@pytest.fixture(scope="module")
def database():
    if not postgres.programs():
        pytest.skip(postgres.MISSING)
    with postgres.postgres_server() as address:
        yield address


def published_total(database, schema):
    with psycopg.connect(database) as connection:
        return connection.execute(TOTAL.format(f"{schema}.estimates")).fetchone()[0]


def all_that_prefect_holds(api):
    kinds = ("deployments", "flow_runs", "task_runs", "logs", "artifacts", "variables", "events")
    held = [api.call(f"{kind}/filter") for kind in kinds]
    return str([held, api.call("block_documents/filter", include_secrets=True)])


def test_a_target_that_is_behind_catches_up_once_a_worker_has_the_password(
    connected, api, webhook, database, monkeypatch, capsys
):
    office = connected
    api.call("work_pools/", name="publishers", type="process")
    words = ["--work-pool", "publishers", "--name", "behind", "--notify", webhook.url]
    words += ["--publish", database, "--schema", "behind"]
    assert invoke(["schedule", str(office.study), "--cron", NEVER, *words]) == 0
    parameters = api.deployment("behind")["parameters"]

    def worker_with(variable):
        monkeypatch.setenv("NETMIG_PUBLISH", variable)
        return netmig.flows.recompute(**parameters, return_state=True).name

    # The password of another target is not tried.
    assert worker_with(f"{database}2") == "Failed"
    assert [worker_with(database), worker_with(database)] == ["Completed", "Unchanged"]
    assert published_total(database, "behind") == FIRST_TOTAL
    failure, recovery = webhook.heard
    assert "no password supplied" in failure["body"]
    assert recovery["subject"] == "netmig: towns recovered"
    said = str(capsys.readouterr())
    assert "PGPASSWORD" in said
    assert postgres.PASSWORD not in f"{said} {webhook.heard} {all_that_prefect_holds(api)}"
    assert postgres.PASSWORD.encode() not in office.warehouse.read_bytes()


def test_a_failure_is_tried_again_and_new_estimates_are_told_only_once_published(
    connected, webhook, capsys
):
    from netmig.flows.notifying import notification_block_name

    def scheduled_run(target):
        studies, warehouse = [str(connected.study)], str(connected.warehouse)
        return netmig.flows.recompute(
            *(studies, warehouse),
            **{"retries": 1, "retry_seconds": 0, "notify": notify, "notify_estimates": True},
            publish=target,
            return_state=True,
        )

    notify = notification_block_name(webhook.url, "away")
    connected.revise(340)
    with socket.socket() as away:
        away.bind(("127.0.0.1", 0))
        assert scheduled_run(f"postgresql://team@127.0.0.1:{away.getsockname()[1]}/db").is_failed()
    assert capsys.readouterr().err.count("Nothing was published to") == 2
    assert scheduled_run("results").name == "Completed"
    assert duckdb.sql(TOTAL.format("'results/*/estimates.parquet'")).fetchall() == [(340,)]
    assert [message["subject"].removeprefix("netmig: towns ") for message in webhook.heard] == [
        "failed",
        "recovered",
        "has new estimates",
    ]


def test_a_failing_studys_last_good_run_reaches_the_target(connected, capsys):
    def scheduled_run(study, target):
        return netmig.flows.recompute(
            *([str(study)], str(connected.warehouse)),
            **{"retries": 1, "retry_seconds": 0, "publish": target, "return_state": True},
        )

    never_run = connected.add_study("new")
    for study in (connected.study, never_run):
        study.with_name("deaths.csv").write_text("area,deaths\na,many\n")
    assert scheduled_run(never_run, "results").is_failed()
    assert not Path("results").exists()
    with socket.socket() as away:
        away.bind(("127.0.0.1", 0))
        target = f"postgresql://team@127.0.0.1:{away.getsockname()[1]}/db"
        both = scheduled_run(connected.study, target).message
    assert "deaths.csv line 2" in both and "Nothing was published" in both
    assert capsys.readouterr().err.count("Nothing was published to") == 2
    state = scheduled_run(connected.study, "results")
    assert state.is_failed() and "run 1 published to" in state.message
    assert duckdb.sql(TOTAL.format("'results/*/estimates.parquet'")).fetchall() == [(FIRST_TOTAL,)]


@pytest.mark.parametrize(
    ("given", "stored"),
    [
        ("postgresql://me:p@ss/w@db/x?sslmode=require", "postgresql://me@db/x?sslmode=require"),
        ("postgresql://me@db:5433/x?password=a&sslpassword=b", "postgresql://me@db:5433/x"),
        ("postgresql://me:${SECRET}@db/x", "postgresql://me:${SECRET}@db/x"),
        ("postgresql://me@db/x?password=${SECRET}", "postgresql://me@db/x"),
        ("${WHOLE}", "${WHOLE}"),
    ],
)
def test_an_address_is_stored_without_its_password(given, stored, monkeypatch):
    from netmig.flows.target import storable_address

    monkeypatch.setenv("SECRET", "hunter2")
    monkeypatch.setenv("WHOLE", "postgresql://me:hunter2@db/x")
    assert storable_address(given, None) == stored


@pytest.mark.long
def test_a_served_schedule_hands_the_password_to_its_runs_alone(connected, api, database):
    connected.revise(340)
    schedule = connected.start(
        *("schedule", connected.study, "--cron", NEVER, "--name", "served"),
        *("--publish", database, "--schema", "served"),
        afresh=True,
    ).expect("Serving")
    api.fire("served")
    schedule.expect("towns: run 2 published to postgresql://team@")
    wait_for(lambda: api.runs_of("served", "COMPLETED"), "the run")
    commands = [Path(f"/proc/{pid}/cmdline") for pid in schedule.descendants()]
    shown = [path.read_text() for path in commands if path.exists()]
    assert any("runner_process" in command for command in shown)
    assert_stops_cleanly(schedule, signal.SIGTERM)
    assert published_total(database, "served") == 340
    assert postgres.PASSWORD not in f"{shown} {schedule.output} {all_that_prefect_holds(api)}"
