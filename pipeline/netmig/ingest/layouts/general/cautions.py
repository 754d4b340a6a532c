"""Warns of what a table shows, but is not read, that could change the answer."""

import re
from collections import defaultdict
from collections.abc import Sequence
from difflib import get_close_matches
from itertools import count, product, takewhile

from netmig.errors import Advice, Problem, listing
from netmig.ingest.layouts.general.headings import Column
from netmig.ingest.layouts.general.labels import (
    HEADED,
    MEASURES,
    is_number,
    is_sex,
    kinds_among,
    mentions,
)
from netmig.ingest.layouts.general.numbers import whole_number
from netmig.ingest.layouts.general.sides import Sides
from netmig.ingest.layouts.layout import Layout, OpenedFile
from netmig.ingest.parse.dates import years_named
from netmig.ingest.parse.sexes import sex_named
from netmig.ingest.parse.text import fold, is_total
from netmig.ingest.parse.words import any_word_for

MOST_AREAS = 1000
# Headings of figures that describe a row, and count no people.
ATTRIBUTE = re.compile(
    r"#|(code|cd|id|fips)\d*\b|\b(no|nr|index|row|line|order|rank|level|sumlev|statea?|countya?"
    r"|region|division|lat|long?|\w+itude|area|km2?|flag|moe|se|status|\w*notes?|version|unnamed)\b"
)


def warn(sides: Sides, columns: Sequence[Column]) -> None:
    """Adds the warnings for a table with these columns of figures."""
    opened, layout = sides.opened, sides.layout
    _warn_of_labels(sides, layout)
    _warn_of_surfaces(sides, layout)
    _warn_of_parts(sides, layout)
    _warn_of_sexes(sides, layout)
    _warn_of_figures(sides, layout, columns)
    _warn_of_year(opened, layout)


def _warn_of_labels(sides: Sides, layout: Layout) -> None:
    """Columns that look like a dimension which the table otherwise lacks."""
    opened = sides.opened
    known = kinds_among({*layout.dimensions, *opened.source.constants})
    lacking = [n for n in opened.role.dimensions if HEADED.get(n, n) not in known]
    for axis in sides.free:
        years = {year for label in axis.labels[:3] for year in years_named(label.text)}
        harmless = axis.kind == "time" and not opened.role.events and years == {opened.census.year}
        names = [n for n in lacking if axis in sides.doubtful and HEADED.get(n) == axis.kind]
        heading = fold(axis.heading)
        if len(heading) > 2:
            names += [n for n in lacking if heading.startswith(f"{n} ")]
            names += get_close_matches(heading, lacking, 1, 0.75)
        if names and not harmless:
            column = axis.heading or axis.columns[-1] + 1
            advice = Advice({"columns": {names[0]: column}}, f"it is {names[0]}")
            cause = f"column '{column}' ({axis.some(3)}) is not read."
            layout.warnings.append(Problem(cause, [advice]))


def _warn_of_surfaces(sides: Sides, layout: Layout) -> None:
    """Numbers under 'Area' that follow the names, in no order and of any length, may be sizes."""
    area, names = sides.giving("area"), sides.giving("area_name")
    if not area or not names or area.is_stated or fold(area.heading) != "area":
        return
    texts = [label.text for label in area.labels if label.text]
    if area.columns < names.columns or not all(is_number(t) and t[0] != "0" for t in texts):
        return
    # Under the plain tables' own heading, only fractions are in doubt.
    if area.heading == "area" and not sides.block.has_fractions(sides.block.rows, area.columns):
        return
    sizes = [whole_number(text.partition(".")[0]) for text in texts]
    if sizes != sorted(sizes) and len({*map(len, texts)}) > 1:
        cause = f"column '{area.heading}' ({area.some(3)}) is taken as the codes of the areas."
        advice = Advice({"columns": {"area": names.name}}, "it is their surface")
        layout.warnings.append(Problem(cause, [advice]))


def _warn_of_parts(sides: Sides, layout: Layout) -> None:
    """An area such as 'of which: the capital' is counted in the one above it too."""
    area = sides.giving("area_name") or sides.giving("area")
    texts = [label.name for label in area.labels[:MOST_AREAS]] if area else []
    parts = [text for text in texts if any_word_for("of_which").match(fold(text))]
    if parts and not sides.opened.source.exclude:
        name = "area_name" if "area_name" in layout.dimensions else "area"
        advice = Advice({"exclude": {name: parts}}, "its people are then counted twice")
        layout.warnings.append(
            Problem(f"{listing(parts, 3)} may be part of another area.", [advice])
        )


def _warn_of_sexes(sides: Sides, layout: Layout) -> None:
    """Labels such as 'Male residents' and 'Female residents' divide people, and not places."""
    area = sides.giving("area_name") or sides.giving("area")
    if not area or area.is_stated or "sex" in layout.dimensions:
        return
    sexes = {label.text: sex_named(label.text) for label in area.labels[:MOST_AREAS]}
    named = [text for text, sex in sexes.items() if sex]
    if {*sexes.values()} >= {"male", "female"} and 2 * len(named) >= len(sexes):
        layout.warnings.append(
            f"{listing(named, 3)} are taken as areas, but seem to name sexes. If they do, give "
            "the sexes a column of their own."
        )


def _warn_of_figures(sides: Sides, layout: Layout, columns: Sequence[Column]) -> None:
    """Columns of counts that are not read, and were not left for a total of theirs."""
    role = sides.opened.role
    taken = {values.column for values in layout.values} | sides.settled
    unread = [c for c in columns if c.number not in taken and _holds_counts(sides, layout, c)]
    if {column.measure for column in columns} & {*MEASURES} > {role.measure}:
        # Where a table counts several known things, its unknown ones are others again.
        unread = [c for c in unread if c.measure or mentions(c.heading, role.measure)]
    sums = _sums_of_columns(sides, layout) if unread and role.additive else set()
    # Without sexes and ages, the parts of a column may be those, under words that are not known.
    is_full = kinds_among(layout.dimensions) >= {"sex", "age"}
    parts = _parts_of_columns(sides, layout) if unread and role.additive and is_full else set()
    unread = [c for c in unread if c.number not in parts and _counts(sides, c.number) not in sums]
    if not unread or not role.additive:
        return
    remedy = "If their people belong with the others, add them to the counts that are read."
    options = []
    if len(layout.values) == 1 and not layout.values[0].labels and all(c.told for c in unread):
        names = " ".join(unread[0].told).replace("time", "year")
        remedy, options = (
            "",
            [Advice({"across": [names]}, "those are to be read by their headings")],
        )
    words = dict.fromkeys(c.rests[-1] for c in unread if c.told.keys() == {"sex"} and c.rests[-1])
    if words and "age" not in layout.dimensions and any("age" in c.told for c in unread):
        pairs = ", ".join(f'"{word}" = "..."' for word in list(words)[:4])
        remedy = (
            "Their ages do not cover everyone, so only the totals are read. To read the ages, say "
            f"which years the words mean, with labels = {{ age = {{ {pairs} }} }}."
        )
    names = listing(c.heading or f"number {c.number + 1}" for c in unread)
    cause = f"columns of figures that are not read: {names}. {remedy}".strip()
    layout.warnings.append(Problem(cause, options))


def _counts(sides: Sides, column: int) -> tuple[int, ...]:
    return tuple(whole_number(row[column]) for row in sides.rows[:100])


def _sums_of_columns(sides: Sides, layout: Layout) -> set[tuple[int, ...]]:
    """What a column would hold if it were a total of those that are read, of one sex or both."""
    groups: dict[tuple[str | None, str | None], list[tuple[int, ...]]] = defaultdict(list)
    for values in layout.values:
        labels = {HEADED.get(name): text for name, text in values.labels.items()}
        sex, time = labels.get("sex", ""), labels.get("time")
        if not is_total(labels.get("age", "")):
            counts = _counts(sides, values.column)
            groups[time, sex].append(counts)
            groups[time, None] += [counts] * is_sex(sex)
    sums = {tuple(map(sum, zip(*parts, strict=True))) for parts in groups.values() if parts[1:]}
    # One figure may be a sum by chance.
    return {counts for counts in sums if len({*counts} - {0}) > 1}


def _parts_of_columns(sides: Sides, layout: Layout) -> set[int]:
    """The unread columns that sum to the one that is read just before or after them."""
    numbers, found = {*sides.block.figures} - {one.column for one in layout.values}, set()
    for values, step in product(layout.values, (1, -1)):
        run = [*takewhile(numbers.__contains__, count(values.column + step, step))]
        sums = tuple(map(sum, zip(*(_counts(sides, n) for n in run), strict=True)))
        if run[1:] and sums == _counts(sides, values.column) and len({*sums} - {0}) > 1:
            found.update(run)
    return found


def _holds_counts(sides: Sides, layout: Layout, column: Column) -> bool:
    own, number = sides.opened.role.measure, column.number
    rows = sides.rows[:100]
    heading = sides.block.headings[number]
    if column.measure not in ("", "count", own) or not any(is_number(row[number]) for row in rows):
        return False
    if ATTRIBUTE.search(fold(heading)) or (not heading and number == 0):
        return False
    if any(all(row[number] == row[n] for row in rows) for n in sides.block.labels):
        return False
    if column.told or (own in MEASURES and mentions(heading, own)):
        return True
    if len(layout.values) > 1 or "area" not in layout.fields:
        return True
    # A figure that is the same in all of an area's rows describes the area.
    by_area = {(*(row[n] for n in layout.fields["area"].columns), row[number]) for row in rows}
    areas = {found[:-1] for found in by_area}
    return len(by_area) > len(areas) or len(areas) == len(rows)


def _warn_of_year(opened: OpenedFile, layout: Layout) -> None:
    """A table without periods is for the whole interval, whatever its heading or title says."""
    role = opened.role
    bureau_years = any(re.fullmatch(r"[A-Z_]{4,}\d{4}", value.heading) for value in layout.values)
    if role.events and bureau_years and not opened.source.year_ends:
        layout.warnings.append(
            "the columns are taken as calendar years. The Census Bureau's run from July to June, "
            "and the first from April: give its file unedited."
        )
    dated = (layout.dimensions | opened.source.constants.keys()) & {"year", "start", "date"}
    years = years_named(" ".join(value.heading for value in layout.values))
    years = years or years_named(" ".join(layout.titles) if role.events else "")
    if dated or not years or not (role.events or role.measure == "population"):
        return
    start, end = opened.request.start.year, opened.request.end.year
    if not role.events:
        if opened.year not in years:
            layout.warnings.append(
                f"its heading says {listing(years)}, but it is taken for {opened.census}."
            )
    elif years == [start] and (opened.request.end - opened.request.start).days in (365, 366):
        return
    elif len(years) == 1 or years[0] > start + 1 or years[-1] < end - 1:
        said = f"its heading or title says {listing(years)}"
        advice = Advice({"constants": {"year": years[0]}}, "they are of one year")
        cause = f"{said}, but its figures are taken for the whole interval."
        layout.warnings.append(Problem(cause, [advice]))
