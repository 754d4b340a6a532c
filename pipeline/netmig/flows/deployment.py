"""A schedule of studies, checked, and the Prefect deployment that stands for it."""

import asyncio
import datetime as dt
import re
from pathlib import Path
from zoneinfo import available_timezones

from prefect.deployments.runner import RunnerDeployment
from prefect.schedules import Cron
from prefect.server.schemas.schedules import CronSchedule
from prefect.types.entrypoint import EntrypointType
from pydantic import BaseModel

from netmig.audit.fingerprint import digest
from netmig.errors import InputError, suggestion
from netmig.flows import NO_REPORTING
from netmig.flows.recomputing import recompute
from netmig.study import load_study, packaged_studies
from netmig.warehouse.connection import configuration


class Schedule(BaseModel):
    """When to call the flow `recompute`, and with what."""

    name: str
    cron: str
    timezone: str
    studies: list[str]
    warehouse: Path
    data_dir: Path | None
    memory_limit: str | None
    retries: int
    retry_seconds: float
    overrides: list[str]
    typed_in: Path

    def deployment(self, work_pool: str | None = None) -> RunnerDeployment:
        """The flow is named by its module, so a worker needs netmig installed and no code sent."""
        return RunnerDeployment.from_flow(
            recompute,
            name=self.name,
            schedule=Cron(self.cron, timezone=self.timezone),
            parameters=self.model_dump(mode="json", exclude={"name", "cron", "timezone"}),
            entrypoint_type=EntrypointType.MODULE_PATH,
            work_pool_name=work_pool,
            job_variables={"env": NO_REPORTING} if work_pool else None,
        )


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


def plan_schedule(
    studies: list[str],
    *,
    overrides: list[str],
    name: str | None,
    cron: str,
    timezone: str,
    warehouse: Path,
    data_dir: Path | None,
    memory_limit: str | None,
    retries: int,
    retry_seconds: float,
) -> Schedule:
    """A schedule that means the same from any folder. What could never run is refused now."""
    next_firing(cron, timezone)
    configuration(memory_limit)
    loaded = [load_study(study, overrides) for study in studies]
    # A packaged study goes by name, as a worker has it in another folder.
    places = [
        given if given in packaged_studies() and not Path(given).is_file() else str(study.path)
        for given, study in zip(studies, loaded, strict=True)
    ]
    warehouse = warehouse.absolute()
    # The digest keeps a schedule from replacing that of a like-named study in another warehouse.
    default = f"{_plain(loaded[0].name)[:60]}-{digest(sorted(places), warehouse)[:6]}"
    if name is not None and (not name or name != _plain(name) or len(name) > 200):
        raise InputError(f"--name '{name}': use only letters, digits, '-' and '_', up to 200.")
    return Schedule(
        name=name or default,
        cron=cron,
        timezone=timezone,
        studies=places,
        warehouse=warehouse,
        data_dir=data_dir and data_dir.absolute(),
        memory_limit=memory_limit,
        retries=retries,
        retry_seconds=retry_seconds,
        overrides=overrides,
        typed_in=Path.cwd(),
    )


def _plain(name: str) -> str:
    return re.sub(r"[^\w-]+", "-", name)
