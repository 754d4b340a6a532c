"""The Prefect flows: `recompute`, a `study` for each of its studies, then `ingest` and `estimate`.

They wrap the stages that `netmig run` calls directly, in one process and on one connection.
"""

import atexit
import contextlib
import dataclasses
import datetime as dt
import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import httpx
from prefect import flow, get_run_logger, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.runtime import flow_run
from prefect.states import Completed, Failed

from netmig.audit.summary import RunSummary
from netmig.errors import NetmigError, PassingError
from netmig.flows.artifact import artifact_key, summary_markdown
from netmig.flows.server import Server, configured_server, local_server, quieten_prefect
from netmig.present.summary import OUTCOMES
from netmig.present.terminal import mention
from netmig.progress import Progress
from netmig.running.orchestrator import Orchestrator, T
from netmig.running.runner import RunOptions, run_study
from netmig.study import Study, load_study


class PrefectOrchestrator(Orchestrator):
    """Runs each group of stages as a subflow, and each stage as a task."""

    def __init__(self) -> None:
        self.run_id = flow_run.id

    def flow(self, name: str, work: Callable[[], T]) -> T:
        return _tracked(partial(flow, name=name, persist_result=False), work)

    def task(self, name: str, work: Callable[[], T]) -> T:
        return _tracked(partial(task, name=name, cache_policy=NO_CACHE, persist_result=False), work)


class LoggedProgress(Progress):
    """Notices go to the flow run's log, and with the time to standard error."""

    def notice(self, text: str) -> None:
        get_run_logger().info("%s", text)
        mention(f"{dt.datetime.now():%Y-%m-%d %H:%M:%S}  {text}")


@flow(name="recompute", persist_result=False)
def recompute(
    studies: list[str],
    warehouse: str,
    data_dir: str | None = None,
    memory_limit: str | None = None,
    retries: int = 3,
    retry_seconds: float = 60,
    overrides: list[str] | None = None,
    typed_in: str | None = None,
) -> State[Any]:
    """Publish each study whose files have changed. One that fails does not stop the others."""
    progress = LoggedProgress()
    folder = Path(data_dir) if data_dir else None
    options = RunOptions(
        Path(warehouse), folder, memory_limit=memory_limit, refresh=True, progress=progress
    )
    failures: dict[str, Exception] = {}
    due = studies
    for attempt in range(retries + 1):
        if attempt:
            pause = retry_seconds * 2 ** (attempt - 1)
            progress.notice(f"Trying {', '.join(due)} again in {pause:g} s.")
            time.sleep(pause)
        for name in due:
            failures.pop(name, None)
            try:
                summary = study_flow(
                    load_study(name, overrides or (), Path(typed_in or ".")), options
                )
            except Exception as error:
                failures[name] = error
                progress.notice(f"Error: {_cause(name, error)}")
            else:
                outcome = OUTCOMES[summary.outcome].format(summary.run_id).partition(" (")[0]
                progress.notice(f"{summary.study}: {outcome}.")
        due = [name for name, error in failures.items() if isinstance(error, PassingError)]
        if not due:
            break
    if failures:
        causes = "\n".join(_cause(name, error) for name, error in failures.items())
        return Failed(message=f"{len(failures)} of {len(studies)} studies failed.\n{causes}")
    return Completed()


def study_flow(study: Study, options: RunOptions) -> RunSummary:
    """Run one study as a flow, whose id is stored with the run and which carries its summary."""
    finished: list[RunSummary] = []

    def work() -> None:
        summary = run_study(study, dataclasses.replace(options, orchestrator=PrefectOrchestrator()))
        finished.append(summary)
        create_markdown_artifact(summary_markdown(summary), artifact_key(study.name))

    # Prefect takes a run's name for a template.
    run_name = study.name.replace("{", "{{").replace("}", "}}")
    try:
        _tracked(partial(flow, name="study", flow_run_name=run_name, persist_result=False), work)
    except httpx.HTTPError as error:
        if not finished:
            raise PassingError(
                f"Lost touch with Prefect, so nothing was published: {error}"
            ) from None
        options.progress.notice(f"The run is done, but Prefect could not be told: {error}")
    return finished[0]


def run_under_prefect(study: Study, options: RunOptions) -> RunSummary:
    """Run a study on the configured Prefect server, or else on one that lasts for this process."""
    quieten_prefect()
    options.progress.stage(f"{study.name}: reach Prefect")
    with (configured_server() or _own_server()).in_use():
        return study_flow(study, options)


def _cause(study: str, error: Exception) -> str:
    words = str(error) if isinstance(error, NetmigError) else repr(error)
    return words if words.startswith(study) else f"{study}: {words}"


@cache
def _own_server() -> Server:
    held = contextlib.ExitStack()
    # Prefect sends its last logs and task states as its threads end, which is before this.
    atexit.register(held.close)
    return held.enter_context(local_server(0, Progress(), with_ui=False))


def _tracked(decorator: Callable[..., Any], work: Callable[[], T]) -> T:
    """Do the work as a flow or a task. Its value or exception bypasses Prefect."""
    values: list[T] = []
    errors: list[Exception] = []

    def stage() -> State[Any] | None:
        try:
            values.append(work())
        except Exception as error:
            errors.append(error)
            if not isinstance(error, NetmigError):
                raise
            # Raising would put a traceback in the log for what is only a message.
            return Failed(message=str(error))
        return None

    state = decorator(stage)(return_state=True)
    if errors:
        raise errors[0]
    if not values:
        raise NetmigError(f"Prefect did not let the run go on: {state.message or state.name}")
    return values[0]
