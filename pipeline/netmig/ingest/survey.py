"""Finds out which inputs a file can be read as, and the dates that it covers."""

import datetime as dt
import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path

import duckdb

from netmig.errors import InputError
from netmig.ingest.contract import Reading, Request, SourceFile
from netmig.ingest.extract.cells import CELLS, add_cells, apply_options
from netmig.ingest.extract.geography import GEOGRAPHIES
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.files.containers import open_table
from netmig.ingest.layouts import registry
from netmig.ingest.layouts.layout import Layout, OpenedFile, OtherTimesError, Time
from netmig.ingest.parse.dates import years_named
from netmig.ingest.reader import read_input
from netmig.ingest.scratch import Scratch, clear

# An interval that spans all events and matches no census, so that a table lists its own dates.
ALL_TIME = (dt.date(1001, 1, 1), dt.date(2999, 1, 1))
COUNTS = ("population_start", "births", "deaths", "immigration")
# Tried in turn for a file that holds none of the counts.
OTHERS = (
    *("natural_increase", "national_start", "national_births", "survival_rates", "life_table"),
    *("immigration_profile", "area_changes", "regions"),
)


@dataclass
class RoleMatch:
    """One input that a file can be read as. A population's role is that of the first census."""

    role: str
    layout: str
    dimensions: set[str] = field(default_factory=set)
    # The days or years of a population's counts, or the first and last day of events.
    times: list[Time] = field(default_factory=list)
    # Which of the file's figures it reads. Two roles that read the same ones cannot both be right.
    figures: tuple[object, ...] = ()
    heading: str = ""
    sheet: str = ""
    other_sheets: list[str] = field(default_factory=list)
    # The countries in a European table, from the first letters of its area codes.
    countries: list[str] = field(default_factory=list)


@dataclass
class Survey:
    """What a file can be read as, and why it cannot be read as each other input."""

    matches: list[RoleMatch] = field(default_factory=list)
    refusals: dict[str, str] = field(default_factory=dict)

    @property
    def is_ambiguous(self) -> bool:
        """Whether the same figures could be read as either population or events."""
        taken = [match.figures for match in self.matches]
        return len(set(taken)) < len(taken)


def survey(db: duckdb.DuckDBPyConnection, file: SourceFile) -> Survey:
    """Tries a file as each input."""
    found = Survey()
    for role in (*COUNTS, *OTHERS):
        if found.matches and role in OTHERS:
            # Only the events of a whole nation need no areas, so a table without any may be either.
            if all("area" in match.dimensions for match in found.matches):
                break
            if not role.startswith("national"):
                continue
        try:
            found.matches.append(match_role(db, file, role))
        except InputError as refusal:
            found.refusals[role] = str(refusal)
    return found


def match_role(db: duckdb.DuckDBPyConnection, file: SourceFile, role: str) -> RoleMatch:
    """A file as one input. Only its layout must fit: its figures are checked once it has dates."""
    request = Request(role, [file], *ALL_TIME)
    if role in GEOGRAPHIES:
        return RoleMatch(role, read_input(db, request).layouts[0])
    clear(db)
    try:
        with tempfile.TemporaryDirectory(prefix="netmig-") as folder:
            return _look(Inventory(request, Scratch(db, Path(folder)), Reading([], [])))
    except (UnicodeError, duckdb.InvalidInputException, duckdb.DataError):
        raise InputError(f"{file.name}: not readable. Save it again as CSV.") from None


def _look(inventory: Inventory) -> RoleMatch:
    request, file = inventory.request, inventory.request.files[0]
    opened = OpenedFile(open_table(file, request.role, inventory.scratch), file.source, request)
    try:
        layout = registry.recognise(opened)
    except OtherTimesError as error:
        # This layout takes one date, so it is asked again for one that it has.
        last = error.times[-1]
        day = last if isinstance(last, dt.date) else dt.date(last, 1, 1)
        again = replace(request, start=day)
        table = open_table(file, request.role, inventory.scratch)
        opened = OpenedFile(table, file.source, again)
        return _holding(opened, registry.recognise(opened), error.times)
    if not opened.role.events and opened.role.measure != "population":
        return _holding(opened, layout, [])
    inventory.scratch.rows(CELLS)
    times: list[Time] = []
    try:
        apply_options(opened, layout)
        add_cells(opened, layout, inventory, 0)
    except OtherTimesError as error:
        times = [_on_its_day(time, layout) for time in error.times]
    except InputError:
        pass
    if periods := [key.period for key in inventory.keys if key.period]:
        times = [min(periods).start, max(period.end for period in periods)]
    elif not opened.role.events and not times:
        titles = [" ".join(row.cells) for row in opened.table.head if row.line < layout.header.line]
        named = years_named(layout.values[0].heading) or years_named(" ".join(titles))
        times = [layout.date] if layout.date else [*named[: len(named) == 1]]
    return _holding(opened, layout, times)


def _on_its_day(time: Time, layout: Layout) -> Time:
    day = layout.counted_on
    return dt.date.fromisoformat(f"{time:04}-{day}") if day and isinstance(time, int) else time


def _holding(opened: OpenedFile, layout: Layout, times: list[Time]) -> RoleMatch:
    figures = (layout.contents, *(values.column for values in layout.values))
    match = RoleMatch(opened.request.role, layout.name, layout.dimensions, times, figures)
    match.heading = layout.values[0].heading if layout.values else ""
    match.sheet, match.other_sheets = opened.table.part, opened.table.other_sheets
    if "Eurostat" in layout.name and (area := layout.fields.get("area")):
        relation = opened.table.relation(layout.first_line, len(layout.header.cells))
        letters = f"regexp_extract(c{area.columns[0]}, '^[A-Z]{{2}}')"
        query = f"select distinct {letters} from {relation.direct or relation.numbered} order by 1"
        match.countries = [code for (code,) in opened.table.scratch.rows(query) if code]
    return match
