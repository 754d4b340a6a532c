"""The commands of the audit trail."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter, validators

from netmig.cli.options import Flag, Format, RunName, Warehouse
from netmig.present.terminal import TerminalProgress, complain, say
from netmig.warehouse.connection import Connection, warehouse_path
from netmig.warehouse.opening import reading

Count = Annotated[int, Parameter(validator=validators.Number(gte=0, lte=1_000_000))]


@contextmanager
def opened(warehouse: Path | None) -> Iterator[Connection]:
    """The warehouse that the options name, read-only."""
    with reading(warehouse_path(warehouse), TerminalProgress()) as db:
        yield db


def explain(
    run: RunName,
    /,
    *,
    area: str,
    age: str | None = None,
    sex: str | None = None,
    subgroup: str | None = None,
    year: int | None = None,
    format: Format = "table",
    warehouse: Warehouse = None,
) -> None:
    """Show one estimate's arithmetic, down to file and line.

    Example: `netmig explain franklin-1950-1960 --area 39049 --age 20-24`

    Parameters
    ----------
    area
        The area's code or name, or that of any of its members.
    age
        The age group at the second census, or an age in it.
    sex
        male or female, if the study has both.
    subgroup
        The subgroup, if the study has several.
    year
        A projected year, to explain the projection for it. The age is then that in this year.
    """
    from netmig.audit.explaining import explain_cell
    from netmig.present.audits import show_explanation

    with opened(warehouse) as db:
        show_explanation(explain_cell(db, run, area, age, sex, subgroup, year), format)


def runs(
    run: Annotated[str | None, Parameter(help="One run to show in detail.")] = None,
    /,
    *,
    study: str | None = None,
    format: Format = "table",
    warehouse: Warehouse = None,
) -> None:
    """List the runs, or show one in detail.

    Example: `netmig runs`, `netmig runs 3`

    Parameters
    ----------
    study
        List only this study's runs.
    """
    from netmig.audit.history import run_detail, run_history
    from netmig.present.audits import show_history, show_run

    with opened(warehouse) as db:
        if run is None:
            show_history(run_history(db, study), format)
        else:
            show_run(run_detail(db, run), format)


def diff(
    earlier: RunName,
    later: RunName,
    /,
    *,
    top: Count = 10,
    sql: Flag = False,
    format: Format = "table",
    warehouse: Warehouse = None,
) -> None:
    """Show which inputs, settings and SQL differ between two runs, and what moved most.

    Example: `netmig diff 1 4`

    Parameters
    ----------
    top
        How many areas and cells to show.
    sql
        Show every step whose SQL differs, line by line.
    """
    from netmig.audit.comparing import compare_runs
    from netmig.present.audits import show_comparison

    with opened(warehouse) as db:
        show_comparison(compare_runs(db, earlier, later, top, sql), format)


def verify(run: RunName, /, *, format: Format = "table", warehouse: Warehouse = None) -> int:
    """Recompute a run from the warehouse alone, and compare every stored step and input.

    Example: `netmig verify franklin-1950-1960`
    """
    from netmig.audit.verifying import verify_run
    from netmig.present.audits import show_verification

    with opened(warehouse) as db:
        verification = verify_run(db, run)
    show_verification(verification, format)
    if not verification.differences:
        return 0
    first = verification.differences[0]
    complain(f"Run {verification.run_id} does not verify, first in {first.table}: {first.cell}.")
    return 1


def prune(
    *,
    keep: Count = 3,
    older_than: Count = 0,
    study: str | None = None,
    yes: Flag = False,
    dry_run: Flag = False,
    warehouse: Warehouse = None,
) -> None:
    """Drop old runs' rows and give the space back. Current runs, and all runs' records, stay.

    It shows what would go, then asks. Example: `netmig prune --keep 2 --yes`

    Parameters
    ----------
    keep
        Keep this many of each study's latest published runs.
    older_than
        Take only runs that finished more than this many days ago.
    study
        Take only this study's runs.
    yes
        Do not ask.
    dry_run
        Only show what would go.
    """
    from netmig.audit.pruning import prunable_runs, prune_runs
    from netmig.present.tables import print_rows

    with opened(warehouse) as db:
        going = prunable_runs(db, keep, older_than, study)
    age = f", and any run of the last {older_than} days" if older_than else ""
    say(f"Keeping each study's current run and its latest {keep}{age}.")
    if not going:
        say("Nothing to prune.")
        return
    say("These runs would lose their steps, and any inputs that no other run uses:")
    print_rows(going, "table")
    if dry_run or not (yes or _confirmed()):
        say("Nothing was pruned. Add --yes to go ahead.")
        return
    path = warehouse_path(warehouse)
    before = path.stat().st_size
    pruned = prune_runs(path, [row["run_id"] for row in going], TerminalProgress())
    sizes = f"{before / 1e6:,.1f} MB to {path.stat().st_size / 1e6:,.1f} MB"
    say(f"Pruned {len(pruned)} of them. The file went from {sizes}.")


def _confirmed() -> bool:
    if not sys.stdin.isatty():
        return False
    print("Prune them? [y/N] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")
