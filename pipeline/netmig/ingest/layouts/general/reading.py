"""Makes the layout of any table, from its block of figures and the dimensions around it."""

import re
from collections.abc import Callable

from netmig.ingest.files.table import Row
from netmig.ingest.layouts.general import cautions, contents, figures, numbers, periods, stated
from netmig.ingest.layouts.general.area_labels import add_areas
from netmig.ingest.layouts.general.axes import Axis, Label, apply, as_written
from netmig.ingest.layouts.general.block import Block, find_block
from netmig.ingest.layouts.general.body import read_body
from netmig.ingest.layouts.general.columns import sort_columns
from netmig.ingest.layouts.general.headings import Column, read_headings
from netmig.ingest.layouts.general.labels import (
    KINDS,
    is_age,
    kind_of,
    kinds_among,
    mentions,
    parses,
)
from netmig.ingest.layouts.general.others import settle_others
from netmig.ingest.layouts.general.places import candidates
from netmig.ingest.layouts.general.sides import Sides
from netmig.ingest.layouts.layout import Field, Layout, OpenedFile, Values
from netmig.ingest.parse.ages import YOUNGEST_MOTHER, parse_age
from netmig.ingest.parse.dates import parse_year, years_named
from netmig.ingest.parse.sexes import parse_sex, sex_named
from netmig.ingest.parse.text import fold


def recognise(opened: OpenedFile) -> Layout:
    """The layout of a table."""
    return layout_of(opened, block_of(opened))


def block_of(opened: OpenedFile) -> Block:
    """A table's figures and labels. The table itself stays as it is."""
    stated.check_names(opened)
    block = find_block(opened)
    sort_columns(opened, block)
    read_body(opened, block)
    return block


def layout_of(opened: OpenedFile, block: Block) -> Layout:
    """What the figures of a block are. Its table then gives the rows as the block has them."""
    sides, cube = Sides(opened, block), opened.table.cube
    layout, named = sides.layout, stated.stated_columns(opened, block)
    values = stated.stated_values(opened, block, named)
    sides.find(named, wide=values is None)

    columns = read_headings(block, [kind for kind in KINDS if kind not in sides.kinds])
    kept = _choose_columns(sides, columns) if values is None else []
    sides.told = {column.number: column.told for column in kept}
    sides.across = figures.other_axes(block, kept) if kept else []
    layout.values = values or [Values(column.number, column.heading) for column in kept]

    add_areas(sides)
    contents.add_measures(opened, layout, kept)
    shared = [text for text in kept[0].rests if all(text in c.rests for c in kept)] if kept else []
    chosen = [*settle_others(sides), *filter(None, dict.fromkeys(shared))]
    headings = [*dict.fromkeys(values.heading for values in layout.values[:3])]
    days = [cube.periods[text] for text in chosen if cube and text in cube.periods]
    for label, unit in cube.units.items() if cube else ():
        if label in chosen or any(label and f" {label} " in f" {text} " for text in headings):
            layout.titles.append(unit)
    for axis in (*sides.axes, *figures.told_axes(kept)):
        _add_dimension(sides, axis, [*chosen, *days, *headings, *layout.titles])
    _add_from_titles(opened, layout)
    _require(sides, kept)

    sure = not kept or any(column.measure not in ("", "count") for column in kept)
    lone = headings if len(layout.values) == 1 or sure else []
    is_named = contents.check_subject(opened, layout, [*chosen, *lone], sure)
    said_elsewhere = is_named or sides.across or "measure" in layout.constants
    if len(kept) == 1 and not (kept[0].measure or kept[0].told or said_elsewhere):
        layout.warnings.append(f"column '{kept[0].heading}' is taken as {opened.role.measure}.")
    cautions.warn(sides, columns)
    _finish(sides)
    numbers.settle_thousands(sides)
    return layout


def _choose_columns(sides: Sides, columns: list[Column]) -> list[Column]:
    """The columns of figures that are read, without the labels that they need not have."""
    opened = sides.opened
    placed = "area" in opened.source.constants or "area" not in opened.role.required
    placed = placed or bool(sides.giving("area") or candidates(sides))
    periods.drop_interval(columns)
    kept = figures.choose_columns(opened, sides.block, columns, placed)
    for kind in kinds_among(opened.source.constants):
        if len({column.told.get(kind) for column in kept}) == 1:
            for column in kept:
                column.told.pop(kind, None)
    return periods.mean_over_interval(opened, sides.block, kept)


def _add_dimension(sides: Sides, axis: Axis, said: list[str]) -> None:
    """Labels the figures by an axis that is one of the input's dimensions."""
    opened, layout, name = sides.opened, sides.layout, axis.dimension
    if name in layout.dimensions or name not in (*opened.role.labels, *KINDS):
        return
    if axis.is_stated:
        layout.fields[name] = Field(axis.columns)
        return
    (kind,) = kinds_among([name])
    understood = axis.kind == kind and kind not in kinds_among(opened.source.labels)
    read = axis.read if understood else as_written
    meant = numbers.told_by_figures(sides, axis) if read is not as_written else {}
    texts = {text for label in axis.labels if meant.get(label, True) and (text := read(label))}
    conversions: periods.Conversions = {name: str}
    if name == "age":
        conversions = {_name_of_age(sides, axis, texts): str}
    elif name == "time" or (name == "year" and axis.kind) or _are_years(sides, name, texts):
        conversions = periods.conversions(sides, axis, texts, said)
        if name == "year" and "date" in conversions and not sides.official:
            conversions = {"year": conversions["date"]}
    for dimension, convert in conversions.items():

        def converted(label: Label, convert: Callable[[str], str | None] = convert) -> str | None:
            return meant[label] if label in meant else (text := read(label)) and convert(text)

        apply(layout, axis, dimension, converted)
        sides.settled |= axis.across.keys()
        if axis.across or axis.columns[0] in sides.block.added:
            layout.origins[dimension] = axis.name


def _are_years(sides: Sides, name: str, texts: set[str]) -> bool:
    """Whether a column that is headed as dates has bare years."""
    return name == "date" and not sides.giving("year") and all(parses(parse_year, t) for t in texts)


def _name_of_age(sides: Sides, axis: Axis, texts: set[str]) -> str:
    """Which kind of age an input's table has."""
    role = sides.opened.role
    if role.measure == "births":
        first = min((age for t in texts if is_age(t) and (age := parse_age(t))), default=None)
        mothers = sides.official or (first and first.end >= YOUNGEST_MOTHER)
        return "age_of_mother" if mothers else "age"
    if role.measure == "net_immigration":
        dated = "time" in kinds_among(one.dimension for one in sides.axes)
        return (
            "age_at_entry" if sides.official or (dated and fold(axis.heading) != "age") else "age"
        )
    return next((name for name in role.dimensions if name.startswith("age")), "age")


def _add_from_titles(opened: OpenedFile, layout: Layout) -> None:
    """A table with no sexes or years of its own is for those that its title or sheet names."""
    known = kinds_among({*layout.dimensions, *opened.source.constants})
    role, several = opened.role, len(opened.request.files) > 1
    texts = [*layout.titles, opened.table.part]
    if role.additive and not several:
        # Alone, a table of counts is of everyone, unless a line says nothing but its sex.
        texts = [text for text in texts if kind_of(text.rpartition(":")[2].strip()) == "sex"]
    elif initial := re.search(r"\b[mqL]x([FM])\b", opened.table.name):
        # The United Nations' mxF and mxM show their sex nowhere else.
        texts.append(parse_sex(initial[1]))
    if "sex" not in known and role.measure != "births" and (sex := sex_named(" ".join(texts))):
        layout.constants["sex"] = sex
        layout.notes.append(f"by its title or name, it is for {sex}s.")
    years = years_named(" ".join(layout.titles))
    if "time" not in known and role.events and several and len(years) == 1:
        layout.constants["year"] = str(years[0])
        layout.notes.append(f"by its title, it is for {years[0]}.")


def _require(sides: Sides, kept: list[Column]) -> None:
    """Refuses a table that lacks a dimension of the input, or its figures."""
    opened = sides.opened
    given = sides.layout.dimensions | opened.source.constants.keys()
    lacking = [name for name in opened.role.required if name not in given]
    if not _has_figures(sides, kept, given):
        lacking.append(opened.role.measure)
    if lacking:
        told = {n for axis in sides.axes if axis.kind and axis.dimension for n in axis.columns}
        raise figures.no_figures(opened, sides.block, lacking, told)
    if not sides.rows:
        raise opened.refusal("has no rows under its header.", sides.layout.header.line)


def _has_figures(sides: Sides, kept: list[Column], given: set[str]) -> bool:
    role, values = sides.opened.role, sides.layout.values
    if not values or (role.measure == "Lx" and "measure" not in given):
        return False
    if not kept or any(column.measure or column.told for column in kept):
        return True
    if not role.additive and role.measure != "Lx":
        return False
    # A column that says nothing of itself is taken only where the rows are those of people.
    of_people = role.additive and bool(kinds_among(given) & set(KINDS))
    labelled = len(values) > 1 or bool(values[0].labels or sides.layout.contents)
    said = (kept[0].heading, *sides.layout.titles[:1])
    return of_people or labelled or any(mentions(text, role.measure) for text in said)


def _finish(sides: Sides) -> None:
    """Names the layout, passes on the block's findings, and gives the table its rows."""
    table, block, layout = sides.opened.table, sides.block, sides.layout
    headings = [*block.headings]
    for axis in sides.axes:
        headings[axis.columns[-1]] = headings[axis.columns[-1]] or axis.name
    layout.header = Row(block.header.line, headings)
    if not table.cube:
        across = [name for name in layout.values[0].labels if name not in ("measure", "area_name")]
        layout.name = f"table with {' and '.join(across)} across" if across else layout.name
        taken = {values.column for values in layout.values}
        taken.update(*(one.columns for one in sides.used))
        taken.update(*(one.columns for one in layout.fields.values()))
        others = sorted({*block.labels, *block.figures} - taken)
        layout.unused = [headings[column] for column in others if headings[column]]
        if block.titles:
            line = block.stack[0].line
            layout.notes.append(f"the lines above the header, on line {line}, are skipped.")
    layout.notes += block.notes
    layout.warnings += block.warnings
    if block.is_rewritten:
        above = [row for row in table.head if row.line < block.first_line]
        layout.last_line = max(row.line for row in block.rows)
        table.reshape(lambda _: iter([*above, *block.rows]))
