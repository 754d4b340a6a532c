"""The commands that check and run studies."""

from typing import Annotated

from cyclopts import Parameter

from netmig.cli.options import DataDir, Flag, MemoryLimit, Overrides, Warehouse
from netmig.errors import InputError, NetmigError
from netmig.present.terminal import TerminalProgress, complain, warn

DEMO_STUDIES = ("franklin-1950-1960", "japan-1970-1975", "thailand-1960-1970")


def demo(*, warehouse: Warehouse = None) -> None:
    """Run the packaged studies that need no download, and print the Franklin County table.

    Example: `netmig demo`
    """
    from netmig.present.demo import show_demo
    from netmig.running.runner import RunOptions, run_study
    from netmig.study import load_study
    from netmig.warehouse.connection import warehouse_path
    from netmig.warehouse.opening import reading

    path = warehouse_path(warehouse)
    with TerminalProgress() as progress:
        for name in DEMO_STUDIES:
            run_study(load_study(name), RunOptions(path, progress=progress))
    with reading(path) as db:
        show_demo(db, DEMO_STUDIES, warehouse)


def run(
    *studies: Annotated[str, Parameter(name="STUDY")],
    set: Overrides = None,
    data_dir: DataDir = None,
    force: Flag = False,
    note: str | None = None,
    prefect: Flag = False,
    refresh: Flag = False,
    memory_limit: MemoryLimit = None,
    warehouse: Warehouse = None,
) -> int:
    """Ingest, estimate, check and publish studies. One that fails does not stop the others.

    Example: `netmig run us-counties-2010-2020 my/study.toml --data-dir data`

    Parameters
    ----------
    studies
        TOML files, or the names of packaged studies.
    force
        Repeat a run even though nothing changed.
    note
        A note to store in the audit record, such as why the study was run.
    prefect
        Go through Prefect even though no Prefect API is configured.
    refresh
        Download remote files again, even if they are in the cache.
    """
    from netmig.flows.settings import prefect_is_configured
    from netmig.present.summary import show_summary
    from netmig.running.runner import RunOptions, run_study
    from netmig.study import load_study, packaged_studies
    from netmig.study.loading import duplicate_name_warnings
    from netmig.study.overrides import refuse_one_name_for_several
    from netmig.warehouse.connection import warehouse_path

    if not studies:
        raise InputError(f"Name a study: a TOML file, or one of {', '.join(packaged_studies())}.")
    refuse_one_name_for_several(studies, set or ())
    warn(*duplicate_name_warnings(studies, set or ()))
    runner = run_study
    if prefect or prefect_is_configured():
        from netmig.flows.tracking import run_under_prefect

        runner = run_under_prefect
    failures = {}
    for name in studies:
        try:
            with TerminalProgress() as progress:
                path = warehouse_path(warehouse)
                options = RunOptions(path, data_dir, force, note, memory_limit, refresh, progress)
                summary = runner(load_study(name, set or ()), options)
        except NetmigError as error:
            complain(str(error))
            failures[name] = error.exit_status
        else:
            show_summary(summary, warehouse)
    if failures and len(studies) > 1:
        complain(f"{len(failures)} of {len(studies)} studies failed: {', '.join(failures)}.")
    return max(failures.values(), default=0)


def check(
    study: str, /, *, set: Overrides = None, data_dir: DataDir = None, warehouse: Warehouse = None
) -> int:
    """Show how a study's files are read, and report any problems. Writes nothing.

    Example: `netmig check my-study/study.toml`

    Parameters
    ----------
    study
        A TOML file, or the name of a packaged study.
    warehouse
        Ignored: this command does not open the warehouse.
    """
    from netmig.present.summary import show_dry_run
    from netmig.running.dry_run import dry_run
    from netmig.study import load_study

    with TerminalProgress() as progress:
        tried = dry_run(load_study(study, set or ()), data_dir, progress)
    show_dry_run(tried)
    if tried.error:
        raise tried.error
    return 0
