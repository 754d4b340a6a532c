"""One Prefect server for all these tests: the one that a `netmig schedule` starts for itself."""

import contextlib
import re
import signal

import pytest

from listeners import Webhook, listening
from office import Office
from prefect_api import NEVER, Api, assert_stops_cleanly


@pytest.fixture(scope="package")
def api(tmp_path_factory):
    with contextlib.closing(Office(tmp_path_factory.mktemp("server"))) as office:
        schedule = office.start(
            *("schedule", office.study, "--cron", NEVER, "--port", "0"),
            afresh=True,
            PREFECT_RUNNER_POLL_FREQUENCY="600",
            PREFECT_SERVER_SERVICES_SCHEDULER_RECENT_DEPLOYMENTS_LOOP_SECONDS="2",
        )
        yield Api(re.search(r"Prefect UI +(\S+)", schedule.expect("Serving").output)[1])
        assert_stops_cleanly(schedule, signal.SIGINT)


@pytest.fixture
def connected(office, api, monkeypatch):
    """An office whose programs use the server, as does this process."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker
    from prefect.settings import PREFECT_API_URL, PREFECT_RUNNER_POLL_FREQUENCY, temporary_settings

    office.environment |= {
        "PREFECT_API_URL": api.url,
        "PREFECT_RUNNER_POLL_FREQUENCY": "1",
        "no_proxy": "127.0.0.1",
    }
    for name, value in office.environment.items():
        monkeypatch.setenv(name, value)
    monkeypatch.chdir(office.folder)
    with temporary_settings({PREFECT_API_URL: api.url, PREFECT_RUNNER_POLL_FREQUENCY: 1}):
        yield office
        APILogWorker.drain_all()
        EventsWorker.drain_all()


@pytest.fixture
def webhook():
    with listening(Webhook) as server:
        server.url = f"http://{server.place}/hooks/hunter2"
        yield server
