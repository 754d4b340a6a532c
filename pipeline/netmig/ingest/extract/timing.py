"""Chooses which of a file's dates is the census, and the period that each of its years covers."""

import datetime as dt
import re
from collections.abc import Collection, Iterable

from netmig.errors import Advice, Problem, listing
from netmig.ingest.contract import Request
from netmig.ingest.extract.records import Period
from netmig.ingest.layouts.layout import Layout, OpenedFile, OtherTimesError, Time
from netmig.ingest.parse.dates import from_serial, parse_date, parse_year, qualifier
from netmig.ingest.parse.text import is_total, parse_code

# A date of another year may stand for the census if it is this near.
NEXT_DOOR = dt.timedelta(days=92)
SAME_TIME = dt.timedelta(days=31)
# Countries that count their people between these days often count events from then, too.
MID_YEAR = ((5, 15), (10, 1))
# The Human Mortality Database's years before and after a change of territory: 1975- and 1975+.
SIGNED_YEAR = re.compile(r"([12]\d{3}) ?[-+−]")
SPLIT_YEAR = re.compile(r"([12]\d{3}) ?[-/–] ?(?:[12]\d)?(\d\d)")


def parse_time(text: str, name: str, opened: OpenedFile, layout: Layout) -> Time | None:
    """A year or a date, or None for a total. A label of some far-off year need not be exact."""
    if is_total(text):
        return None
    try:
        if name != "year":
            return parse_date(text, opened.source.dates, serials=True)
        return _parse_year(parse_code(text), opened, layout)
    except ValueError:
        years = [int(year) for year in re.findall(r"(?<!\d)(?:1[89]|20)\d\d(?!\d)", text)]
        first, last = opened.request.start.year, opened.request.end.year
        if not opened.role.events:
            first = last = opened.source.year or opened.census.year
        far = years and (max(years) < first - 1 or min(years) > last + 1)
        if not far or opened.role.measure == "Lx" or opened.role.dates != "census":
            raise
        return years[0] if name == "year" else dt.date(years[0], 1, 1)


def _parse_year(text: str, opened: OpenedFile, layout: Layout) -> Time:
    if found := SIGNED_YEAR.fullmatch(text):
        return int(found[1])
    found = SPLIT_YEAR.fullmatch(text)
    if found and opened.role.events and (int(found[1]) + 1) % 100 == int(found[2]):
        if (opened.source.year_ends or layout.year_ends or "12-31") == "12-31":
            advice = Advice({"year_ends": "06-30"}, "it ends on 30 June")
            raise ValueError(Problem("spans two years, and does not say when it ends", [advice]))
        return int(found[1]) + 1
    try:
        return parse_year(text)
    except ValueError:
        if opened.role.measure != "population":
            raise
    if len(text) > 7 or from_serial(text):
        return parse_date(text, opened.source.dates, serials=True)
    raise ValueError("is not a year or a date")


def note_qualifiers(labels: Iterable[tuple[str, str]], layout: Layout) -> None:
    """Says which of the times taken are provisional or the like, or were stored as numbers."""
    for text in sorted({t for name, t in labels if name in ("year", "date", "start", "end")}):
        if said := qualifier(text):
            layout.notes.append(f"the figures for '{text}' are used; they are marked {said}.")
        elif day := from_serial(text):
            layout.notes.append(f"'{text}' is read as a spreadsheet's number for {day}.")


def year_end(year: int, day: str) -> dt.date:
    """The last day of a year, where years end on a `day` such as 06-30."""
    return dt.date.fromisoformat(f"{year:04}-{day}")


def period_of_year(year: int, opened: OpenedFile, layout: Layout) -> Period:
    """The days that a year of events covers."""
    day = opened.source.year_ends or layout.year_ends
    if not day or not opened.role.events:
        return Period.of_year(year)
    return Period(year_end(year - 1, day) + dt.timedelta(days=1), year_end(year, day))


def period_of_count(time: Time | None, opened: OpenedFile, layout: Layout) -> Period | None:
    """The day or the year of a population that is not a census, where the file or study says."""
    time = time or layout.date or opened.source.year
    if isinstance(time, int) and opened.source.year_ends:
        time = year_end(time, opened.source.year_ends)
    return Period.of_year(time) if isinstance(time, int) else Period(time, time) if time else None


def is_outside(period: Period, request: Request) -> bool:
    """Whether a period has no day between the censuses."""
    return period.end < request.start or period.start > request.end


def life_table_year(years: Collection[int], request: Request, stated: int | None) -> int:
    """The stated year, or else the one whose middle is nearest that of the interval."""
    middle = request.start + (request.end - request.start) / 2
    return stated or min(sorted(years), key=lambda year: abs(dt.date(year, 7, 1) - middle))


def choose_time(times: Collection[Time], opened: OpenedFile, layout: Layout) -> Time:
    """The one of a file's years or dates that the study needs."""
    source, census = opened.source, opened.census
    years = {time: time if isinstance(time, int) else time.year for time in times}
    year = opened.year_among(years.values())
    dates: dict[Time, dt.date] = {time: time for time in times if isinstance(time, dt.date)}
    if opened.role.measure == "Lx":
        year = life_table_year(list(years.values()), opened.request, source.year)
    elif source.year_ends:
        dates |= {t: year_end(t, source.year_ends) for t in times if isinstance(t, int)}
    near = [time for time in times if years[time] == year]
    if not source.year and opened.role.dates == "census":
        near += [time for time, date in dates.items() if abs(date - census) <= NEXT_DOOR]
    if not near:
        cause = (
            f"{opened.table.name}: has nothing for {year}, only for "
            f"{listing(sorted(times, key=str), 12)}. Check the study's dates, and which file is "
            "which."
        )
        raise OtherTimesError(Problem(cause, _adjacent_years(years.values(), opened)), times)
    chosen = min(near, key=lambda time: (opened.distance(dates.get(time, census)), str(time)))
    layout.date = dates.get(chosen, layout.date)
    if len(times) > 1 and opened.role.measure != "Lx":
        noun = "years" if isinstance(chosen, int) else "dates"
        layout.notes.append(f"{chosen} is taken, of {len(times)} {noun}.")
    return chosen


def _adjacent_years(years: Collection[int], opened: OpenedFile) -> list[Advice]:
    census = opened.census
    if opened.role.measure != "population" or opened.source.year:
        nearest = min(years, key=lambda year: abs(year - (opened.source.year or census.year)))
        return [Advice({"year": nearest}, "the nearest will do")]
    if census.month == 1 and census.year - 1 in years:
        return [Advice({"year_ends": "12-31"}, "its figures are for 31 December")]
    if census.month == 12 and census.year + 1 in years:
        return [Advice({"year": census.year + 1}, "its figures are for 1 January")]
    return []


def check_census_date(opened: OpenedFile, layout: Layout) -> None:
    """Refuse a population for another year, and warn of one for another month."""
    if not layout.date or opened.role.dates != "census":
        return
    apart = abs(layout.date - opened.census)
    same_year = layout.date.year == (opened.source.year or opened.census.year)
    if not same_year and (opened.source.year or apart > NEXT_DOOR):
        raise opened.refusal(
            f"gives the population on {layout.date}, but the census is on "
            f"{opened.census}. Check which file is which.",
            options=[Advice({"year": layout.date.year}, "it is to be used anyway")],
        )
    if apart > SAME_TIME:
        layout.warnings.append(f"gives the population on {layout.date}, not on {opened.census}.")


def check_bare_years(opened: OpenedFile, layout: Layout) -> None:
    """Says what the years of events are taken to span, with a warning where that is in doubt."""
    if not opened.role.events or "year" not in layout.dimensions or "start" in layout.dimensions:
        return
    if day := opened.source.year_ends or layout.year_ends:
        if day != "12-31":
            layout.notes.append(f"each year ends on {day} of the year named.")
        return
    census = opened.request.end
    if MID_YEAR[0] <= (census.month, census.day) <= MID_YEAR[1]:
        last = census - dt.timedelta(days=census.day == 1)
        layout.warnings.append(
            "its years are taken as calendar years, though the censuses are in mid-year. If they "
            f'run from one mid-year to the next, set year_ends = "{last:%m-%d}"; if they are '
            'calendar years, set year_ends = "12-31".'
        )
