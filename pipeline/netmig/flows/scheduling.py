"""Puts a schedule to work: served from this machine, or handed to a Prefect work pool."""

import contextlib
import os
import subprocess
import time
from collections.abc import Callable

from prefect import get_client

from netmig.errors import InputError, NetmigError, PassingError, suggestion
from netmig.flows.child_process import child_process
from netmig.flows.deployment import Schedule, next_firing
from netmig.flows.server import Server, configured_server, local_server, quieten_prefect
from netmig.progress import Progress
from netmig.warehouse.publishing import refuse_unusable

CHECK_SECONDS = 10


def serve(
    schedule: Schedule, port: int, progress: Progress, announce: Callable[[str], None]
) -> None:
    """Fire the schedule until interrupted."""
    quieten_prefect()
    refuse_unusable(schedule.warehouse)
    with contextlib.ExitStack() as held:
        server = configured_server() or held.enter_context(local_server(port, progress))
        held.enter_context(server.in_use())
        # Paused until a runner is there, or its runs would pile up.
        announce(_register(schedule, server, None, paused=True))
        while True:
            _serve_while_in_touch(schedule, server, progress)
            time.sleep(CHECK_SECONDS)
            _await_server(server, progress)


def deploy(schedule: Schedule, work_pool: str) -> str:
    """Leave the schedule with the configured server, for the pool's workers, and describe it."""
    quieten_prefect()
    server = configured_server()
    if server is None:
        raise InputError("--work-pool needs a Prefect server that stays up. Set PREFECT_API_URL.")
    with server.in_use(), get_client(sync_client=True) as client:
        pools = [pool.name for pool in client.read_work_pools()]
        if work_pool not in pools:
            raise InputError(
                f"{server.api} has no work pool '{work_pool}'.{suggestion(work_pool, pools)} "
                "`prefect work-pool create NAME --type process` makes one."
            )
        return _register(schedule, server, work_pool, paused=False)


def _register(schedule: Schedule, server: Server, work_pool: str | None, *, paused: bool) -> str:
    """Create or replace the deployment, and describe it."""
    deployment_id = schedule.deployment(work_pool).model_copy(update={"paused": paused}).apply()
    due = next_firing(schedule.cron, schedule.timezone)
    return (
        f"Deployment recompute/{schedule.name} writes to {schedule.warehouse}.\n"
        f"  Schedule    {schedule.cron} ({schedule.timezone}), next at {due:%Y-%m-%d %H:%M}\n"
        f"  Prefect UI  {server.ui}\n"
        f"  Its page    {server.ui}/deployments/deployment/{deployment_id}"
    )


def _serve_while_in_touch(schedule: Schedule, server: Server, progress: Progress) -> None:
    # Prefect's runner prints tracebacks to standard output; the flow writes to standard error.
    with child_process(
        "netmig.flows.runner_process",
        schedule.model_dump_json(),
        env={**os.environ, "PREFECT_API_URL": server.api},
        stdout=subprocess.DEVNULL,
    ) as runner:
        while (status := runner.poll()) is None:
            # The runner rides out a short outage, but says nothing for minutes.
            _await_server(server, progress)
            with contextlib.suppress(subprocess.TimeoutExpired):
                runner.wait(CHECK_SECONDS)
    if status != os.EX_TEMPFAIL:
        raise NetmigError(f"The process that serves the schedule ended, with status {status}.")


def _await_server(server: Server, progress: Progress) -> None:
    if _answers(server):
        return
    progress.notice(f"Waiting for {server.api}, which does not answer.")
    while not _answers(server):
        time.sleep(CHECK_SECONDS)
    progress.notice("Serving again.")


def _answers(server: Server) -> bool:
    try:
        server.check()
    except PassingError:
        return False
    return True
