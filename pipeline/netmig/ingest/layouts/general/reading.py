"""Makes the layout of any table, from its block of figures and the dimensions around it."""

import re
from pathlib import PurePath

from netmig.ingest.files.table import Row
from netmig.ingest.layouts.general import cautions, contents, figures, numbers, places, stated
from netmig.ingest.layouts.general.axes import Axis, Label, apply, as_written
from netmig.ingest.layouts.general.block import Block, find_block, text_of
from netmig.ingest.layouts.general.body import read_body
from netmig.ingest.layouts.general.columns import sort_columns, stated_columns
from netmig.ingest.layouts.general.headings import KINDS, Column, read_headings
from netmig.ingest.layouts.general.labels import (
    DIRECTIONS,
    HEADED,
    YEAR_SPAN,
    is_age,
    kind_of,
    life_function,
    mentions,
    words_of,
)
from netmig.ingest.layouts.general.others import settle_others
from netmig.ingest.layouts.general.periods import mean_over_interval
from netmig.ingest.layouts.general.sides import Sides
from netmig.ingest.layouts.layout import Field, Layout, OpenedFile, Values
from netmig.ingest.parse.ages import parse_age
from netmig.ingest.parse.dates import years_named
from netmig.ingest.parse.sexes import sex_named
from netmig.ingest.parse.text import fold, same_label

YOUNGEST_MOTHER = 10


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
    source, cube = opened.source, opened.table.cube
    titles = [cube.title, *cube.about] if cube else [text_of(row) for row in block.titles]
    sides = Sides(opened, block, _is_official(opened, block, titles))
    layout = Layout(cube.format if cube else "plain table", block.header, block.first_line, {}, [])
    layout.counted_on = "01-01" if "Eurostat" in layout.name else None
    named = stated_columns(opened, block)
    values = stated.stated_values(opened, block, named)
    given = {*source.columns, *" ".join(source.across).split()}
    doubtful = _find_sides(sides, layout, named, given, values is None)

    beside = {HEADED.get(name, name) for name in (*given, *(a.dimension for a in sides.axes))}
    columns = read_headings(block, [kind for kind in KINDS if kind not in beside])
    kept, across = [], []
    if values is None:
        kept = _choose_columns(sides, columns, given)
        kept = mean_over_interval(opened, block, kept)
        across = figures.other_axes(block, kept) if kept else []
        values = [Values(column.number, column.heading) for column in kept]
    layout.values = values
    _add_area(sides, layout, across, given)
    _add_measures(opened, layout, kept, titles)
    said = [*dict.fromkeys(rest for column in kept for rest in column.rests if rest)]
    chosen = settle_others(sides, layout, across)
    chosen += [text for text in said if all(text in column.rests for column in kept)]
    headings = [*dict.fromkeys(values.heading for values in layout.values[:3])]
    periods = [cube.periods[text] for text in chosen if cube and text in cube.periods]
    for axis in (*sides.axes, *_axes_across(kept)):
        _add_dimension(sides, layout, axis, [*chosen, *periods, *headings, *titles])
    _add_from_titles(opened, layout, titles)
    _require(sides, layout, kept)

    sure = not kept or any(column.measure not in ("", "count") for column in kept)
    lone = headings if len(layout.values) == 1 or sure else []
    contents.check_subject(opened, layout, titles, [*chosen, *lone], sure)
    layout.says = layout.says if kept else ""
    said_elsewhere = layout.says or across or "measure" in layout.constants
    if len(kept) == 1 and not (kept[0].measure or kept[0].told or said_elsewhere):
        layout.warnings.append(f"column '{kept[0].heading}' is taken as {opened.role.measure}.")
    cautions.warn_of_labels(sides, layout, doubtful)
    cautions.warn_of_figures(sides, layout, columns, sides.settled)
    cautions.warn_of_year(opened, layout, titles)
    _finish(sides, layout, titles)
    numbers.settle_thousands(sides, layout)
    return layout


def _is_official(opened: OpenedFile, block: Block, titles: list[str]) -> bool:
    """Whether a table is an office's export, whose years are calendar years."""
    listed = any(mentions(title, "by") and title.count(",") > 1 for title in titles)
    bare = bool(block.labels) and not any(block.headings[n] for n in block.labels)
    exported = listed and "area" not in block.headings
    return bool(opened.table.cube) or exported or bare or "INDHOLD" in block.headings


def _find_sides(
    sides: Sides, layout: Layout, named: dict[str, tuple[int, ...]], given: set[str], wide: bool
) -> list[Axis]:
    """Finds the dimensions beside the figures. Gives the columns that may be others."""
    opened, block = sides.opened, sides.block
    paired = opened.table.cube and opened.table.cube.paired
    for name in (name for name in named if name in opened.role.labels):
        columns = named[name]
        if paired and len(columns) == 1:
            columns = (columns[0] // 2 * 2, columns[0] // 2 * 2 + 1)
        axis = sides.axis(*columns)
        axis.dimension, axis.is_stated = name, not paired
        sides.axes.append(axis)
    taken = {column for axis in sides.axes for column in axis.columns}
    across = (
        {kind for column in read_headings(block, KINDS) for kind in column.told} if wide else ()
    )
    sides.find(taken, given, across)
    return sides.name_by_values({*given, *opened.source.constants})


def _choose_columns(sides: Sides, columns: list[Column], given: set[str]) -> list[Column]:
    opened = sides.opened
    placed = "area" in (*opened.source.constants, *(axis.dimension for axis in sides.axes))
    placed = placed or "area" not in opened.role.required or bool(places.candidates(sides))
    for column in columns:
        # A run of years over all the figures is the interval, and not a period within it.
        span = YEAR_SPAN.fullmatch(column.told.get("time", ""))
        if span and len({one.told.get("time") for one in columns} - {None}) == 1:
            for one in columns:
                one.told.pop("time", None)
    kept = figures.choose_columns(opened, sides.block, columns, placed)
    for kind in {HEADED.get(name, name) for name in opened.source.constants}:
        if len({column.told.get(kind) for column in kept}) == 1:
            for column in kept:
                column.told.pop(kind, None)
    return kept


def _add_area(sides: Sides, layout: Layout, across: list[Axis], given: set[str]) -> None:
    opened = sides.opened
    area = next((axis for axis in sides.axes if axis.dimension == "area"), None)
    for name, (column, *_) in opened.source.columns.items():
        for axis in (axis for axis in across if same_label(axis.name, str(column))):
            axis.dimension = name
            area = axis if name == "area" else area
    if "area" in opened.role.dimensions and "area" not in (*given, *opened.source.constants):
        area = places.find_area(sides, across)
    if area and not area.is_stated:
        places.add_area(sides, layout, area)
    elif area:
        layout.us_codes = places.is_us_heading(area.heading)
    if area and area.across:
        layout.origins["area"] = area.name
        _skip_void_areas(sides, layout)


def _skip_void_areas(sides: Sides, layout: Layout) -> None:
    """Areas side by side include those that did not exist at some of the dates."""
    void = [
        values
        for values in layout.values
        if sides.block.is_whole
        and len(sides.rows) > 1
        and all(re.fullmatch(r"|\.+[a-z]?|…", row[values.column]) for row in sides.rows)
    ]
    year = str(sides.opened.source.year or sides.opened.census.year)
    for values in void:
        if year in values.heading or not years_named(values.heading):
            layout.warnings.append(f"{values.labels['area']} has no figures, and is skipped.")
    layout.values = [values for values in layout.values if values not in void]


def _add_measures(
    opened: OpenedFile, layout: Layout, kept: list[Column], titles: list[str]
) -> None:
    """Labels the columns of a life table by their functions, and of migrants by their direction."""
    measures = {column.number: column.measure for column in kept}
    name = PurePath(opened.table.name).name
    words = [word for text in (name, *titles) for word in re.findall("[a-zL]+", text)]
    titled = {life_function(word) for word in words} - {"", "lx"}
    titled |= {"mx"} if re.search(r"(death|mortality) rates", words_of(" ".join(titles))) else set()
    for values in layout.values if kept else ():
        measure = measures[values.column]
        if measure in DIRECTIONS and len(set(measures.values())) > 1:
            values.labels["direction"] = measure
        elif measure == "departures" and "direction" not in opened.source.constants:
            layout.constants["direction"] = measure
        elif opened.role.measure == "Lx" and measure not in ("", "count"):
            values.labels["measure"] = measure
        elif opened.role.measure == "Lx" and len(titled) == 1 and len(set(measures.values())) == 1:
            layout.constants["measure"] = min(titled)
            layout.notes.append(f"by its name or title, its figures are {min(titled)}.")


def _axes_across(columns: list[Column]) -> list[Axis]:
    axes = []
    for kind in (kind for kind in KINDS if columns and kind in columns[0].told):
        across = {column.number: Label("", column.told[kind]) for column in columns}
        line = max(column.lines.get(kind, 0) for column in columns)
        labels = list(dict.fromkeys(across.values()))
        axes.append(Axis("", f"row {line}", labels, across=across, kind=kind, dimension=kind))
    return axes


def _add_dimension(sides: Sides, layout: Layout, axis: Axis, said: list[str]) -> None:
    """Labels the figures by an axis that is one of the input's dimensions."""
    opened, name = sides.opened, axis.dimension
    if name in layout.dimensions or name not in (*opened.role.labels, *KINDS):
        return
    if axis.is_stated:
        layout.fields[name] = Field(axis.columns)
        return
    relabelled = {HEADED.get(one) for one in opened.source.labels}
    read = (
        axis.read
        if axis.kind == HEADED.get(name, name) and axis.kind not in relabelled
        else as_written
    )
    skipped = numbers.statistics_among(sides, axis) if read is not as_written else set()
    totals = numbers.totals_among(sides, layout, axis) if read is not as_written else set()
    texts = {text for label in axis.labels if label not in skipped and (text := read(label))}
    conversions: dict[str, contents.Conversion] = {name: str}
    if name == "age" or (HEADED.get(name) == "age" and name not in opened.role.labels):
        conversions = {_name_of_age(sides, axis, texts): str}
    elif name == "time" or (name == "year" and axis.kind):
        cube = opened.table.cube
        remarks = [*(cube.remarks if cube else sides.block.remarks)] if sides.official else None
        conversions = contents.times(opened, layout, texts, said, remarks)
        if name == "year" and "date" in conversions and not sides.official:
            conversions = {"year": conversions["date"]}
    for dimension, convert in conversions.items():

        def converted(label: Label, convert: contents.Conversion = convert) -> str | None:
            if label in totals:
                return "total"
            return None if label in skipped else (text := read(label)) and convert(text)

        apply(layout, axis, dimension, converted)
        if axis.across or axis.columns[0] in sides.block.added:
            layout.origins[dimension] = axis.name


def _name_of_age(sides: Sides, axis: Axis, texts: set[str]) -> str:
    """Which kind of age an input's table has."""
    role = sides.opened.role
    if role.measure == "births":
        first = min((age for t in texts if is_age(t) and (age := parse_age(t))), default=None)
        mothers = sides.official or (first and first.end >= YOUNGEST_MOTHER)
        return "age_of_mother" if mothers else "age"
    if role.measure == "net_immigration":
        plain = fold(axis.heading) == "age" and not sides.official
        dated = any(HEADED.get(one.dimension, one.dimension) == "time" for one in sides.axes)
        return "age_at_entry" if sides.official or (dated and not plain) else "age"
    return next((name for name in role.dimensions if name.startswith("age")), "age")


def _add_from_titles(opened: OpenedFile, layout: Layout, titles: list[str]) -> None:
    """A table with no sexes or years of its own is for those that its title or sheet names."""
    known = {HEADED.get(name, name) for name in (*layout.dimensions, *opened.source.constants)}
    role, several = opened.role, len(opened.request.files) > 1
    texts = [*titles, opened.table.part]
    if role.additive and not several:
        # Alone, a table of counts is of everyone, unless a line says nothing but its sex.
        texts = [text for text in texts if kind_of(text.rpartition(":")[2].strip()) == "sex"]
    if "sex" not in known and role.measure != "births" and (sex := sex_named(" ".join(texts))):
        layout.constants["sex"] = sex
        layout.notes.append(f"by its title, it is for {sex}s.")
    years = years_named(" ".join(titles))
    if "time" not in known and role.events and several and len(years) == 1:
        layout.constants["year"] = str(years[0])
        layout.notes.append(f"by its title, it is for {years[0]}.")


def _require(sides: Sides, layout: Layout, kept: list[Column]) -> None:
    opened, role = sides.opened, sides.opened.role
    given = layout.dimensions | opened.source.constants.keys()
    lacking = [name for name in role.required if name not in given]
    # A column that says nothing of itself is taken only where the rows are those of people.
    unnamed = kept and not any(c.measure or c.told for c in kept) and len(layout.values) == 1
    described = {HEADED.get(name) for name in given} & set(KINDS) and role.additive
    unmeasured = role.measure == "Lx" and "measure" not in given
    # Ages and years head counts, and not rates.
    rates = not role.additive and role.measure != "Lx" and kept and not any(c.measure for c in kept)
    if not layout.values or unmeasured or (rates and not kept[0].told):
        lacking.append(role.measure)
    elif unnamed and not layout.values[0].labels and not described and not layout.contents:
        lacking += [] if mentions(kept[0].heading, role.measure) else [role.measure]
    if lacking:
        raise figures.no_figures(opened, sides.block, lacking)
    if not sides.rows:
        raise opened.refusal("has no rows under its header.", layout.header.line)


def _finish(sides: Sides, layout: Layout, titles: list[str]) -> None:
    """Names the layout, passes on the block's findings, and gives the table its rows."""
    table, block = sides.opened.table, sides.block
    across = [name for values in layout.values[:1] for name in values.labels]
    across = [name for name in across if name not in ("measure", "area_name")]
    if across and not table.cube:
        layout.name = f"table with {' and '.join(across)} across"
    taken = {values.column for values in layout.values}
    taken |= {column for axis in sides.used for column in axis.columns}
    taken |= {column for field in layout.fields.values() for column in field.columns}
    headings = [*block.headings]
    for axis in sides.axes:
        headings[axis.columns[-1]] = headings[axis.columns[-1]] or axis.name
    layout.header = Row(block.header.line, headings)
    others = {*block.labels, *block.figures} - taken
    layout.unused = [] if table.cube else [headings[n] for n in sorted(others) if headings[n]]
    layout.titles, layout.remarks = titles, [*(table.cube.remarks if table.cube else block.remarks)]
    if block.titles and not table.cube:
        line = block.stack[0].line
        layout.notes.append(f"the lines above the header, on line {line}, are skipped.")
    layout.notes += block.notes
    layout.warnings += block.warnings
    layout.last_line = block.last_line
    if block.is_rewritten:
        above = [row for row in table.head if row.line < block.first_line]
        layout.last_line = max(row.line for row in block.rows)
        table.reshape(lambda _: iter([*above, *block.rows]))
