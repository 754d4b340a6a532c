"""The work of a run, as plain functions in one order. Prefect wraps the same ones as tasks."""

import time
from collections.abc import Callable
from functools import partial

from netmig.errors import InputError
from netmig.estimate.checks import run_check
from netmig.estimate.plan.areas.lookalikes import blamed_on_reading, judged_by_censuses
from netmig.estimate.plan.inputs import StoredInput
from netmig.estimate.plan.planning import Plan, make_plan
from netmig.estimate.step import Step
from netmig.estimate.steps import checks_for, steps_for
from netmig.ingest.contract import Request
from netmig.ingest.files.local_names import local_copy_warnings
from netmig.progress import Progress
from netmig.running.datasets import Datasets, Stored, censuses_read_twice
from netmig.running.orchestrator import Orchestrator, T
from netmig.running.record import RunRecord
from netmig.warehouse.working_copy import WorkingCopy
from netmig.warehouse.writer import importing_models


class Stages:
    """Ingest, then estimate and check, in a working copy of the warehouse."""

    def __init__(
        self,
        working_copy: WorkingCopy,
        record: RunRecord,
        orchestrator: Orchestrator,
        progress: Progress,
        understood: dict[str, list[str]] | None = None,
    ) -> None:
        """If `understood` is given, it gets a description of each input that could be read."""
        self._understood = understood
        self._working_copy = working_copy
        self._record = record
        self._orchestrator = orchestrator
        self._progress = progress
        self._datasets = Datasets(working_copy, describe=understood is not None)

    def run(self) -> None:
        """Do both."""
        self._orchestrator.flow("ingest", self.ingest)
        self._orchestrator.flow("estimate", self.estimate)

    def undo(self) -> None:
        """Take back all that was stored, after a failure."""
        self._working_copy.undo()
        self._working_copy.catch_up()
        self._datasets.forget()

    def ingest(self) -> None:
        """Store every input. The problems of all of them are reported together."""
        record, errors, stored = self._record, [], {}
        dates = (record.study.start, record.study.end)
        requests = [Request(role, files, *dates) for role, files in record.files.items()]
        for role, wait in zip(record.files, self._datasets.begin(requests), strict=True):
            try:
                stored[role] = self._task(f"read {role}", partial(self._read, role, wait))
            except InputError as error:
                errors.append(error)
        self._working_copy.catch_up()
        for role, (dataset_id, reading, *_) in stored.items():
            db, files = self._working_copy.db, record.files[role]
            record.inputs[role] = StoredInput(db, role, dataset_id, files, reading)
        if errors:
            lines = (line for error in errors for line in judged_by_censuses(error, record.inputs))
            # Both censuses may be in one file, whose problems are said once.
            raise InputError("\n".join(dict.fromkeys(lines)))
        self._record.warnings += local_copy_warnings(self._record.files)
        self._record.warnings += censuses_read_twice(self._working_copy.db, self._record.inputs)

    def estimate(self) -> None:
        """Plan, run each step, and check the result."""
        plan = self._task("plan", self._plan)
        for step in steps_for(plan):
            if step.kind == "table":
                self._task(step.name.replace("_", " "), partial(self._perform, step))
            else:
                self._perform(step)
        self._task("check", partial(self._check, plan))

    def _task(self, name: str, work: Callable[[], T]) -> T:
        self._progress.stage(f"{self._record.study.name}: {name}")
        return self._orchestrator.task(name, work)

    def _read(self, role: str, wait: Callable[[], Stored]) -> Stored:
        stored = wait()
        if self._understood is not None:
            self._understood[role] = [*stored.description]
        self._record.steps.append((Step(role, "input", ""), stored.row_count, stored.seconds))
        is_old = stored.row_count is None
        self._orchestrator.remark("Stored before" if is_old else f"{stored.row_count:,} rows")
        return stored

    def _plan(self) -> Plan:
        # The steps need the models, which reading the inputs need not wait for. Python would hand
        # out their package while the other thread is still filling it.
        importing_models().join()
        from netmig.estimate.workspace import open_workspace

        try:
            plan = self._record.plan = make_plan(self._record.study, self._record.inputs)
        except InputError as error:
            raise blamed_on_reading(error, self._record.inputs) from None
        open_workspace(self._working_copy.db, plan.to_json(), self._record.run_id)
        return plan

    def _perform(self, step: Step) -> None:
        from netmig.estimate.workspace import define

        began, row_count = time.perf_counter(), None
        if step.kind == "table":
            table, run_id = f"estimate.{step.name}", self._record.run_id
            row_count = self._working_copy.fill(table, step.sql, run_id=run_id)
            self._orchestrator.remark(f"{row_count:,} rows")
        else:
            define(self._working_copy.db, step)
        self._record.steps.append((step, row_count, time.perf_counter() - began))

    def _check(self, plan: Plan) -> None:
        for check in checks_for(plan):
            finding = run_check(self._working_copy.db, check)
            self._record.findings.append(finding)
            if finding.rows and check.severity != "warning":
                raise finding.error()
        self._orchestrator.remark(f"{len(self._record.findings)} checks")
