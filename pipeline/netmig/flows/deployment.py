"""Validates a schedule of studies, and builds its Prefect deployment."""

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
from pydantic import BaseModel, Field, SecretStr

from netmig.audit.fingerprint import digest
from netmig.errors import InputError, suggestion
from netmig.flows import NO_REPORTING
from netmig.flows.automations import HEARTBEAT_SECONDS
from netmig.flows.recomputing import recompute
from netmig.flows.target import storable_address
from netmig.study import load_study, packaged_studies
from netmig.study.addresses import conceal
from netmig.study.overrides import refuse_one_name_for_several
from netmig.warehouse.connection import configuration
from netmig.warehouse.publishing import refuse_unusable

# Ends the description of a deployment that netmig paused, as opposed to a user.
STOPPED = " It has stopped."
WORKER_ENVIRONMENT = {**NO_REPORTING, "PREFECT_FLOWS_HEARTBEAT_FREQUENCY": str(HEARTBEAT_SECONDS)}


class FlowParameters(BaseModel):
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
    notify_estimates: bool = False
    publish: str | None = None
    publish_schema: str | None = None


class Schedule(FlowParameters):
    """When to call the flow `recompute`, and with what."""

    name: str
    cron: str
    timezone: str
    tags: list[str] = []
    # It names the process that serves the deployment, which alone may pause it.
    description: str | None = None
    paused: bool = False
    deployment_id: UUID | None = None
    # With its password, which `publish` lacks. It is never serialised.
    publish_as_given: SecretStr | None = Field(None, exclude=True)

    def deployment(self, work_pool: str | None = None) -> RunnerDeployment:
        """The flow is named by its module, so a worker needs netmig installed and no code sent."""
        return RunnerDeployment.from_flow(
            recompute,
            name=self.name,
            schedule=Cron(self.cron, timezone=self.timezone),
            parameters=self.model_dump(mode="json", include=set(FlowParameters.model_fields)),
            description=self.description,
            tags=self.tags,
            version=version("netmig"),
            paused=self.paused,
            entrypoint_type=EntrypointType.MODULE_PATH,
            work_pool_name=work_pool,
            job_variables={"env": WORKER_ENVIRONMENT} if work_pool else None,
            # A served deployment's runner has a limit of its own, which a kill cannot leave taken.
            concurrency_limit=1 if work_pool else None,
        )

    def as_deployed(self) -> DeploymentResponse | None:
        """The deployment of this name, as the server has it."""
        with get_client(sync_client=True) as client, contextlib.suppress(ObjectNotFound):
            return client.read_deployment_by_name(f"{recompute.name}/{self.name}")
        return None

    def pause_unless_replaced(self) -> bool:
        """Pause the deployment, unless it has been replaced. Return whether it is paused."""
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


def next_run_time(cron: str, timezone: str) -> dt.datetime:
    """When a cron expression next falls due. One that never does is refused."""
    zones = available_timezones()
    if timezone not in zones:
        remedy = suggestion(timezone, zones) or " Give one such as America/New_York."
        raise InputError(f"There is no time zone '{timezone}'.{remedy}")
    try:
        (due,) = asyncio.run(CronSchedule(cron=cron, timezone=timezone).get_dates(n=1))
    except ValueError:
        raise InputError(
            f"--cron '{cron}' is not valid, or never falls due. Give minute, hour, day, month and "
            "weekday, in quotes: '0 6 * * 1' is 06:00 each Monday."
        ) from None
    return due


def plan_schedule(
    parameters: FlowParameters, name: str | None, cron: str, timezone: str
) -> Schedule:
    """Validate a schedule now, and make its paths absolute so that it runs from any folder."""
    next_run_time(cron, timezone)
    configuration(parameters.memory_limit)
    refuse_one_name_for_several(parameters.studies, parameters.overrides)
    for override in parameters.overrides:
        if conceal(override) != override:
            raise InputError(
                f"--set {conceal(override)}: Prefect would show this secret to all its users. Put "
                "it in an environment variable, and write ${NAME} in its place, in single "
                "quotes."
            )
    loaded = [load_study(study, parameters.overrides) for study in parameters.studies]
    # A packaged study goes by name, as a worker has it in another folder.
    places = [
        given if given in packaged_studies() and not Path(given).is_file() else str(study.path)
        for given, study in zip(parameters.studies, loaded, strict=True)
    ]
    refuse_unusable(parameters.warehouse)
    warehouse = parameters.warehouse.absolute()
    # The digest keeps apart the schedules of studies with one name in different warehouses.
    default = f"{_slug(loaded[0].name)[:60]}-{digest(sorted(places), warehouse)[:6]}"
    if name is not None and (not name or name != _slug(name) or len(name) > 200):
        raise InputError(f"--name '{name}': use only letters, digits, '-' and '_', up to 200.")
    target = parameters.publish
    absolute = {
        "studies": list(dict.fromkeys(places)),
        "warehouse": warehouse,
        "data_dir": parameters.data_dir and parameters.data_dir.absolute(),
        "typed_in": Path.cwd() if parameters.overrides else None,
        "publish": target and storable_address(target, parameters.publish_schema),
    }
    return Schedule(
        **parameters.model_dump() | absolute,
        name=name or default,
        cron=cron,
        timezone=timezone,
        publish_as_given=SecretStr(target) if target else None,
        tags=["netmig", *dict.fromkeys(study.name for study in loaded)],
    )


def _slug(name: str) -> str:
    return re.sub(r"[^\w-]+", "-", name)
