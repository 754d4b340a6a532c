"""The days or periods that a table's labels of time stand for."""

import re
from calendar import monthrange
from collections.abc import Callable, Collection, Sequence
from functools import partial

from netmig.errors import Advice, Problem, listing
from netmig.ingest.layouts.general.axes import Axis
from netmig.ingest.layouts.general.block import Block
from netmig.ingest.layouts.general.headings import Column
from netmig.ingest.layouts.general.labels import kinds_among, parses, span_of_years
from netmig.ingest.layouts.general.sides import Sides
from netmig.ingest.layouts.layout import OpenedFile
from netmig.ingest.parse.dates import (
    day_named,
    parse_date,
    parse_part_of_year,
    parse_year,
    years_named,
)
from netmig.ingest.parse.text import fold
from netmig.ingest.parse.words import month_named

YEAR_ENDING = re.compile(r"\bend(ed|ing|s)?\b|\byears? (to|at) \d")

# For each dimension, what a label gives it, or None to skip its figures.
Conversions = dict[str, Callable[[str], str | None]]


def conversions(
    sides: Sides, axis: Axis, texts: Collection[str], said: Sequence[str]
) -> Conversions:
    """How labels of time give the year, the date, or the start and end."""
    role = sides.opened.role
    parts = any(parses(parse_part_of_year, text) for text in texts)
    if role.measure == "Lx":
        return {"year": _middle_year}
    if role.events:
        return _of_events(sides, axis, texts)
    if parts:
        return {"date": partial(_day_of_part, _counts_at_end(sides, texts, said))}
    if not any(parses(parse_year, text) for text in texts):
        return {"date": str}
    if counted := _day_of_count(sides, texts, said):
        return {"date": lambda t: f"{parse_year(t)}-{counted}" if parses(parse_year, t) else t}
    return {"year": str}


def _of_events(sides: Sides, axis: Axis, texts: Collection[str]) -> Conversions:
    layout = sides.layout
    parts = [parse_part_of_year(text) for text in texts if parses(parse_part_of_year, text)]
    spans = [span for text in texts if (span := span_of_years(text))]
    # One month in each of several years, as in Jun-2011, names the years.
    is_yearly = len({(first.month, last.month) for first, last in parts}) == 1 < len(parts)
    is_yearly = is_yearly and not any(re.search(r"\d", re.sub(r"\d{4}", "", t)) for t in texts)
    if (parts and not is_yearly) or any(last - first > 1 for first, last in spans):
        # Rows may give one area by years and another by months.
        years = {parse_year(text) for text in texts if parses(parse_year, text) and axis.across}
        if parts and years:
            layout.notes.append("the years are read, and not the parts that they hold.")
        return {"start": partial(_day_of, 0, years), "end": partial(_day_of, 1, years)}
    said = f"{axis.heading}: {axis.labels[0].text}"
    is_ending = bool(YEAR_ENDING.search(fold(said)))
    if _are_years_by_one_day(texts, ["12-31"] if is_ending else ["01-01", "12-31"]):
        layout.year_ends = "12-31"
        layout.notes.append(f"dates such as {min(texts)} are taken for their calendar years.")
        return {"year": lambda text: str(parse_date(text).year)}
    # A first day would leave open whether the year ends before it.
    ending = day_named(said) if is_ending else None
    month = next(filter(None, map(month_named, fold(axis.labels[0].text).split())), 12)
    if ending and not ending.endswith("-01") and parses(parse_date, f"2001-{ending}"):
        layout.year_ends = ending
    elif month < 12 and not sides.opened.source.year_ends:
        advice = Advice({"year_ends": f"{month:02}-{monthrange(2001, month)[1]}"}, "it ends then")
        layout.warnings.append(
            Problem(f"'{axis.labels[0].text}' is taken as a calendar year.", [advice])
        )
    elif sides.official and not spans:
        layout.year_ends = "12-31"
    return {"year": (lambda text: str(years_named(text)[0])) if is_yearly else str}


def _counts_at_end(sides: Sides, texts: Collection[str], said: Sequence[str]) -> bool:
    """Whether people are counted on the last day of each quarter or month. Offices differ."""
    opened, words = sides.opened, fold(" ".join(said))
    last = bool(re.search(r"\b(end|last day|slut\w*|utgangen)\b", words))
    sides.layout.notes.append(f"the counts are of each period's {'last' if last else 'first'} day.")
    is_said = last or re.search(r"\b(first day|beginning|start|1)\b", words)
    parts = (parse_part_of_year(text) for text in texts if parses(parse_part_of_year, text))
    for first, end in () if is_said or "time" in kinds_among(opened.source.labels) else parts:
        if end == opened.census:
            cause = "does not say on which day of a period it counts, so the first is taken."
            labels = [{name: {str(first): str(end)}} for name in ("date", "year")]
            options = [Advice({"labels": own}, "it counts on the last") for own in labels]
            sides.layout.warnings.append(Problem(cause, options))
    return last


def _are_years_by_one_day(texts: Collection[str], allowed: list[str]) -> bool:
    """Whether some texts are dates, all on one of these days of the year."""
    dates = [parse_date(text) for text in texts if parses(parse_date, text)]
    days = {f"{date:%m-%d}" for date in dates}
    return len(dates) == len(texts) and any(days == {day} for day in allowed)


def _day_of_count(sides: Sides, texts: Collection[str], said: Sequence[str]) -> str | None:
    """The day of the year on which a table counts. Warns where it should say so, and does not."""
    source, census, layout = sides.opened.source, sides.opened.census, sides.layout
    if source.year_ends:
        return None
    # A day with another year beside it is that of an update, and not of the counts.
    years = {year for text in texts for year in years_named(text)}
    days = (day_named(text) for text in said if set(years_named(text)) <= years)
    notes = [note for note in layout.remarks if sides.official and not re.search(r"\d{4}", note)]
    day = next(filter(None, days), None) or ("12-31" if "12-31" in map(day_named, notes) else None)
    unsaid = not (day or source.year or layout.counted_on)
    if sides.official and (census.month, census.day) == (1, 1) and unsaid:
        cause = f"does not say on which day it counts, so {census.year} is taken for {census}."
        options = [
            Advice({"year": census.year - 1}, "it counts on 31 December, as Sweden and Finland do"),
            Advice({"year": census.year}, "it counts on 1 January"),
        ]
        layout.warnings.append(Problem(cause, options))
    return day


def _middle_year(text: str) -> str:
    """A life table of several years stands for the one in their middle."""
    span = span_of_years(text)
    return str(sum(span) // 2) if span else text


def _day_of_part(end: int, text: str) -> str:
    return str(parse_part_of_year(text)[end]) if parses(parse_part_of_year, text) else text


def _day_of(end: int, years: Collection[int], text: str) -> str | None:
    """The first or last day of a period; None for a part of one of these years."""
    if parses(parse_part_of_year, text):
        day = parse_part_of_year(text)[end]
        return None if day.year in years else str(day)
    span = span_of_years(text) or (parses(parse_year, text) and (parse_year(text),) * 2)
    return f"{span[end]}-{('01-01', '12-31')[end]}" if span else text


def drop_interval(columns: list[Column]) -> None:
    """A run of years over all the figures is the interval, and not a period within it."""
    times = {column.told["time"] for column in columns if "time" in column.told}
    for column in columns if len(times) == 1 and span_of_years(min(times)) else ():
        column.told.pop("time", None)


def mean_over_interval(opened: OpenedFile, block: Block, columns: list[Column]) -> list[Column]:
    """Death rates for several periods as one column, each weighted by its years in the interval.

    Any other table, or one whose rates are not plain numbers, is left to give its middle period.
    """
    spans = [span for column in columns if (span := span_of_years(column.told.get("time", "")))]
    alike = len({(c.measure, *c.rests, c.told.get("sex")) for c in columns}) == 1
    if opened.role.measure != "Lx" or opened.source.year or opened.source.corrections or not alike:
        return columns
    if len(spans) < len(columns) or columns[0].measure not in ("", "mx", "qx"):
        return columns
    # In 2010-2015 and 2015-2020, a period ends as the next begins.
    last = 0 if {start for start, _ in spans} & {end for _, end in spans} else 1
    start, end = opened.request.start.year, opened.request.end.year
    years = [min(end, to + last) - max(start, since) for since, to in spans]
    weights = {column.number: n for column, n in zip(columns, years, strict=True) if n > 0}
    if len(weights) < 2:
        return columns
    # Rates of a long table were only sampled so far.
    rows = block.rows if block.is_whole else list(opened.table.rows(block.first_line))
    try:
        sums = [sum(float(row.at(n)) * weight for n, weight in weights.items()) for row in rows]
    except ValueError:
        return columns
    block.rows = rows
    taken = [column for column in columns if column.number in weights]
    heading = f"mean of {listing(column.heading for column in taken)}"
    number = block.add_column(heading, [f"{one / sum(weights.values()):.12f}" for one in sums])
    block.labels.remove(number)
    block.notes.append(f"the rates are the {heading}, by their years within the interval.")
    told = {kind: label for kind, label in taken[0].told.items() if kind != "time"}
    return [Column(number, heading, told, taken[0].rests, taken[0].lines, taken[0].measure)]
