"""The flow `recompute`: one scheduled run, with its retries, timeout and notifications."""

import contextlib
import datetime as dt
import faulthandler
import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from prefect import flow, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import FlowRun, State
from prefect.runtime import deployment, flow_run
from prefect.states import Completed, Failed
from prefect.transactions import CommitMode, transaction
from prefect.utilities.timeout import timeout as time_limit

from netmig.audit.summary import RunSummary
from netmig.errors import NetmigError, TransientError, listing
from netmig.flows.artifact import outcome_words
from netmig.flows.leftovers import close_lost_subflows, drop_overdue_runs
from netmig.flows.new_estimates import EstimateNotices
from netmig.flows.notifying import Outcome, report_changes, report_crash, study_name
from netmig.flows.target import ScheduledTarget
from netmig.flows.tracking import NO_RETRIES, study_flow
from netmig.present.publish import current_studies
from netmig.present.terminal import mention
from netmig.progress import Progress
from netmig.running.runner import RunOptions
from netmig.study import load_study
from netmig.study.addresses import conceal

# Seconds after the timeout at which a run that Python cannot interrupt is killed.
STUCK_SECONDS = 60
# With no timeout, a server that asks for a longer pause is left until the next scheduled run.
LONGEST_RETRY_AFTER = 3600


class LoggedProgress(Progress):
    """Notices go to the flow run's log, and with the time to standard error."""

    def notice(self, text: str) -> None:
        get_run_logger().info("%s", text)
        self._print(text)

    def error(self, text: str) -> None:
        """A failure, which is logged as one."""
        get_run_logger().error("%s", text)
        self._print(f"Error: {text}")

    def _print(self, text: str) -> None:
        # A run can outlive the worker that reads its output.
        with contextlib.suppress(BrokenPipeError):
            mention(f"{dt.datetime.now():%Y-%m-%d %H:%M:%S}  {text}")


@dataclass
class ScheduledRun:
    """The studies of one scheduled run, and the outcome of each."""

    studies: list[str]
    overrides: list[str]
    typed_in: Path | None
    options: RunOptions
    progress: LoggedProgress
    # When the timeout falls, by time.monotonic.
    deadline: float | None = None
    notices: EstimateNotices | None = None
    target: ScheduledTarget | None = None
    outcomes: dict[str, Outcome] = field(default_factory=dict)
    succeeded: list[RunSummary] = field(default_factory=list)
    changed: bool = False

    @property
    def due(self) -> list[str]:
        """The studies that have not been tried, or whose failure was transient."""
        return [s for s in self.studies if s not in self.outcomes or self.outcomes[s].is_transient]

    def try_with_retries(self, pauses: list[float]) -> None:
        """Try every study, then after each pause those that are still due."""
        coming = iter(pauses)

        @task(
            name="run the studies",
            task_run_name="run the studies",
            retries=len(pauses),
            retry_delay_seconds=pauses or None,
            retry_condition_fn=lambda *_: bool(self.due),
            cache_policy=NO_CACHE,
            persist_result=False,
        )
        def attempt() -> State[Any]:
            # Otherwise one study's failure would mark the others' finished tasks as rolled back.
            with transaction(commit_mode=CommitMode.EAGER):
                for study in self.due:
                    self.outcomes[study] = self._try(study)
            if self.due and (pause := next(coming, None)) is not None:
                wait = max(pause, *(self.outcomes[study].retry_after for study in self.due))
                self.progress.notice(f"Trying {', '.join(self.due)} again in {wait:g} s.")
                # Prefect's own pause, which is fixed beforehand, follows.
                time.sleep(wait - pause)
            return self.state()

        attempt(return_state=True)

    def time_out(self, seconds: float) -> None:
        """Count the studies that are still due as failed."""
        for study in self.due:
            earlier = (
                f" Before that: {self.outcomes[study].message}" if study in self.outcomes else ""
            )
            name = study_name(study, self.overrides)
            message = (
                f"{name}: the scheduled run was stopped at its timeout of {seconds:g} s.{earlier}"
            )
            self.outcomes[study] = Outcome(name, message, failed=True)
            self.progress.error(message)

    def report_new_estimates(self) -> None:
        """A message that cannot be written or sent is left for the next scheduled run."""
        for summary in self.succeeded:
            try:
                problem = self.notices and self.notices.report(summary)
            except NetmigError as error:
                problem = f"{summary.study}: its new estimates could not be reported. {error}"
            if problem:
                self.progress.error(problem)

    def state(self, failure_name: str = "Failed") -> State[Any]:
        """Return the Prefect state that sums up the outcomes so far."""
        if failures := [outcome.message for outcome in self.outcomes.values() if outcome.failed]:
            count = f"{len(failures)} of {len(self.studies)} studies failed."
            return Failed(name=failure_name, message="\n".join([count, *failures]))
        message = " ".join(outcome.message for outcome in self.outcomes.values())
        return Completed(name="Completed" if self.changed else "Unchanged", message=message)

    def _try(self, study: str) -> Outcome:
        try:
            summary = self._recompute(study)
        except Exception as error:
            return self._after_catching_up(study, self._failure(study, error))
        try:
            message = " ".join([outcome_words(summary), *self._publish(summary.study)])
        except Exception as error:
            return self._failure(study, error)
        self.succeeded.append(summary)
        return Outcome(summary.study, message)

    def _after_catching_up(self, study: str, failed: Outcome) -> Outcome:
        """A study that fails keeps its last good run, which the target should have too."""
        if not self.target or not self._has_current_run(failed.study):
            return failed
        try:
            lines = self._publish(failed.study)
        except Exception as error:
            unpublished = self._failure(study, error)
            return replace(
                failed,
                message=f"{failed.message} {unpublished.message}",
                is_transient=failed.is_transient or unpublished.is_transient,
            )
        return replace(failed, message=" ".join([failed.message, *lines]))

    def _has_current_run(self, name: str) -> bool:
        # A warehouse that cannot be read is why the study failed, which has been said.
        with contextlib.suppress(NetmigError):
            return name in current_studies(self.options.warehouse)
        return False

    def _failure(self, study: str, error: Exception) -> Outcome:
        name = study_name(study, self.overrides)
        cause = str(error) if isinstance(error, NetmigError) else conceal(repr(error))
        message = cause if cause.startswith(study) else f"{name}: {cause}"
        self.progress.error(message)
        if isinstance(error, TransientError) and self._can_wait(error.retry_after):
            return Outcome(
                name, message, failed=True, is_transient=True, retry_after=error.retry_after
            )
        return Outcome(name, message, failed=True)

    def _can_wait(self, seconds: float) -> bool:
        left = self.deadline - time.monotonic() if self.deadline else LONGEST_RETRY_AFTER
        return seconds <= max(left, 0)

    def _recompute(self, study: str) -> RunSummary:
        loaded = load_study(study, self.overrides, self.typed_in)
        if self.notices:
            self.notices.begin(loaded.name)
        summary = study_flow(loaded, self.options)
        self.changed |= summary.outcome != "unchanged"
        self.progress.notice(outcome_words(summary))
        return summary

    def _publish(self, study: str) -> list[str]:
        """An unchanged study is published too, as the target may be behind."""
        if not self.target:
            return []
        published = self.target.publish(self.options.warehouse, study, self.progress)
        self.changed |= published.replaced
        lines = [str(published), *(f"Warning: {warning}" for warning in published.warnings)]
        for line in lines:
            self.progress.notice(line)
        return lines


def _flow_run_name() -> str:
    given = flow_run.parameters
    names = [study_name(study, given.get("overrides") or []) for study in given["studies"]]
    return f"{listing(names, 3)} at {flow_run.scheduled_start_time:%Y-%m-%d %H:%M} UTC"


def _on_crash(flow: object, flow_run: FlowRun, state: State[Any]) -> None:
    report_crash(flow_run.parameters, state.message or "its process ended")


@flow(name="recompute", flow_run_name=_flow_run_name, on_crashed=[_on_crash], **NO_RETRIES)
def recompute(
    studies: list[str],
    warehouse: str,
    data_dir: str | None = None,
    memory_limit: str | None = None,
    retries: int = 3,
    retry_seconds: float = 60,
    overrides: list[str] | None = None,
    typed_in: str | None = None,
    timeout: float | None = None,
    notify: str | None = None,
    notify_estimates: bool = False,
    publish: str | None = None,
    publish_schema: str | None = None,
) -> State[Any]:
    """Publish each study whose files have changed. One that fails does not stop the others.

    Args:
        studies: TOML files, or the names of packaged studies.
        warehouse: The warehouse file.
        data_dir: Where to look first for the studies' files.
        memory_limit: Where DuckDB starts to spill to disk, such as 1GB.
        retries: How many times to retry after a transient failure.
        retry_seconds: The first pause. It doubles each time.
        overrides: KEY=VALUE for each key of the studies to change.
        typed_in: A further folder for the files that the overrides name.
        timeout: The seconds that the scheduled run may take, with its retries.
        notify: A notification block as type/name, or a Secret block that holds an address.
        notify_estimates: Also send notice of new estimates.
        publish: A folder, or a PostgreSQL address without its password, to publish each study to.
        publish_schema: The PostgreSQL schema, if not netmig.
    """
    progress = LoggedProgress()
    folder = Path(data_dir) if data_dir else None
    options = RunOptions(
        Path(warehouse), folder, memory_limit=memory_limit, refresh=True, progress=progress
    )
    scheduled_run = ScheduledRun(
        studies, overrides or [], Path(typed_in) if typed_in else None, options, progress
    )
    if timeout:
        scheduled_run.deadline = time.monotonic() + timeout
    if notify and notify_estimates:
        scheduled_run.notices = EstimateNotices(notify, options.warehouse, progress)
    if publish:
        scheduled_run.target = ScheduledTarget(publish, publish_schema)
    if deployment.id:
        if dropped := drop_overdue_runs(deployment.id, current_run=flow_run.id):
            progress.notice(f"This run replaces {dropped} more scheduled runs that were overdue.")
        close_lost_subflows(deployment.id)
    failure_name = "Failed"
    try:
        with _timeout(timeout):
            scheduled_run.try_with_retries([retry_seconds * 2**count for count in range(retries)])
    except TimeoutError:
        scheduled_run.time_out(timeout or 0)
        failure_name = "TimedOut"
    if notify and (problem := report_changes(notify, warehouse, scheduled_run.outcomes)):
        progress.error(problem)
    scheduled_run.report_new_estimates()
    return scheduled_run.state(failure_name)


@contextlib.contextmanager
def _timeout(seconds: float | None) -> Iterator[None]:
    """Apply a timeout. Prefect's own `timeout_seconds` cannot be set from a flow parameter."""
    with contextlib.ExitStack() as held:
        if seconds and deployment.id:
            # The run has the process to itself. Its runner or worker then reports a crash.
            faulthandler.dump_traceback_later(seconds + STUCK_SECONDS, exit=True, file=2)
            held.callback(faulthandler.cancel_dump_traceback_later)
        if seconds:
            held.enter_context(time_limit(seconds))
        yield
