"""Repeats in a warning what a table says that it covers, where that is not how it is taken.

The words that it looks for, in titles, headings, labels and notes, are in `words.toml`.
"""

import datetime as dt
import re
from collections.abc import Iterator
from itertools import pairwise

from netmig.ingest.extract.timing import SAME_TIME
from netmig.ingest.files.table import HEAD_ROWS
from netmig.ingest.layouts.layout import Layout, OpenedFile
from netmig.ingest.parse.dates import day_named, years_named
from netmig.ingest.parse.text import fold
from netmig.ingest.parse.words import any_word_for, month_named

LONGEST_QUOTE = 80


def warn_of_qualifiers(opened: OpenedFile, layout: Layout) -> None:
    """Adds the warnings to a layout whose cells have been read."""
    above = [c for row in opened.table.head if row.line < layout.first_line for c in row.cells]
    headings = [text for text in dict.fromkeys([*layout.titles, *above]) if text]
    if opened.role.events:
        # Notes are about many things, so one counts only if it names a year.
        dated = [text for text in (*_labels(opened, layout), *layout.remarks) if years_named(text)]
        found = [
            _place_of_occurrence(opened, layout, [*headings, *layout.remarks]),
            _part_of_year(opened, layout, [*headings, *dated]),
            _age_at_year_end(opened, layout, [*headings, *layout.remarks]),
        ]
    else:
        found = [_day_of_count(opened, layout, headings), _time_of_year(opened, layout)]
    layout.warnings += [warning for warnings in found if (warning := next(warnings, ""))]


def _labels(opened: OpenedFile, layout: Layout) -> list[str]:
    """The words in the first rows, and all through any other column that names the rows' years."""
    table, last = opened.table, layout.last_line or float("inf")
    rows = [row for row in table.head if layout.first_line <= row.line <= last]
    cells = [cell for row in rows for cell in row.cells]
    read = {values.column for values in layout.values}
    read |= {column for field in layout.fields.values() for column in field.columns}
    for column in {*range(len(layout.header.cells))} - read if len(table.head) == HEAD_ROWS else ():
        if all(years_named(row.at(column)) for row in rows):
            cells += table.distinct(column, layout.first_line, len(layout.header.cells))
    return [cell for cell in dict.fromkeys(cells) if not cell.isdecimal()]


def _saying(meaning: str, texts: list[str]) -> list[str]:
    return [text for text in texts if any_word_for(meaning).search(fold(text))]


def _says(text: str) -> str:
    return f"says '{text[:LONGEST_QUOTE]}{'...' * (len(text) > LONGEST_QUOTE)}'"


def _place_of_occurrence(opened: OpenedFile, layout: Layout, texts: list[str]) -> Iterator[str]:
    area = layout.fields.get("area")
    of_area = [layout.header.at(column) for column in area.columns] if area else []
    if opened.role.national or _saying("residence", of_area):
        return
    for text in _saying("occurrence", texts):
        if not _saying("residence", [text]):
            yield (
                f"{_says(text)}, but its events are taken as those of each area's residents. "
                "Those at a hospital in another area then count as migration. Export it by place "
                "of residence (in CDC WONDER, by Residence County)."
            )


def _age_at_year_end(opened: OpenedFile, layout: Layout, texts: list[str]) -> Iterator[str]:
    by_age = any(name.startswith("age") for name in layout.dimensions - {*opened.source.sum_over})
    if by_age and opened.role.measure == "deaths" and not opened.source.age_at:
        for text in _saying("age_at_year_end", texts):
            yield (
                f"{_says(text)}, but its ages were taken as ages at death. If they are those "
                'reached by the end of the year, set age_at = "year_end"; if not, age_at = "death".'
            )


def _part_of_year(opened: OpenedFile, layout: Layout, texts: list[str]) -> Iterator[str]:
    first, last = opened.request.start.year, (opened.request.end - dt.timedelta(days=1)).year
    for text in () if "start" in layout.dimensions else texts:
        years, months = years_named(text), _months_named(text)
        if years and (years[-1] < first or years[0] > last):
            continue
        if months and (months[1] + 1 - months[0]) % 12 == 0:
            if months[0] > 1 and "year" in layout.dimensions and not opened.source.year_ends:
                end = dt.date(2001, months[0], 1) - dt.timedelta(days=1)
                if layout.year_ends != f"{end:%m-%d}":
                    yield (
                        f"{_says(text)}, but its years are taken as calendar years. If each ends "
                        f'in the year named, set year_ends = "{end:%m-%d}".'
                    )
        elif (months and len(years) < 2) or _saying("part_of_year", [text]):
            yield (
                f"{_says(text)}, but its figures are taken to cover whole years, so any events "
                "that it lacks count as migration. Complete it, or end the study earlier."
            )


def _months_named(text: str) -> tuple[int, int] | None:
    """The first and last of a span of months, as in 'Jan-Jun' or '1 July to 30 June'."""
    words = re.findall(r"[^\W\d]+", any_word_for("to", "in_date").sub(" ", fold(text)))
    spans = pairwise(map(month_named, words))
    return next(((one, later) for one, later in spans if one and later and one != later), None)


def _day_of_count(opened: OpenedFile, layout: Layout, texts: list[str]) -> Iterator[str]:
    census = opened.census
    is_undated = not (layout.date or layout.dimensions & {"year", "date"} or opened.source.year)
    for text in texts if is_undated and opened.role.measure == "population" else ():
        # A day that stands apart from what is counted may be that of an update.
        if not (day := day_named(text)) or not _saying("population", [text]):
            continue
        years = years_named(text) or range(census.year - 1, census.year + 2)
        month, number = map(int, day.split("-"))
        days = [dt.date(year, month, 1) + dt.timedelta(days=number - 1) for year in years]
        if min(abs(counted - census) for counted in days) > SAME_TIME:
            yield f"{_says(text)}, but it is taken for {census}. Check the study's dates."


def _time_of_year(opened: OpenedFile, layout: Layout) -> Iterator[str]:
    """A bare year is taken for the census's day, though the table may say when it counts."""
    source, census = opened.source, opened.census
    is_dated = layout.date or source.year or source.year_ends
    if is_dated or opened.role.measure != "population" or opened.role.dates != "census":
        return
    last = layout.last_line or float("inf")
    rows = [row.cells for row in opened.table.head if layout.first_line <= row.line <= last]
    shared = [cell for cells in rows[:1] for cell in cells if all(cell in row for row in rows)]
    headings = dict.fromkeys(values.heading for values in layout.values)
    texts = [*layout.titles, layout.contents, *shared, *headings]
    texts = [text for text in texts if not _saying("age_at_year_end", [text])]
    for meaning, month, day, remedy in (
        ("year_end", 12, 31, 'If its years are for 31 December, set year_ends = "12-31".'),
        ("mid_year", 7, 1, "Check the study's dates."),
    ):
        is_apart = abs(dt.date(census.year, month, day) - census) > SAME_TIME
        for text in _saying(meaning, texts) if is_apart else ():
            yield f"{_says(text)}, but it is taken for {census}. {remedy}"
