"""The command that recomputes studies on a schedule."""

from typing import Annotated

from cyclopts import Parameter, validators

from netmig.cli.options import DataDir, Flag, MemoryLimit, Overrides, Warehouse
from netmig.errors import InputError
from netmig.present.terminal import TerminalProgress, mention, say, warn


def _seconds(_: object, given: float | None) -> None:
    if given is not None and not 0 < given <= 1e7:
        raise ValueError("Give a number of seconds above 0, and at most 10,000,000.")


def schedule(
    *studies: Annotated[str, Parameter(name="STUDY")],
    cron: str,
    timezone: str = "UTC",
    name: str | None = None,
    work_pool: str | None = None,
    port: Annotated[int, Parameter(validator=validators.Number(gte=0, lte=65535))] = 4200,
    retries: Annotated[int, Parameter(validator=validators.Number(gte=0, lte=10))] = 3,
    retry_seconds: Annotated[int, Parameter(validator=validators.Number(gte=0, lte=86400))] = 60,
    timeout: Annotated[float | None, Parameter(validator=_seconds)] = None,
    notify: Annotated[str | None, Parameter(env_var="NETMIG_NOTIFY")] = None,
    notify_estimates: Flag = False,
    publish: Annotated[str | None, Parameter(env_var="NETMIG_PUBLISH")] = None,
    schema: str | None = None,
    set: Overrides = None,
    data_dir: DataDir = None,
    memory_limit: MemoryLimit = None,
    warehouse: Warehouse = None,
) -> None:
    """Recompute studies whose files have changed, on a schedule under Prefect, until Ctrl-C.

    It uses the configured Prefect server, or else starts one on this machine.
    Example: `netmig schedule my/study.toml --cron "0 6 * * 1"`

    Parameters
    ----------
    studies
        TOML files, or the names of packaged studies. They are read afresh each time.
    cron
        When to run, as minute, hour, day, month and weekday.
    timezone
        The time zone of `--cron`, such as `America/New_York`.
    name
        The name of the Prefect deployment. One of the same name is replaced.
    work_pool
        Leave the schedule to this Prefect work pool's workers, and exit.
    port
        The port of the Prefect server, if one is started. 0 takes any free port.
    retries
        How many times to retry after a transient failure, such as a busy warehouse.
    retry_seconds
        The pause before the first retry. It doubles each time.
    timeout
        Stop a scheduled run after this many seconds, with its retries.
    notify
        Where to report a failure and the recovery: a webhook's or Slack's address, a
        `mailtos://` address, or a Prefect notification block as type/name.
    notify_estimates
        Also report new estimates there: which inputs changed, and what moved most.
    publish
        After each run, publish to this folder or `postgresql://USER@HOST/DATABASE`.
    schema
        The PostgreSQL schema for `--publish`. Default: `netmig`.
    """
    if not studies:
        raise InputError("Name a study to schedule: a TOML file, or a packaged study's name.")
    if notify_estimates and notify is None:
        raise InputError("--notify-estimates needs an address. Give --notify or NETMIG_NOTIFY.")
    if schema and not publish:
        raise InputError("--schema needs a target. Give --publish or NETMIG_PUBLISH.")

    from netmig.flows.deployment import FlowParameters, plan_schedule
    from netmig.flows.notifying import block_for, names_a_block
    from netmig.flows.scheduling import deploy, serve
    from netmig.study.addresses import expand
    from netmig.study.loading import duplicate_name_warnings
    from netmig.warehouse.connection import warehouse_path

    parameters = FlowParameters(
        studies=list(studies),
        warehouse=warehouse_path(warehouse),
        data_dir=data_dir,
        memory_limit=memory_limit,
        retries=retries,
        retry_seconds=retry_seconds,
        overrides=set or [],
        timeout=timeout,
        notify_estimates=notify_estimates,
        publish=publish or None,
        publish_schema=schema,
    )
    planned = plan_schedule(parameters, name, cron, timezone)
    warn(*duplicate_name_warnings(studies, set or ()))
    target = None if notify is None else expand(notify.strip(), "--notify")
    if target is not None and not names_a_block(target):
        block_for(target)
    if work_pool:
        say(deploy(planned, target, work_pool))
        mention(f"The workers of '{work_pool}' run it from now on.")
        if (planned.publish or "").startswith("postgresql://") and "${" not in str(planned.publish):
            mention(
                "No password is stored. If the database asks for one, give each worker "
                "PGPASSWORD, a ~/.pgpass, or the whole address in NETMIG_PUBLISH."
            )
        return
    try:
        paused = serve(planned, target, port, TerminalProgress(), _announce)
    except KeyboardInterrupt:
        mention("Stopped.")
        return
    if paused:
        mention("Stopped. The schedule is paused until this command is run again.")
    else:
        mention("Stopped. The schedule is not paused: it was replaced, or Prefect did not answer.")


def _announce(description: str) -> None:
    say(description)
    mention("Serving. Ctrl-C stops.")
