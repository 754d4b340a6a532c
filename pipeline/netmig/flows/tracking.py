"""One study as a Prefect flow, with the subflows `ingest` and `estimate` and a task a stage.

They wrap the stages that `netmig run` calls directly, in one process and on one connection.
"""

import atexit
import contextlib
import dataclasses
import logging
from collections.abc import Callable
from functools import cache, partial
from typing import Any, Generic

import httpx
from prefect import flow, get_run_logger, tags, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.context import FlowRunContext, TagsContext
from prefect.logging.loggers import flow_run_logger
from prefect.runtime import flow_run
from prefect.states import Completed, Failed

from netmig.audit.summary import RunSummary
from netmig.errors import NetmigError, TransientError
from netmig.flows.artifact import artifact_key, outcome_words, summary_markdown
from netmig.flows.server import Server, configured_server, local_server, quieten_prefect
from netmig.progress import Progress
from netmig.running.orchestrator import Orchestrator, T
from netmig.running.runner import RunOptions, run_study
from netmig.study import Study

STATE_NAMES = {"published": "Completed", "unchanged": "Unchanged", "restored": "Restored"}
# Only the scheduled run retries a failure, whatever Prefect's default settings are.
NO_RETRIES: dict[str, Any] = {"persist_result": False, "retries": 0}


class Work(Generic[T]):
    """A function to call in a flow or a task. Its value or exception bypasses Prefect."""

    def __init__(self, function: Callable[[], T], ending: Callable[[T], State[Any]]) -> None:
        self._function, self._ending = function, ending
        self.values: list[T] = []
        self._errors: list[Exception] = []

    def do(self) -> State[Any]:
        """Call the function, and return the Prefect state that it ends in."""
        try:
            self.values.append(self._function())
        except Exception as error:
            self._errors.append(error)
            if not isinstance(error, NetmigError):
                raise
            # Raising would put a traceback in the log for what is only a message.
            return Failed(message=str(error))
        return self._ending(self.values[0])

    def result(self, state: State[Any]) -> T:
        """Return the function's value, or raise its error, once Prefect has reached `state`."""
        if self._errors:
            raise self._errors[0]
        if not self.values:
            raise NetmigError(f"Prefect stopped the run: {state.message or state.name}")
        return self.values[0]


class PrefectOrchestrator(Orchestrator):
    """Runs each group of stages as a subflow, and each stage as a task after the one before."""

    def __init__(self, study: str) -> None:
        self.run_id = flow_run.id
        self._study = study
        self._last: list[State[Any]] = []
        self._remark: str | None = None

    def flow(self, name: str, work: Callable[[], T]) -> T:
        named = partial(flow, name=name, flow_run_name=_as_template(f"{self._study}: {name}"))
        return self._track(named, work)

    def task(self, name: str, work: Callable[[], T]) -> T:
        return self._track(
            partial(task, name=name, task_run_name=name, cache_policy=NO_CACHE), work
        )

    def remark(self, text: str) -> None:
        self._remark = text
        get_run_logger().info("%s", text)

    def _track(self, decorator: Callable[..., Any], function: Callable[[], T]) -> T:
        def ending(_: T) -> State[Any]:
            message, self._remark = self._remark, None
            return Completed(message=message)

        def stage() -> State[Any]:
            return work.do()

        work = Work(function, ending)
        before, self._last = self._last, []
        state = decorator(stage, **NO_RETRIES)(return_state=True, wait_for=before)
        # A task after one that failed would never start, and every input is read in any case.
        self._last = [state] if state.is_completed() else before
        return work.result(state)


def study_flow(study: Study, options: RunOptions) -> RunSummary:
    """Run one study as a flow, whose id is stored with the run and which carries its summary."""

    def run() -> RunSummary:
        orchestrator = PrefectOrchestrator(study.name)
        try:
            return run_study(study, dataclasses.replace(options, orchestrator=orchestrator))
        except NetmigError as error:
            _flow_log().error("%s", error)
            raise

    work = Work(run, _report_summary)

    # The parameters are for Prefect to show.
    @flow(name="study", flow_run_name=_as_template(study.name), **NO_RETRIES)
    def one_study(
        study: str, overrides: list[str], warehouse: str, data_dir: str | None, force: bool
    ) -> State[Any]:
        """Find a study's files and, if anything has changed, ingest, estimate and publish."""
        # For each task with a tag, Prefect would ask the server about concurrency limits.
        with TagsContext(current_tags=set()):
            return work.do()

    try:
        with tags("netmig", study.name):
            state = one_study(
                str(study.path),
                list(study.overrides),
                str(options.warehouse.absolute()),
                str(options.data_dir.absolute()) if options.data_dir else None,
                options.force,
                return_state=True,
            )
        if not work.values:
            work.result(state)
    except httpx.HTTPError as error:
        if not work.values:
            raise TransientError(
                f"Lost the connection to Prefect, so nothing was published: {error}"
            ) from None
        options.progress.notice(f"The run finished, but its result did not reach Prefect: {error}")
    return work.values[0]


def run_under_prefect(study: Study, options: RunOptions) -> RunSummary:
    """Run a study on the configured Prefect server, or else on one that lasts for this process."""
    quieten_prefect()
    options.progress.stage(f"{study.name}: reach Prefect")
    with (configured_server() or _process_server()).in_use():
        return study_flow(study, options)


def _report_summary(summary: RunSummary) -> State[Any]:
    for warning in summary.warnings if summary.outcome == "published" else ():
        _flow_log().warning("%s", warning)
    create_markdown_artifact(summary_markdown(summary), artifact_key(summary.study))
    return Completed(name=STATE_NAMES[summary.outcome], message=outcome_words(summary))


def _flow_log() -> Any:
    """The study flow's logger. By default Prefect would pick that of the enclosing task."""
    context = FlowRunContext.get()
    if context and context.flow_run:
        return flow_run_logger(context.flow_run, context.flow)
    return get_run_logger()


def _as_template(name: str) -> str:
    """Escape braces, because Prefect treats a run's name as a format string."""
    return name.replace("{", "{{").replace("}", "}}")


@cache
def _process_server() -> Server:
    held = contextlib.ExitStack()
    # Prefect sends its last logs and task states as its threads end, which is before this.
    atexit.register(held.close)
    return held.enter_context(local_server(0, Progress(), with_ui=False))


def _is_not_an_empty_traceback(record: logging.LogRecord) -> bool:
    """Prefect logs a task's Failed state twice, once with the traceback of no exception."""
    return not (record.exc_info and str(record.msg).startswith("Task run failed with state"))


logging.getLogger("prefect.task_runs").addFilter(_is_not_an_empty_traceback)
