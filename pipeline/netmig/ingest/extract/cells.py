"""Adds one file's cells to the inventory, each with its line, area, key and value."""

from collections import defaultdict
from functools import partial

from netmig.errors import listing, suggestion
from netmig.ingest.extract import areas, guesses, timing
from netmig.ingest.extract.conversion import store_values
from netmig.ingest.extract.filters import filters_for
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.extract.keys import AREA, LabelParser
from netmig.ingest.extract.labels import LabelledRows
from netmig.ingest.extract.records import Key, people
from netmig.ingest.extract.rows import RowGroups, loaded_rows
from netmig.ingest.layouts.layout import Field, Layout, OpenedFile
from netmig.ingest.parse.headings import columns_named
from netmig.ingest.parse.text import ALL
from netmig.ingest.queries import Query


def add_cells(opened: OpenedFile, layout: Layout, inventory: Inventory, number: int) -> None:
    """Reads the file with this number by its layout."""
    parser = LabelParser(opened, layout, inventory, number, filters_for(opened, layout))
    if not (columns := parser.columns()):
        timing.check_bare_years(opened, layout)
        parser.report(partial(guesses.label_advice, parser, None))
        return
    with loaded_rows(parser, [layout.values[one.number].column for one in columns]) as rows:
        labels, taken = parser.rows(areas.wanted_rows(parser, rows))
        if not labels.all and not inventory.problems and not rows.count():
            raise opened.refusal("has no rows under its header.", layout.header.line)
        _unpivot(parser, rows, labels, taken, columns)
        people_in = partial(_people_in, parser, labels, columns) if opened.role.additive else None
        if people_in and parser.excluded and (lost := people_in(parser.excluded)):
            line = min(one.line for one in parser.excluded)
            layout.warnings.append(
                f"exclude drops rows by age or sex that hold {people(lost)}, from line {line} on."
            )
        timing.check_bare_years(opened, layout)
        parser.report(partial(guesses.label_advice, parser, people_in))


def apply_options(opened: OpenedFile, layout: Layout) -> None:
    """Adds the study's constants to a layout, and refuses options that do not fit it."""
    source, role = opened.source, opened.role
    own = layout.dimensions - layout.constants.keys()
    for name in own & source.constants.keys():
        raise opened.refusal(f"has its own {name}, so constants cannot give one. Use labels.")
    layout.constants |= source.constants
    free = {*source.where, *source.exclude, *source.sum_over}
    # Departures are never added to arrivals.
    directions = [*layout.fields["direction"].columns] if "direction" in layout.fields else None
    summed = [n for n in source.sum_over if columns_named(layout.header, n) != directions]
    named = {
        "constants": (source.constants, set(role.labels)),
        "across": (" ".join(source.across).split(), {*role.labels, *" ".join(free).split()}),
        "labels": (source.labels, layout.dimensions | {"age"}),
        "sum_over": (summed, layout.dimensions - set(AREA)),
    }
    for option, (names, known) in named.items():
        for name in names:
            if name not in known:
                raise opened.refusal(
                    f"{option} names '{name}', which is none of {listing(sorted(known), 15)}."
                    + suggestion(name, known)
                )
    for name in role.required:
        if name not in layout.dimensions:
            raise opened.refusal(f"does not show the {name}. Give it in constants.")
    if ("start" in layout.dimensions) != ("end" in layout.dimensions):
        raise opened.refusal("a period needs both start and end.", layout.header.line)
    if not role.additive and (source.sum_over or source.subgroups):
        raise opened.refusal("rates cannot be summed. Choose with where, and rename with labels.")
    _name_regions_by_scheme(layout)


def _name_regions_by_scheme(layout: Layout) -> None:
    """A region's code means nothing without its scheme, so the two are read as one: state:06."""
    if "scheme" in layout.dimensions and (region := layout.fields.get("area")):
        constant = layout.constants.pop("scheme", "")
        scheme = layout.fields.pop("scheme", Field((), lambda: constant))
        n = len(scheme.columns)
        layout.fields["area"] = Field(
            scheme.columns + region.columns,
            lambda *cells: f"{scheme.read(*cells[:n])}:{region.read(*cells[n:])}",
        )


def _unpivot(
    parser: LabelParser,
    rows: Query,
    labels: RowGroups,
    taken: list[LabelledRows],
    columns: list[LabelledRows],
) -> None:
    """Stores a cell wherever a row of the groups that are taken crosses a column."""
    parser.settle(taken + columns)
    keys, keyed = _map_keys(parser, taken, columns)
    every = labels.rows is rows and len(keyed) == len(labels.all)
    placed = areas.with_areas(parser, rows, rows if every else labels.within(rows, keyed))
    grouped = labels.within(placed, {number: number for number in keyed}, "row_id")
    cells = grouped.select(f"line, row_id, area, {_unnested(parser, columns)}")
    texts = parser.inventory.scratch.query("keyed_texts", cells=cells, keys=keys)
    # One column is quicker to look through than the cells, which must first be joined.
    store_values(parser, texts, None if columns[1:] else rows.select(_unnested(parser, columns)))


def _unnested(parser: LabelParser, columns: list[LabelledRows]) -> str:
    """SQL for the `text` of each of these columns, with its `position` among them."""
    names = [f"c{parser.layout.values[column.number].column}" for column in columns]
    if len(names) == 1:
        return f"{names[0]} as text, 0 as position"
    return f"unnest([{', '.join(names)}]) as text, unnest(range({len(names)})) as position"


def _map_keys(
    parser: LabelParser, rows: list[LabelledRows], columns: list[LabelledRows]
) -> tuple[Query, set[int]]:
    """The key where each group of rows crosses each column, and the groups that have any."""
    inventory, layout = parser.inventory, parser.layout
    across = [one for one in columns if "area" in one.texts and parser.areas_outside_keys]
    numbers = areas.register(parser, across)
    crossings = []
    # Labels mapped to one value stay separate terms, so that they are not taken for duplicates.
    terms: dict[Key, dict[tuple[str, ...], int]] = defaultdict(dict)
    for position, column in enumerate(columns):
        values = layout.values[column.number]
        if across and column.number not in numbers:
            continue
        # Lines repeat from sheet to sheet, so a heading says which sheet it is on.
        headings = {}
        for sheet in dict.fromkeys(row.texts.get("sheet") for row in rows):
            headings[sheet] = len(inventory.headings)
            own = values.heading if values.labels or layout.date else None
            inventory.headings.append(f"{sheet} / {values.heading}" if sheet else own)
        for row in rows:
            place = (position, headings[row.texts.get("sheet")], numbers.get(column.number))
            if key := parser.key(row, column):
                term = terms[key].setdefault(row.origin + column.origin, len(terms[key]))
                crossings.append((row, place, key._replace(term=term) if term else key))
    dated = parser.opened.role.events and layout.dimensions & {"year", "start"}
    if dated and "period" in inventory.filtered:
        # A total over years would be mistaken for the whole interval once its years are gone.
        crossings = [(row, place, key) for row, place, key in crossings if key.period]
    inventory.file_keys[parser.file_number] = {key for _, _, key in crossings}
    keys = [
        (row.number, *place, inventory.key_number(key, (parser.file_number, row.line)))
        for row, place, key in crossings
    ]
    listed = inventory.scratch.put("row_id, position, heading, column_area, key", keys)
    return listed, {row.number for row, _, _ in crossings}


def _people_in(
    parser: LabelParser, labels: RowGroups, columns: list[LabelledRows], rows: list[LabelledRows]
) -> float:
    """Count the people in some rows, using only the cells that are plain numbers."""
    parts = [one for one in columns if not {ALL, None} & set(one.parsed.values())] or columns
    source = parser.opened.source
    texts = labels.within(labels.rows, {one.number for one in rows}).select(
        _unnested(parser, parts)
    )
    grouping = "[. ]" if source.decimal == "," else "[, ]"
    (total,) = parser.inventory.scratch.query("rough_sum", texts=texts, grouping=grouping).row()
    return float(total * source.unit)
