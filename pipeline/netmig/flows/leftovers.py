"""Cleans up in Prefect after a kill or a delay: overdue runs, and runs that never end."""

import contextlib
import datetime as dt
import time
from uuid import UUID

from prefect import get_client
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import FlowRunFilter, TaskRunFilter
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.responses import DeploymentResponse
from prefect.client.schemas.sorting import FlowRunSort
from prefect.exceptions import ObjectNotFound
from prefect.settings import get_current_settings
from prefect.states import Crashed

from netmig.flows.automations import WORKER_LOST

KILLED = "netmig was killed, or its machine stopped, during this run."
_UNFINISHED = {"type": {"any_": ["PENDING", "RUNNING", "CANCELLING"]}}
# Earlier runs have dealt with the crashes before these.
_LATEST_CRASHES = 3


def drop_overdue_runs(deployment_id: UUID | str, current_run: str | None = None) -> int:
    """Delete the scheduled runs that fell due and have not begun, and count them.

    Runs started by hand are kept. If `current_run` was started by hand, nothing is deleted.
    """
    with get_client(sync_client=True) as client:
        if current_run and not client.read_flow_run(UUID(current_run)).auto_scheduled:
            return 0
        waiting = _runs(
            client,
            deployment_id={"any_": [deployment_id]},
            state={"type": {"any_": ["SCHEDULED"]}},
            # A run that waits for the deployment's slot keeps this time, but not its scheduled one.
            expected_start_time={"before_": dt.datetime.now(dt.UTC)},
        )
        overdue = [run for run in waiting if run.auto_scheduled and not run.run_count]
        for run in overdue:
            with contextlib.suppress(ObjectNotFound):
                client.delete_flow_run(run.id)
    return len(overdue)


def close_killed_runs(deployment: DeploymentResponse) -> list[FlowRun]:
    """Mark a served deployment's unfinished runs as crashed, unless it is still being served."""
    with get_client(sync_client=True) as client:
        of_deployment = {"deployment_id": {"any_": [deployment.id]}, "state": _UNFINISHED}
        if deployment.work_pool_name or not _runs(client, **of_deployment):
            return []
        if _is_still_polled(client, deployment):
            return []
        killed = _runs(client, **of_deployment)
        for run in killed:
            _close(client, run)
    return killed


def close_lost_subflows(deployment_id: UUID | str) -> None:
    """Mark as crashed what a lost worker's runs left unfinished. The server marks only the run."""
    with get_client(sync_client=True) as client:
        crashed = FlowRunFilter.model_validate(
            {"deployment_id": {"any_": [deployment_id]}, "state": {"type": {"any_": ["CRASHED"]}}}
        )
        latest = client.read_flow_runs(
            flow_run_filter=crashed, sort=FlowRunSort.END_TIME_DESC, limit=_LATEST_CRASHES
        )
        for run in latest:
            if run.state and run.state.message == WORKER_LOST:
                _close_contents(client, run)


def _is_still_polled(client: SyncPrefectClient, deployment: DeploymentResponse) -> bool:
    """Whether a runner polls the deployment within one polling interval."""
    if deployment.last_polled is None:
        return False
    interval = 1.5 * get_current_settings().runner.poll_frequency + 2
    since = (dt.datetime.now(dt.UTC) - deployment.last_polled).total_seconds()
    time.sleep(min(interval, max(0, interval - since)))
    return client.read_deployment(deployment.id).last_polled != deployment.last_polled


def _close(client: SyncPrefectClient, run: FlowRun) -> None:
    _close_contents(client, run)
    client.set_flow_run_state(run.id, Crashed(message=KILLED), force=True)


def _close_contents(client: SyncPrefectClient, run: FlowRun) -> None:
    for child in _runs(client, parent_flow_run_id={"any_": [run.id]}, state=_UNFINISHED):
        _close(client, child)
    unfinished = TaskRunFilter.model_validate(
        {"flow_run_id": {"any_": [run.id]}, "state": _UNFINISHED}
    )
    for task_run in client.read_task_runs(task_run_filter=unfinished):
        client.set_task_run_state(task_run.id, Crashed(message=KILLED), force=True)


def _runs(client: SyncPrefectClient, **conditions: object) -> list[FlowRun]:
    wanted = FlowRunFilter.model_validate(conditions)
    found: list[FlowRun] = []
    while page := client.read_flow_runs(flow_run_filter=wanted, offset=len(found)):
        found += page
    return found
