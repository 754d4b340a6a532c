"""Describes an input as it was read, for `netmig check`."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from math import inf
from textwrap import shorten
from typing import Any

from duckdb import DuckDBPyConnection

from netmig.ages import AgeGroup
from netmig.errors import listing
from netmig.ingest.contract import Reading, Request
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.files.table import Table
from netmig.ingest.layouts.layout import Layout, OpenedFile
from netmig.ingest.parse.text import ALL, counted
from netmig.ingest.queries import Query
from netmig.study.inputs import AGE_MEANINGS, ROLES

FIGURES = ""
SHOWN = 3
AGE_WORDS = {"census": " at the second census", "entry": " at entry", "death": " at death"}


def describe(db: DuckDBPyConnection, request: Request, reading: Reading) -> list[str]:
    """The layouts, what the staged tables hold, and the notes; but not the warnings."""
    files = zip(request.files, reading.layouts, strict=True)
    lines = [f"{file.name}: {layout}" for file, layout in files]
    if "numbers" in reading.tables:
        lines += _table(db, request, reading)
    timed = any(own.keys() & {"year", "date", "start"} for own in reading.origins)
    if request.role in ROLES and ROLES[request.role].events and not timed:
        lines.append("Period: the whole interval")
    if reading.date and not timed:
        lines.append(f"Date: {reading.date}")
    if reading.boundaries:
        lines.append(f"Boundaries: {reading.boundaries}")
    if "regions" in reading.tables:
        schemes = _staged(db, "regions").grouped("scheme, count(*), count(distinct region)")
        for name, areas, regions in schemes.rows():
            lines.append(f"Scheme {name}: {counted(areas, 'area')} in {counted(regions, 'region')}")
    if "area_changes" in reading.tables:
        counts = _staged(db, "area_changes").row("count(*), count(weight)")
        lines.append("Changes: {:,}, of which {:,} have weights".format(*counts))
    return lines + reading.notes


def _staged(db: DuckDBPyConnection, name: str) -> Query:
    return Query(db, f"from staged_{name}")


def origins(
    opened: OpenedFile, layout: Layout, inventory: Inventory, number: int
) -> dict[str, list[str]]:
    """For each dimension of a file, where it is and then its first labels; and the figures too."""
    table = opened.table
    found = {name: ["the whole file", label] for name, label in layout.constants.items()}
    rows = [row for row in table.head if row.line >= layout.first_line]
    for name, field in layout.fields.items():
        labels = []
        for row in rows:
            with suppress(ValueError):
                labels.append(field.label({column: row.at(column) for column in field.columns}))
        found[name] = [_columns(field.columns, table, layout), *filter(None, labels)]
    across = "its HEADING" if table.cube and table.cube.stacked else f"row {layout.header.line}"
    for values in layout.values:
        for name, label in values.labels.items():
            found.setdefault(name, [across]).append(label)
    for name in ("measure", "selected"):
        found.pop(name, None)
    if "year" in found and not opened.role.events and "year" not in opened.source.sum_over:
        years = {str(key.period) for key in inventory.file_keys.get(number, ()) if key.period}
        found["year"][1:] = sorted(years) or [str(opened.source.year or opened.census.year)]
    if "sheet" in found:
        found["sheet"][0] = "the sheets' names"
    for name in layout.origins.keys() & found.keys():
        if not (table.cube and table.cube.paired):
            found[name][0] = layout.origins[name]
    columns = [values.column for values in layout.values if values.heading in inventory.headings]
    found[FIGURES] = [
        _columns(columns or [values.column for values in layout.values], table, layout)
    ]
    return {
        name: [at, *[*dict.fromkeys(texts)][: SHOWN + 1]] for name, (at, *texts) in found.items()
    }


def _columns(columns: Sequence[int], table: Table, layout: Layout) -> str:
    """Columns by the numbers that a study's options use. Formats without columns have names."""
    columns = sorted(columns)
    if table.cube and table.cube.paired:
        return (
            "its DATA" if columns[0] >= (table.cube.width or inf) else layout.header.at(columns[0])
        )
    if len(columns) > 2:
        return f"{len(columns)} columns from {min(columns) + 1} to {max(columns) + 1}"
    heading = layout.header.at(columns[0]) if len(columns) == 1 else ""
    # The reader gives these names to columns that have no heading, or that it has made.
    if re.fullmatch(r"column \d+|level \d+ .*", heading):
        return heading
    numbers = " and ".join(str(column + 1) for column in columns)
    named = f" ({shorten(heading, 30, placeholder='...')})" if heading else ""
    return f"column{'s' * (len(columns) > 1)} {numbers}{named}"


def _table(db: DuckDBPyConnection, request: Request, reading: Reading) -> list[str]:
    """A line for each dimension and for the total: where it was read, and what it holds."""
    staged = _staged_labels(db, request, reading)
    places: dict[str, list[str]] = defaultdict(list)
    labels: dict[str, list[str]] = defaultdict(list)
    for name, (place, *texts) in (item for own in reading.origins for item in own.items()):
        places[name].append(place)
        labels[name] += texts
    figures = listing(dict.fromkeys(places.pop(FIGURES, [])), 2)
    rows = [("Dimension", "Read from", "Values")]
    for name in sorted(places, key=lambda name: [*staged, name].index(name)):
        texts = [*dict.fromkeys(labels[name])]
        given = ", ".join(texts[:SHOWN]) + (", ..." if texts[SHOWN:] else "")
        where = listing(dict.fromkeys(places[name]), 2)
        rows.append((name.replace("_", " "), where, staged.get(name) or given))
    totals = _staged(db, "facts").grouped("measure, count(*), sum(value), min(line), max(line)")
    for measure, count, total, first, last in totals.rows():
        whole = f"{total:,.2f}".removesuffix(".00") + " in all"
        amount = whole if ROLES[request.role].additive else counted(count, "value")
        lines = f", line {first}" if first == last else f", lines {first} to {last}"
        lines = lines if len(request.files) == 1 else ""
        rows.append((measure.replace("_", " "), figures + lines, amount))
    widths = [max(len(row[n]) for row in rows) for n in (0, 1)]
    return [f"  {name:<{widths[0]}}  {place:<{widths[1]}}  {text}" for name, place, text in rows]


def _staged_labels(db: DuckDBPyConnection, request: Request, reading: Reading) -> dict[str, str]:
    """The labels of the dimensions that are kept, as they were understood."""

    def distinct(columns: str, name: str = "classes") -> list[tuple[Any, ...]]:
        return _staged(db, name).select(f"distinct {columns}").rows()

    areas = [area for (area,) in distinct("area", "areas")]
    kind = " US counties" if reading.us_counties else ""
    found = dict.fromkeys(("area", "component"), f"{len(areas):,}{kind}: {listing(areas, 3)}")
    found = found if areas else {}
    found["area_name"] = listing(
        (name for _, name in distinct("area, area_name", "areas") if name), SHOWN
    )
    for name in ("sex", "subgroup", "birthplace"):
        if (labels := [label for (label,) in distinct(name)]) != [ALL]:
            found[name] = listing(labels)
    rows = [row for row in distinct("age_start, age_end") if row[0] is not None]
    if ages := [str(AgeGroup.from_stored(*row)) for row in rows]:
        shown = ages if len(ages) <= 6 else [*ages[:3], "...", *ages[-2:]]
        kind = AGE_WORDS.get(reading.age_at or "", "")
        found |= dict.fromkeys(
            AGE_MEANINGS, f"{counted(len(ages), 'group')}{kind}: {', '.join(shown)}"
        )
    if periods := [period for period in distinct("period_start, period_end") if period[0]]:
        span = f"{counted(len(periods), 'period')}: {periods[0][0]} to {periods[-1][1]}"
        found |= dict.fromkeys(("year", "start", "end"), span)
    elif reading.date and not ROLES[request.role].events:
        found |= dict.fromkeys(("year", "date"), reading.date)
    return found
