"""Has the Prefect server watch a work pool's deployment, as a dead worker can report nothing."""

import json
from dataclasses import dataclass
from datetime import timedelta
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.actions import GlobalConcurrencyLimitUpdate
from prefect.client.schemas.objects import StateType
from prefect.events.actions import (
    ActionTypes,
    ChangeFlowRunState,
    PauseAutomation,
    ResumeAutomation,
    RunDeployment,
    SendNotification,
)
from prefect.events.schemas.automations import (
    AutomationCore,
    CompoundTrigger,
    EventTrigger,
    Posture,
    TriggerTypes,
)

# The shortest interval that Prefect allows.
HEARTBEAT_SECONDS = 30
# Two heartbeats missed, and half an interval to spare.
SILENT_SECONDS = 75
# From a worker's taking a run to the run's start. Prefect holds its slot for as long.
START_SECONDS = 300
# A Late run is reported after this long if the pool is idle, and otherwise after BACKLOG_SECONDS.
IDLE_SECONDS = 60
BACKLOG_SECONDS = 3600
# A run that itself kills its worker must not go on to kill the whole pool.
RERUN_SECONDS = 3600
SLOT_SECONDS = 3600

WORKER_LOST = "Its worker stopped responding."
# Events take the name of a state, so netmig's own names are among them.
_ENDED = ("Completed", "Unchanged", "Failed", "TimedOut", "Cancelled")
_LEFT_THE_WORKER = (*_ENDED, "Crashed", "Paused", "Suspended", "Scheduled", "AwaitingRetry")
_AT_WORK = ("Pending", "Running", "heartbeat", *_ENDED)


@dataclass(frozen=True)
class PoolWatch:
    """The automations of one deployment. Prefect deletes them when it is deployed again."""

    client: SyncPrefectClient
    deployment_id: UUID
    name: str
    work_pool: str
    notification_block: UUID | None
    rerun: bool

    def install(self) -> None:
        """Create the automations."""
        crash = ChangeFlowRunState(state=StateType.CRASHED, message=WORKER_LOST)
        self._create("crash a run whose worker is lost", self._silent(), [crash])
        if self.rerun:
            again = RunDeployment(source="selected", deployment_id=self.deployment_id)
            self._create("run again after a lost worker", self._lost(RERUN_SECONDS), [again])
        if self.notification_block:
            self._report_lost_workers()
            self._report_late_runs()
        # A server that restarts forgets who holds a slot, and could keep it taken for ever.
        self.client.update_global_concurrency_limit(
            f"deployment:{self.deployment_id}",
            GlobalConcurrencyLimitUpdate(slot_decay_per_second=1 / SLOT_SECONDS),
        )

    def _report_lost_workers(self) -> None:
        sequel = (
            "It is run again now, unless that was already done in the last hour."
            if self.rerun
            else "The next scheduled run will do its work."
        )
        message = self._message(
            "lost its worker",
            f"A worker of the pool '{self.work_pool}' stopped responding during a run, which is "
            f"marked Crashed. The published estimates are intact. {sequel}",
        )
        self._create("report a lost worker", self._lost(), [message])

    def _report_late_runs(self) -> None:
        """Two automations that switch each other on, so that an outage is reported once."""
        late = self._message(
            "is late",
            f"A run is overdue, and no worker of the pool '{self.work_pool}' has started it. "
            "Check that a worker is running and has room. You will be notified on recovery.",
        )
        recovered = self._message("has recovered", "A worker has started a run.")
        started = EventTrigger(expect=_events("Running"), match_related=self._of_deployment)
        pair = [
            self._automation("report late runs", self._late(), [late]),
            self._automation("report the end of late runs", started, [recovered], enabled=False),
        ]
        ids = [self.client.create_automation(automation) for automation in pair]
        for automation, own, other in zip(pair, ids, reversed(ids), strict=True):
            automation.actions += [
                PauseAutomation(source="selected", automation_id=own),
                ResumeAutomation(source="selected", automation_id=other),
            ]
            # An update sends only the fields that were set, and takes no owner.
            whole = automation.model_dump(exclude={"owner_resource"})
            self.client.update_automation(own, AutomationCore.model_validate(whole))

    def _silent(self) -> TriggerTypes:
        """A run has sent no heartbeat, or never began."""
        running = _absence(
            after=("Running", "heartbeat"),
            expect=("heartbeat", *_LEFT_THE_WORKER),
            seconds=SILENT_SECONDS,
            related=self._of_deployment,
        )
        starting = _absence(
            after=("Pending",),
            expect=("Running", *_LEFT_THE_WORKER),
            seconds=START_SECONDS,
            related=self._of_deployment,
        )
        # Each run on its own, so that one's heartbeat does not answer for another.
        running.for_each = starting.for_each = {"prefect.resource.id"}
        return CompoundTrigger(require="any", within=None, triggers=[running, starting])

    def _lost(self, once_in_seconds: int = 0) -> TriggerTypes:
        """Other crashes have a living worker, which reports them."""
        return EventTrigger(
            expect=_events("Crashed"),
            match={"prefect.state-message": WORKER_LOST},
            match_related=self._of_deployment,
            within=timedelta(seconds=once_in_seconds),
        )

    def _late(self) -> TriggerTypes:
        """A run is Late while the whole pool is idle, or has waited very long for its turn."""
        of_pool = {"prefect.resource.role": "work-pool", "prefect.resource.name": self.work_pool}
        idle = CompoundTrigger(
            require="all",
            within=timedelta(seconds=2 * IDLE_SECONDS),
            triggers=[
                _absence(("Late",), _AT_WORK, IDLE_SECONDS, related)
                for related in (self._of_deployment, of_pool)
            ],
        )
        backlog = _absence(
            after=("Late", "AwaitingConcurrencySlot"),
            expect=("Running", *_ENDED),
            seconds=BACKLOG_SECONDS,
            related=self._of_deployment,
        )
        return CompoundTrigger(require="any", within=None, triggers=[idle, backlog])

    @property
    def _of_deployment(self) -> dict[str, str]:
        resource = f"prefect.deployment.{self.deployment_id}"
        return {"prefect.resource.role": "deployment", "prefect.resource.id": resource}

    def _message(self, news: str, body: str) -> SendNotification:
        assert self.notification_block
        return SendNotification(
            block_document_id=self.notification_block,
            subject=_literal(f"netmig: the schedule {self.name} {news}"),
            body=_literal(body),
        )

    def _automation(
        self, purpose: str, trigger: TriggerTypes, actions: list[ActionTypes], enabled: bool = True
    ) -> AutomationCore:
        return AutomationCore(
            name=f"{self.name}: {purpose}",
            enabled=enabled,
            trigger=trigger,
            actions=actions,
            owner_resource=self._of_deployment["prefect.resource.id"],
        )

    def _create(self, purpose: str, trigger: TriggerTypes, actions: list[ActionTypes]) -> None:
        self.client.create_automation(self._automation(purpose, trigger, actions))


def _absence(
    after: tuple[str, ...], expect: tuple[str, ...], seconds: int, related: dict[str, str]
) -> EventTrigger:
    """Fires when an event of `after` is not followed in time by one of `expect`."""
    return EventTrigger(
        posture=Posture.Proactive,
        after=_events(*after),
        expect=_events(*expect),
        within=timedelta(seconds=seconds),
        match_related=related,
        # With no grouping, Prefect would start the clock without waiting for `after`.
        for_each={f"related:{related['prefect.resource.role']}:prefect.resource.id"},
    )


def _events(*names: str) -> set[str]:
    return {f"prefect.flow-run.{name}" for name in names}


def _literal(text: str) -> str:
    """Prefect renders a message as a Jinja template, in which a user's text must stay text."""
    return f"{{{{ {json.dumps(text, ensure_ascii=False)} }}}}"
