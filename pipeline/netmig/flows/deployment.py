"""A schedule of studies, checked, and the Prefect deployment that stands for it."""

import asyncio
import contextlib
import datetime as dt
import re
from importlib.metadata import version
from pathlib import Path
from uuid import UUID
from zoneinfo import available_timezones

import httpx
from prefect import get_client
from prefect.client.schemas.actions import DeploymentUpdate
from prefect.client.schemas.responses import DeploymentResponse
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound
from prefect.schedules import Cron
from prefect.server.schemas.schedules import CronSchedule
from prefect.types.entrypoint import EntrypointType
from pydantic import BaseModel

from netmig.audit.fingerprint import digest
from netmig.errors import InputError, suggestion
from netmig.flows import NO_REPORTING
from netmig.flows.recomputing import recompute
from netmig.study import load_study, packaged_studies
from netmig.study.addresses import conceal
from netmig.study.overrides import refuse_one_name_for_several
from netmig.warehouse.connection import configuration

# Ends the description of a deployment that netmig paused, as opposed to a user.
STOPPED = " It has stopped."


class Firings(BaseModel):
    """The parameters of the flow `recompute`."""

    studies: list[str]
    warehouse: Path
    data_dir: Path | None = None
    memory_limit: str | None = None
    retries: int = 3
    retry_seconds: float = 60
    overrides: list[str] = []
    typed_in: Path | None = None
    timeout: float | None = None
    # The name of a block, never an address.
    notify: str | None = None


class Schedule(Firings):
    """When to call the flow `recompute`, and with what."""

    name: str
    cron: str
    timezone: str
    tags: list[str] = []
    # It names the process that serves the deployment, which alone may pause it.
    description: str | None = None
    paused: bool = False
    deployment_id: UUID | None = None

    def deployment(self, work_pool: str | None = None) -> RunnerDeployment:
        """The flow is named by its module, so a worker needs netmig installed and no code sent."""
        return RunnerDeployment.from_flow(
            recompute,
            name=self.name,
            schedule=Cron(self.cron, timezone=self.timezone),
            parameters=self.model_dump(mode="json", include=set(Firings.model_fields)),
            description=self.description,
            tags=self.tags,
            version=version("netmig"),
            paused=self.paused,
            entrypoint_type=EntrypointType.MODULE_PATH,
            work_pool_name=work_pool,
            job_variables={"env": NO_REPORTING} if work_pool else None,
        )

    def as_deployed(self) -> DeploymentResponse | None:
        """The deployment of this name, as the server has it."""
        with get_client(sync_client=True) as client, contextlib.suppress(ObjectNotFound):
            return client.read_deployment_by_name(f"{recompute.name}/{self.name}")
        return None

    def pause_if_ours(self) -> bool:
        """Pause the deployment, unless it has been replaced. Says whether it is paused."""
        with contextlib.suppress(httpx.HTTPError, ObjectNotFound):
            deployed = self.as_deployed()
            if deployed and deployed.description == self.description:
                with get_client(sync_client=True) as client:
                    stopped = DeploymentUpdate(description=f"{self.description}{STOPPED}")
                    client.update_deployment(deployed.id, stopped)
                    client.pause_deployment(deployed.id)
                return True
            return bool(deployed and deployed.paused)
        return False


def next_firing(cron: str, timezone: str) -> dt.datetime:
    """When a cron expression next falls due. One that never does is refused."""
    zones = available_timezones()
    if timezone not in zones:
        remedy = suggestion(timezone, zones) or " Give one such as America/New_York."
        raise InputError(f"There is no time zone '{timezone}'.{remedy}")
    try:
        (due,) = asyncio.run(CronSchedule(cron=cron, timezone=timezone).get_dates(n=1))
    except ValueError:
        raise InputError(
            f"--cron '{cron}' is not a time that ever comes. Give minute, hour, day, month and "
            "weekday, in quotes: '0 6 * * 1' is 06:00 each Monday."
        ) from None
    return due


def plan_schedule(firings: Firings, name: str | None, cron: str, timezone: str) -> Schedule:
    """A schedule that means the same from any folder. What could never run is refused now."""
    next_firing(cron, timezone)
    configuration(firings.memory_limit)
    refuse_one_name_for_several(firings.studies, firings.overrides)
    for override in firings.overrides:
        if conceal(override) != override:
            raise InputError(
                f"--set {conceal(override)}: Prefect would show this key to all its users. Put it "
                "in an environment variable, and write ${NAME} in its place, in single quotes."
            )
    loaded = [load_study(study, firings.overrides) for study in firings.studies]
    # A packaged study goes by name, as a worker has it in another folder.
    places = [
        given if given in packaged_studies() and not Path(given).is_file() else str(study.path)
        for given, study in zip(firings.studies, loaded, strict=True)
    ]
    warehouse = firings.warehouse.absolute()
    # The digest keeps a schedule from replacing that of a like-named study in another warehouse.
    default = f"{_plain(loaded[0].name)[:60]}-{digest(sorted(places), warehouse)[:6]}"
    if name is not None and (not name or name != _plain(name) or len(name) > 200):
        raise InputError(f"--name '{name}': use only letters, digits, '-' and '_', up to 200.")
    absolute = {
        "studies": list(dict.fromkeys(places)),
        "warehouse": warehouse,
        "data_dir": firings.data_dir and firings.data_dir.absolute(),
        "typed_in": Path.cwd() if firings.overrides else None,
    }
    return Schedule(
        **firings.model_dump() | absolute,
        name=name or default,
        cron=cron,
        timezone=timezone,
        tags=["netmig", *dict.fromkeys(study.name for study in loaded)],
    )


def _plain(name: str) -> str:
    return re.sub(r"[^\w-]+", "-", name)
