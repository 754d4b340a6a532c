"""Finds out which inputs a file can be read as, and the dates that it covers."""

import datetime as dt
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from statistics import median
from typing import NamedTuple

from netmig.errors import InputError
from netmig.ingest.contract import Request, SourceFile
from netmig.ingest.extract.cells import add_cells, apply_options
from netmig.ingest.extract.geography import GEOGRAPHIES, read_geography
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.extract.timing import year_end
from netmig.ingest.files.sniffing import looks_numeric
from netmig.ingest.layouts import registry
from netmig.ingest.layouts.layout import Layout, OpenedFile, OtherTimesError, Time
from netmig.ingest.parse.dates import years_named
from netmig.ingest.reader import UNREADABLE
from netmig.ingest.remedies import Attempt, Stage, Trials
from netmig.ingest.scratch import Scratch, clear

# An interval that spans all events and matches no census, so that a table lists its own dates.
ALL_TIME = (dt.date(1001, 1, 1), dt.date(2999, 1, 1))
PERIOD = re.compile(r"(19|20)\d\d ?[-–/] ?(19|20)\d\d")
FRACTION = re.compile(r"0?[.,][0-9]+|[0-9](\.[0-9]+)?[eE]-[0-9]+")
COUNTS = ("population_start", "births", "deaths", "immigration")
# Tried in turn for a file that holds none of the counts.
OTHERS = (
    *("natural_increase", "national_start", "national_births", "national_deaths"),
    *("survival_rates", "life_table", "immigration_profile", "area_changes", "regions"),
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
    # The input that its figures suggest if they are fractions, and whether it has spans of years.
    rates: str = ""
    has_periods: bool = False
    sheet: str = ""
    other_sheets: list[str] = field(default_factory=list)
    # The countries in a European table, from the first letters of its area codes.
    countries: list[str] = field(default_factory=list)


@dataclass
class Survey:
    """What a file can be read as, and why it cannot be read as each other input."""

    matches: list[RoleMatch] = field(default_factory=list)
    refusals: dict[str, str] = field(default_factory=dict)
    # Whether it is a population only for having ages and several dates.
    presumed: bool = False

    @property
    def is_ambiguous(self) -> bool:
        """Whether the same figures could be read as either population or events."""
        taken = [match.figures for match in self.matches]
        return len(set(taken)) < len(taken)


def survey(scratch: Scratch, file: SourceFile, may_be_population: bool = False) -> Survey:
    """Tries a file as each input. Only its layout must fit: its figures are checked later.

    If it `may_be_population`, figures by age at several dates that could be anything are one.
    """
    found = Survey()

    def fits(roles: Sequence[str]) -> Iterator[_Fit]:
        for role in roles:
            try:
                yield _fit(scratch, Request(role, [file], *ALL_TIME))
            except InputError as refusal:
                found.refusals[role] = str(refusal)

    # A publisher's crosswalk has codes and figures, and would pass for a table of counts.
    crosswalks = [fit for fit in fits(["area_changes"]) if fit.match.layout != "plain table"]
    if crosswalks:
        return Survey([_dated(crosswalks[0])])
    found.refusals.clear()
    fitting = [*fits(COUNTS)]
    unnamed = Survey([fit.match for fit in fitting]).is_ambiguous
    if unnamed and (rates := fitting[0].match.rates):
        found.refusals |= dict.fromkeys(COUNTS, "its figures are fractions, and so no counts.")
        fitting = [*fits([rates])]
    else:
        for role in OTHERS:
            # Only the events of a whole nation need no areas, so a table without any may be either.
            arealess = any("area" not in fit.match.dimensions for fit in fitting)
            if not fitting or (arealess and role.startswith("national")):
                fitting += fits([role])
    for fit in fitting:
        first = found.matches[0] if found.matches else fit.match
        twin = first is not fit.match and first.figures == fit.match.figures
        national = fit.match.role.startswith("national")
        if twin and may_be_population and _is_like_population(first) and not national:
            found.presumed = True
        else:
            found.matches.append(_dated(fit))
    return found


def _is_like_population(match: RoleMatch) -> bool:
    by_age = match.role == "population_start" and "age" in match.dimensions
    return by_age and len(match.times) > 1 and not match.has_periods


def match_role(scratch: Scratch, file: SourceFile, role: str) -> RoleMatch:
    """A file as one input. A refusal gives the options with which its layout then fits."""

    def attempt(request: Request, _: Stage) -> Attempt:
        try:
            _fit(scratch, request)
        except InputError as refusal:
            return Attempt(Stage.LAYOUT, refusal.problems)
        return Attempt(Stage.LABELS, [])

    request = Request(role, [file], *ALL_TIME)
    try:
        return _dated(_fit(scratch, request))
    except InputError as error:
        before = Attempt(Stage.LAYOUT, error.problems)
        problems = Trials(attempt, file.size).advise(request, error.problems, before)
        raise error.retold(problems) from None


class _Fit(NamedTuple):
    match: RoleMatch
    # Where its times are still to be looked for.
    read: tuple[OpenedFile, Layout] | None = None


def _fit(scratch: Scratch, request: Request, times: Sequence[Time] = ()) -> _Fit:
    inventory = Inventory(request, scratch)
    clear(scratch.db)
    try:
        if request.role in GEOGRAPHIES:
            read_geography(inventory)
            return _Fit(RoleMatch(request.role, inventory.reading.layouts[0]))
        opened = inventory.open(0)
        layout = registry.recognise(opened)
    except UNREADABLE:
        raise inventory.refusal("not readable. Save it again as CSV.") from None
    except OtherTimesError as error:
        if times:
            raise
        # This layout takes one date, so it is asked again for one that it has.
        last = error.times[-1]
        day = last if isinstance(last, dt.date) else dt.date(last, 1, 1)
        return _fit(scratch, replace(request, start=day), error.times)
    timed = opened.role.events or opened.role.measure == "population"
    return _Fit(
        _holding(opened, layout, [*times]), (opened, layout) if timed and not times else None
    )


def _dated(fit: _Fit) -> RoleMatch:
    """The match with the times that the file has, for which its rows are read."""
    if not fit.read:
        return fit.match
    opened, layout = fit.read
    inventory = Inventory(opened.request, opened.table.scratch)
    clear(inventory.scratch.db)
    times: list[Time] = []
    try:
        apply_options(opened, layout)
        add_cells(opened, layout, inventory, 0)
    except OtherTimesError as error:
        day = layout.counted_on
        times = [year_end(t, day) if day and isinstance(t, int) else t for t in error.times]
    except (InputError, *UNREADABLE):
        pass
    if periods := [key.period for key in inventory.keys if key.period]:
        times = [min(periods).start, max(period.end for period in periods)]
    elif not opened.role.events and not times:
        titles = [" ".join(row.cells) for row in opened.table.head if row.line < layout.header.line]
        named = years_named(layout.values[0].heading) or years_named(" ".join(titles))
        times = [layout.date] if layout.date else [*named[: len(named) == 1]]
    return replace(fit.match, times=times, dimensions=layout.dimensions)


def _rates(cells: list[str]) -> str:
    """Rates of survival are mostly near 1, and those of death near 0."""
    figures = [cell for cell in cells if looks_numeric(cell) and cell.strip("0.,")]
    fractions = [float(cell.replace(",", ".")) for cell in figures if FRACTION.fullmatch(cell)]
    if len(fractions) <= 0.75 * len(figures):
        return ""
    return "survival_rates" if median(fractions) > 0.5 else "life_table"


def _holding(opened: OpenedFile, layout: Layout, times: list[Time]) -> RoleMatch:
    figures = (layout.contents, *(values.column for values in layout.values))
    match = RoleMatch(opened.request.role, layout.name, layout.dimensions, times, figures)
    match.heading = layout.values[0].heading if layout.values else ""
    head = [row for row in opened.table.head if row.line >= layout.header.line]
    match.has_periods = any(PERIOD.fullmatch(cell) for row in head for cell in row.cells)
    match.rates = _rates([row.at(one.column) for row in head[1:] for one in layout.values[:50]])
    match.sheet, match.other_sheets = opened.table.part, opened.table.other_sheets
    if "Eurostat" in layout.name and (area := layout.fields.get("area")):
        codes = opened.table.distinct(area.columns[0], layout.first_line, len(layout.header.cells))
        match.countries = sorted({code[:2] for code in codes if re.match("[A-Z]{2}", code)})
    return match
