"""The command that puts current runs where a team can query them."""

import os

from netmig.cli.options import Warehouse
from netmig.errors import InputError, listing, suggestion
from netmig.present.terminal import TerminalProgress, say, warn


def publish(
    *study: str, to: str | None = None, schema: str | None = None, warehouse: Warehouse = None
) -> None:
    """Put studies' current runs into PostgreSQL, or into a folder of Parquet.

    Example: `netmig publish franklin-1950-1960 --to results`

    Parameters
    ----------
    study
        The studies' names, or their files. Default: all in the warehouse.
    to
        A folder, or `postgresql://USER@HOST/DATABASE`. Default: `NETMIG_PUBLISH`.
    schema
        The PostgreSQL schema. Default: `netmig`.
    """
    from netmig.present.publish import current_studies, publish_study, target_at
    from netmig.warehouse.connection import warehouse_path

    if not (address := to or os.environ.get("NETMIG_PUBLISH")):
        raise InputError("Say where to publish, with --to or NETMIG_PUBLISH.")
    target, path = target_at(address, schema), warehouse_path(warehouse)
    current = current_studies(path, TerminalProgress())
    for name in [_study_named(given, current) for given in study] or current:
        with TerminalProgress() as progress:
            progress.stage(f"{name}: publish to {target}")
            published = publish_study(path, name, target, progress)
        warn(*published.warnings)
        say(str(published))
    if not current:
        raise InputError(f"{path} has no published run. Run a study first.")


def _study_named(given: str, current: list[str]) -> str:
    from netmig.study import load_study
    from netmig.study.addresses import conceal

    name = load_study(given).name if given.endswith(".toml") and given not in current else given
    if name not in current:
        raise InputError(
            f"The warehouse has no current run of '{conceal(name)}'.{suggestion(name, current)} "
            f"Its studies are: {listing(current, 20) or 'none'}."
        )
    return name
