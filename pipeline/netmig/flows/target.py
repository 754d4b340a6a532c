"""A schedule's publishing. Its password travels in the environment, and never through Prefect."""

import contextlib
import os
from dataclasses import dataclass
from pathlib import Path

from netmig.errors import InputError
from netmig.flows.tracking import PrefectOrchestrator
from netmig.present.publish import Published, publish_study, target_at
from netmig.progress import Progress
from netmig.study.addresses import is_variable

VARIABLE = "NETMIG_PUBLISH"


def storable_address(address: str, schema: str | None) -> str:
    """Check a target, and return its address without any password."""
    target = target_at(address, schema)
    return address.strip() if is_variable(address.strip()) else target.address


@dataclass(frozen=True)
class ScheduledTarget:
    """Where a scheduled run publishes, as its parameters give it."""

    address: str
    schema: str | None

    def publish(self, warehouse: Path, study: str, progress: Progress) -> Published:
        """Bring the target up to the study's current run, as a task."""
        orchestrator = PrefectOrchestrator(study)

        def work() -> Published:
            target = target_at(self._with_password(), self.schema)
            published = publish_study(warehouse, study, target, progress)
            orchestrator.remark(str(published))
            return published

        return orchestrator.task("publish to the target", work)

    def _with_password(self) -> str:
        """NETMIG_PUBLISH, if it is this same target. Its password must go to no other server."""
        own = os.environ.get(VARIABLE, "")
        with contextlib.suppress(InputError):
            if storable_address(own, self.schema) == self.address:
                return own
        return self.address
