"""Warns of what a plain table shows, but is not read, that could change the answer."""

import re
from collections.abc import Callable, Collection
from difflib import get_close_matches

from netmig.errors import listing
from netmig.ingest.files.sniffing import looks_numeric
from netmig.ingest.files.table import Row
from netmig.ingest.layouts import wide
from netmig.ingest.layouts.directions import direction_of
from netmig.ingest.layouts.layout import Layout, OpenedFile
from netmig.ingest.parse.ages import parse_age
from netmig.ingest.parse.headings import SYNONYMS
from netmig.ingest.parse.sexes import parse_sex
from netmig.ingest.parse.text import fold, parse_code

YEAR = re.compile(r"(?<![\d.,])(?:1[89]|20)\d\d(?!\d)")
DATED = re.compile(r"(\d\d?[-/.]\d\d?[-/.])?(1[89]|20)\d\d([-/.–]\d+)*")
# The words of a heading that name what an input counts.
MEASURE_WORDS = {
    "population": r"pop|residents",
    "births": r"birth",
    "deaths": r"death",
    "natural_increase": r"nat(ural)? ?(inc|ch)",
    "net_immigration": r"migra|internal|international|other change",
}
# Headings of figures that are not counts of people.
NO_COUNT = re.compile(
    r"[%#]|(code|cd|id|fips|rate)\d*\b|\b(no|nr|index|row|line|order|rank|level|sumlev|statea?"
    r"|countya?|region|division|lat|long?|\w+itude|area|km2?|density|median|mean|average|ratio|share|pct"
    r"|per ?cent\w*|per|moe|margin|error|se|flag|status|notes?|version|unnamed)\b"
)


def warn_of_unread(opened: OpenedFile, layout: Layout, taken: Collection[int]) -> None:
    """Looks at each column that is not taken, in the rows at the head of the file."""
    header, role = layout.header, opened.role
    rows = [
        row
        for row in opened.table.head
        if row.line >= layout.first_line and any(row.at(value.column) for value in layout.values)
    ]
    finer = []
    if len(layout.values) == 1 and role.additive:
        finer = wide.guess(opened, header, taken, layout.dimensions)
    counts = []
    for column, heading in enumerate(header.cells):
        texts = {parse_code(row.at(column)) for row in rows} - {""}
        if column in taken or not texts:
            continue
        if name := _dimension(opened, layout, heading, texts):
            option = f'"{heading}"' if heading else column + 1
            layout.warnings.append(
                f"column '{heading or column + 1}' ({listing(sorted(texts), 3)}) is not read. "
                f"If it is {name}, set columns = {{ {name} = {option} }}."
            )
        elif role.additive and _holds_counts(opened, layout, rows, column):
            counts.append(heading or f"number {column + 1}")
    if counts:
        remedy = "If their people belong with the others, add them to the counts that are read."
        if finer:
            names = " ".join(finer[0].labels)
            remedy = f'To read those by their headings, set across = ["{names}"].'
        layout.warnings.append(f"columns of figures that are not read: {listing(counts)}. {remedy}")
    _warn_of_year(opened, layout)


def _dimension(opened: OpenedFile, layout: Layout, heading: str, texts: set[str]) -> str | None:
    """The dimension that a column seems to hold, if the table has none of that name."""
    known = layout.dimensions | opened.source.constants.keys()
    if known & {"year", "start", "date"}:
        known |= {"year", "start", "end"}
    lacking = [name for name in opened.role.dimensions if name not in {*known, "area_name", "date"}]
    ages = [name for name in lacking if name.startswith("age")]
    if any(name.startswith("age") for name in known):
        lacking, ages = [name for name in lacking if name not in ages], []
    words = not any(map(looks_numeric, texts))
    if "year" in lacking and all(map(DATED.fullmatch, texts)) and not _counts_heading(heading):
        years = {year for text in texts for year in YEAR.findall(text)}
        return "year" if opened.role.events or years != {str(opened.census.year)} else None
    if "sex" in lacking and words and (sexes := _parsed(parse_sex, texts)) and sexes != {"all"}:
        return "sex"
    if ages and words and (groups := _parsed(parse_age, texts)) and groups != {None}:
        return ages[0]
    for name in lacking if len(heading) > 2 else []:
        if fold(heading).startswith(f"{name} ") or get_close_matches(
            fold(heading), [name], 1, 0.75
        ):
            return name
    return None


def _parsed(parse: Callable[[str], object], texts: set[str]) -> set[object]:
    try:
        return set(map(parse, texts))
    except ValueError:
        return set()


def _counts_heading(heading: str) -> bool:
    return any(re.search(words, fold(heading)) for words in MEASURE_WORDS.values())


def _holds_counts(opened: OpenedFile, layout: Layout, rows: list[Row], column: int) -> bool:
    heading, measure = fold(layout.header.cells[column]), opened.role.measure
    figures = [row.at(column) for row in rows if looks_numeric(row.at(column))]
    if 2 * len(figures) < sum(bool(row.at(column)) for row in rows) or not figures:
        return False
    if NO_COUNT.search(heading) or (not heading and column == 0):
        return False
    if measure == "net_immigration" and direction_of(YEAR.sub("", heading)):
        # Beside their net, arrivals and departures add nothing.
        return not all("net" in fold(value.heading) for value in layout.values)
    if measure in MEASURE_WORDS and re.search(MEASURE_WORDS[measure], heading):
        return True
    if _counts_heading(heading) or heading.replace(" ", "") in SYNONYMS["year"]:
        return False
    if len(layout.values) > 1 or "area" not in layout.fields:
        return True
    # A figure that is the same in all of an area's rows describes the area.
    by_area = {(*map(row.at, layout.fields["area"].columns), row.at(column)) for row in rows}
    areas = {found[:-1] for found in by_area}
    return len(by_area) > len(areas) or len(areas) == len(rows)


def _warn_of_year(opened: OpenedFile, layout: Layout) -> None:
    """A table without periods is for the whole interval, whatever its heading or title says."""
    dated = (layout.dimensions | opened.source.constants.keys()) & {"year", "start", "date"}
    counted = opened.role.events or opened.role.measure == "population"
    if dated or not counted:
        return
    titles = [" ".join(row.cells) for row in opened.table.head if row.line < layout.header.line]
    headings = [value.heading for value in layout.values]
    years = sorted({int(year) for text in headings for year in YEAR.findall(text)})
    if opened.role.events and not years:
        years = sorted({int(year) for text in titles for year in YEAR.findall(text)})
    start, end = opened.request.start.year, opened.request.end.year
    if not years:
        return
    if not opened.role.events:
        if (opened.source.year or opened.census.year) not in years:
            layout.warnings.append(
                f"its heading says {listing(years)}, but it is taken for {opened.census}."
            )
    elif len(years) == 1 or years[0] > start + 1 or years[-1] < end - 1:
        layout.warnings.append(
            f"its heading or title says {listing(years)}, but its figures are taken for the whole "
            f"interval. If they are of one year, set constants = {{ year = {years[0]} }}."
        )
