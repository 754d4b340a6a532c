"""Runs a schedule: served from this machine, or handed to a Prefect work pool."""

import contextlib
import datetime as dt
import os
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import cast
from uuid import UUID

import httpx
from prefect import get_client
from prefect.blocks.abstract import NotificationBlock
from prefect.settings import get_current_settings

from netmig.errors import InputError, NetmigError, TransientError, suggestion
from netmig.flows.automations import PoolWatch
from netmig.flows.child_process import child_process
from netmig.flows.deployment import STOPPED, Schedule, next_run_time
from netmig.flows.leftovers import KILLED, close_killed_runs, drop_overdue_runs
from netmig.flows.notifying import (
    block_for,
    notification_block_id,
    notification_block_name,
    report_crash,
    send,
)
from netmig.flows.server import Server, configured_server, local_server, quieten_prefect
from netmig.flows.target import VARIABLE
from netmig.progress import Progress
from netmig.running.record import operator

# A shorter absence of the server, as for a restart, is not worth a notification.
OUTAGE_SECONDS = 300


def serve(
    schedule: Schedule,
    notify: str | None,
    port: int,
    progress: Progress,
    announce: Callable[[str], None],
) -> bool:
    """Serve the schedule until interrupted. Return whether it was left paused."""
    quieten_prefect()
    since = f"{dt.datetime.now(dt.UTC):%Y-%m-%d %H:%M:%S} UTC"
    schedule.description = f"Served by process {os.getpid()} of {operator()}, since {since}."
    with contextlib.ExitStack() as held:
        server = configured_server() or held.enter_context(local_server(port, progress))
        held.enter_context(server.in_use())
        serving = Serving(schedule, notify, server, progress)
        try:
            announce(serving.begin())
            serving.serve_forever()
        except KeyboardInterrupt:
            pass
        finally:
            paused = schedule.pause_unless_replaced()
    return paused


def deploy(schedule: Schedule, notify: str | None, work_pool: str) -> str:
    """Leave the schedule with the configured server, for the pool's workers, and describe it."""
    quieten_prefect()
    server = configured_server()
    if server is None:
        raise InputError("--work-pool needs a Prefect server that stays up. Set PREFECT_API_URL.")
    with server.in_use(), get_client(sync_client=True) as client:
        pools = [pool.name for pool in client.read_work_pools()]
        if work_pool not in pools:
            raise InputError(
                f"{server.shown} has no work pool '{work_pool}'.{suggestion(work_pool, pools)} "
                "`prefect work-pool create NAME --type process` makes one."
            )
        block = notification_block_id(notify, schedule.name) if notify else None
        description = _register(schedule, notify, server, work_pool)
        deployed = cast(UUID, schedule.deployment_id)
        PoolWatch(client, deployed, schedule.name, work_pool, block, schedule.retries > 0).install()
    return description


@dataclass
class Serving:
    """Keeps a Prefect runner alive, and reports whenever the schedule cannot run."""

    schedule: Schedule
    notify: str | None
    server: Server
    progress: Progress
    # Loaded beforehand, as a saved block cannot be read while the server is away.
    _block: NotificationBlock | None = field(init=False)

    def __post_init__(self) -> None:
        self._block = block_for(self.notify) if self.notify else None

    def begin(self) -> str:
        """Clean up after an earlier process, then register the deployment and describe it."""
        if earlier := self.schedule.as_deployed():
            for run in close_killed_runs(earlier):
                self.progress.notice(
                    f"The scheduled run '{run.name}' was killed, and is marked Crashed."
                )
                report_crash(run.parameters, KILLED)
            drop_overdue_runs(earlier.id)
        self.schedule.paused = False
        return _register(self.schedule, self.notify, self.server, None)

    def serve_forever(self) -> None:
        """Serve until interrupted, or until the server or the runner ends for good."""
        try:
            while True:
                self._serve_while_connected()
                time.sleep(_poll_seconds())
                self.await_server()
        except NetmigError as error:
            self._notify("has stopped", str(error))
            raise

    def check_deployment(self) -> None:
        """Restore a deployment that was deleted, or paused by netmig. Report a user's pause."""
        deployed = self.schedule.as_deployed()
        if deployed is None or (deployed.paused and (deployed.description or "").endswith(STOPPED)):
            self.begin()
            cause = "paused by another netmig as it stopped" if deployed else "deleted"
            self.progress.notice(f"The deployment was {cause}. This one serves it again.")
        elif deployed.paused != self.schedule.paused:
            self.schedule.paused = deployed.paused
            paused = "is paused in Prefect, and will not run until it is resumed there"
            self.progress.notice(f"The schedule {paused if deployed.paused else 'is resumed'}.")

    def _serve_while_connected(self) -> None:
        registered = self.schedule.deployment_id
        environment = {**os.environ, "PREFECT_API_URL": self.server.api}
        if self.schedule.publish_as_given:
            environment[VARIABLE] = self.schedule.publish_as_given.get_secret_value()
        # Prefect's runner prints tracebacks to standard output; the flow writes to standard error.
        with child_process(
            "netmig.flows.runner_process",
            self.schedule.model_dump_json(),
            env=environment,
            stdout=subprocess.DEVNULL,
        ) as runner:
            while (status := runner.poll()) is None:
                # The runner survives a short outage, but does not report it for minutes.
                self.await_server()
                with contextlib.suppress(httpx.HTTPError):
                    self.check_deployment()
                if self.schedule.deployment_id != registered:
                    return
                with contextlib.suppress(subprocess.TimeoutExpired):
                    runner.wait(_poll_seconds())
        if status != os.EX_TEMPFAIL:
            raise NetmigError(f"The process that serves the schedule ended, with status {status}.")

    def await_server(self) -> None:
        """Return once the server answers."""
        if _is_reachable(self.server):
            return
        self.progress.notice(f"Waiting for {self.server.shown}, which does not answer.")
        began, notified = time.monotonic(), False
        while not _is_reachable(self.server):
            if not notified and time.monotonic() - began >= OUTAGE_SECONDS:
                self._notify("cannot run", f"{self.server.shown} does not answer.")
                notified = True
            time.sleep(_poll_seconds())
        self.progress.notice("Serving again.")
        if notified:
            self._notify("has recovered", f"{self.server.shown} answers again.")

    def _notify(self, news: str, body: str) -> None:
        subject = f"the schedule {self.schedule.name} {news}"
        if self._block and (problem := send(self._block, subject, body)):
            self.progress.notice(f"Error: {problem}")


def _register(schedule: Schedule, notify: str | None, server: Server, pool: str | None) -> str:
    """Create or replace the deployment, and describe it."""
    schedule.notify = notification_block_name(notify, schedule.name) if notify else None
    schedule.deployment_id = cast(UUID, schedule.deployment(pool).apply())
    due = next_run_time(schedule.cron, schedule.timezone)
    target = f"  Publishes   to {schedule.publish}\n" if schedule.publish else ""
    return (
        f"Deployment recompute/{schedule.name} writes to {schedule.warehouse}.\n"
        f"  Schedule    {schedule.cron} ({schedule.timezone}), next at {due:%Y-%m-%d %H:%M}\n"
        f"{target}"
        f"  Prefect UI  {server.ui}\n"
        f"  Its page    {server.ui}/deployments/deployment/{schedule.deployment_id}"
    )


def _poll_seconds() -> float:
    return get_current_settings().runner.poll_frequency


def _is_reachable(server: Server) -> bool:
    try:
        server.check()
    except TransientError:
        return False
    return True
