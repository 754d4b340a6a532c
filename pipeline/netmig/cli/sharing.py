"""The commands that write results for others: a page, or a table."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from netmig.cli.auditing import opened
from netmig.cli.options import Flag, RunName, Warehouse
from netmig.errors import InputError
from netmig.present.terminal import TerminalProgress, say, warn

Areas = Annotated[
    list[str] | None,
    Parameter(
        negative="",
        help="Only this area (or the merged area that holds it), by code or name. Repeatable.",
    ),
]
Regions = Annotated[
    list[str] | None,
    Parameter(negative="", help="Only this region: a name or `scheme:code`. May be repeated."),
]


def report(
    run: RunName,
    /,
    *,
    to: Path,
    compare: Annotated[list[str] | None, Parameter(negative="")] = None,
    area: Areas = None,
    region: Regions = None,
    outlines: Path | None = None,
    area_property: str | None = None,
    warehouse: Warehouse = None,
) -> None:
    """Write a page of maps, age profiles and worked tables that needs no network.

    Example: `netmig report franklin-1950-1960 --to report.html`

    Parameters
    ----------
    to
        The file to write, ending in `.html`.
    compare
        Another run, or study, to compare with this one. May be repeated.
    outlines
        A GeoJSON file for the map, in place of the study's.
    area_property
        The GeoJSON property that holds the areas' codes.
    """
    from netmig.audit.history import find_run
    from netmig.present.destination import checked_destination
    from netmig.present.report import ENDINGS, write_report
    from netmig.present.report.outlines import GeoJsonFile
    from netmig.present.selection import select

    path = checked_destination(to, ENDINGS)
    with opened(warehouse) as db:
        selection = select(db, find_run(db, run)["run_id"], area or (), region or ())
        others = [find_run(db, other)["run_id"] for other in compare or ()]
        notes = write_report(db, selection, path, GeoJsonFile(outlines, area_property), others)
    warn(*notes)
    say(f"Wrote {path} ({path.stat().st_size / 1e6:.1f} MB). Open it in a browser.")


def export(
    run: RunName,
    /,
    *,
    to: Path,
    table: str = "estimates",
    area: Areas = None,
    region: Regions = None,
    wide: Flag = False,
    value: str | None = None,
    verbatim: Flag = False,
    outlines: Path | None = None,
    area_property: str | None = None,
    warehouse: Warehouse = None,
) -> None:
    """Write a run's estimates, totals, regions or any step as CSV, Parquet, xlsx or GeoJSON.

    Example: `netmig export franklin-1950-1960 --to franklin.xlsx --wide`

    Parameters
    ----------
    to
        The file to write, ending in `.csv`, `.parquet`, `.xlsx` or `.geojson`.
    table
        `estimates`, `totals`, `regions`, or the name of any view or step.
    wide
        Give each age group a column.
    value
        The figure in those columns, such as `net_migration_rate`. Default: adjusted net migration.
    verbatim
        In CSV, put no apostrophe before text that a spreadsheet would run as a formula.
    outlines
        For GeoJSON, a file of the areas' outlines, in place of the study's.
    area_property
        The property in that file that holds the areas' codes.
    """
    from netmig.audit.history import find_run
    from netmig.present.destination import checked_destination
    from netmig.present.export import ENDINGS, write_export
    from netmig.present.export.extract import long_extract, widened
    from netmig.present.report.outlines import GeoJsonFile
    from netmig.present.selection import select

    path = checked_destination(to, ENDINGS)
    if value and not wide:
        raise InputError(
            "--value applies only to the age columns of --wide. Add --wide, or drop it."
        )
    if (outlines or area_property) and path.suffix.lower() != ".geojson":
        raise InputError("--outlines and --area-property apply only to a file ending in .geojson.")
    with opened(warehouse) as db:
        selection = select(db, find_run(db, run)["run_id"], area or (), region or ())
        extract = long_extract(db, selection, table)
        extract = widened(db, extract, value) if wide else extract
        with TerminalProgress() as progress:
            progress.stage(f"Writing {path}")
            written = write_export(
                db, extract, path, verbatim, GeoJsonFile(outlines, area_property)
            )
    warn(*written.warnings)
    if not written.rows:
        warn(f"Run {selection.run_id} has no such rows in {extract.table}.")
    if written.guarded_rows:
        warn(
            f"Text that a spreadsheet would run as a formula has an apostrophe before it "
            f"(rows: {written.guarded_rows:,}). --verbatim leaves it as it is."
        )
    say(f"Wrote {written.rows:,} row{'s' * (written.rows != 1)} of {extract.table} to {path}.")
