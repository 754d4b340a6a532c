"""Adds one file's cells to the inventory, each with its line, area, key and value."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from netmig.errors import SHOWN_PROBLEMS, Advice, Problem, listing, suggestion
from netmig.ingest.extract import areas, guesses, timing
from netmig.ingest.extract.conversion import store_values
from netmig.ingest.extract.filters import filters_for, unmatched
from netmig.ingest.extract.inventory import NO_AREA, Inventory, Key, people
from netmig.ingest.extract.keys import AREA, LabelParser
from netmig.ingest.extract.labelled import LabelledRows
from netmig.ingest.extract.rows import RowGroups, loaded_rows
from netmig.ingest.layouts.layout import Field, Layout, OpenedFile
from netmig.ingest.parse.headings import columns_named
from netmig.ingest.parse.text import ALL, counted
from netmig.ingest.queries import Query
from netmig.study.inputs import AGE_MEANINGS

# Says how many people some rows hold.
PeopleIn = Callable[[list[LabelledRows]], str]


def add_cells(opened: OpenedFile, layout: Layout, inventory: Inventory, number: int) -> None:
    """Reads the file with this number by its layout."""
    parser = LabelParser(opened, layout, inventory, number, filters_for(opened, layout))
    columns = parser.columns()
    if columns:
        taken = replace(layout, values=[layout.values[one.number] for one in columns])
        others = [rule.column for rule in parser.filters if rule.column is not None]
        with loaded_rows(opened, taken, others, inventory, number) as rows:
            if not rows.count() and not inventory.problems:
                raise opened.refusal("has no rows under its header.", layout.header.line)
            labels = _unpivot(parser, rows, columns)
            _report_labels(parser, partial(_people_in, parser, labels, columns))
    else:
        _report_labels(parser, None)
    timing.check_bare_years(opened, layout)
    for wanted, words in unmatched(parser.filters):
        if wanted:
            inventory.report([f"{inventory.place(number)}: {words}"])
        else:
            layout.warnings.append(words)
    for what, count in parser.skipped.items():
        size = f" ({counted(count, 'row')})" if count else ""
        layout.notes.append(f"skipped: {what}{size}.")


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


def _unpivot(parser: LabelParser, rows: Query, columns: list[LabelledRows]) -> RowGroups:
    """Stores a cell for each row and column. Gives the rows, grouped by their labels."""
    labels, taken = parser.rows(areas.wanted_rows(parser, rows))
    parser.settle(taken + columns)
    keys, keyed = _map_keys(parser, taken, columns)
    if areas.area_columns(parser):
        every = labels.rows is rows and len(keyed) == len(labels)
        in_use = rows if every else labels.rows_in(rows, keyed)
        placed = areas.with_areas(parser, rows, in_use)
    else:
        placed = rows.select("*, $none as area", none=NO_AREA)
    names = [f"c{parser.layout.values[column.number].column}" for column in columns]
    cell = f"{names[0]} as text, 0 as position"
    if len(names) > 1:
        cell = f"unnest([{', '.join(names)}]) as text, unnest(range({len(names)})) as position"
    cells = labels.with_group(placed, "row_id").select(f"line, row_id, area, {cell}")
    texts = cells.join(keys, ["row_id", "position"]).select(
        "line, heading, coalesce(column_area, area) as area, key, text"
    )
    # One column is quicker to look through than the cells, which must first be joined.
    superset = rows.select(f"{names[0]} as text") if len(names) == 1 else None
    store_values(parser, texts, superset)
    return labels


def _map_keys(
    parser: LabelParser, rows: list[LabelledRows], columns: list[LabelledRows]
) -> tuple[Query, set[int]]:
    """The key where each group of rows crosses each column, and the groups that have any."""
    inventory, layout = parser.inventory, parser.layout
    across = [one for one in columns if "area" in one.texts and parser.areas_outside_keys]
    numbers = areas.register(parser, [(one, {}) for one in across])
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
    keys = inventory.scratch.put(
        "row_id, position, heading, column_area, key",
        [
            (row.number, *place, inventory.key_number(key, (parser.file_number, row.line)))
            for row, place, key in crossings
        ],
    )
    return keys, {row.number for row, _, _ in crossings}


def _report_labels(parser: LabelParser, people_in: PeopleIn | None) -> None:
    """Report invalid and excluded labels, with the number of people in their rows."""
    inventory = parser.inventory
    people_in = people_in if parser.opened.role.additive else None
    problems: list[str] = []
    faults = sorted(parser.faults.items(), key=lambda fault: min(one.line for one in fault[1]))
    for cause, rows in faults:
        count = sum(one.count for one in rows)
        more = f" (and {counted(count - 1, 'more row')})" if count > 1 else ""
        place = inventory.place(parser.file_number, min(one.line for one in rows))
        problem = Problem(cause).framed(f"{place}{more}: ", ".")
        if cause in parser.unread and not problem.options and len(problems) < SHOWN_PROBLEMS:
            problem.options = _label_advice(parser, cause, people_in if count else None)
        problems.append(problem)
    inventory.report(problems)
    if people_in and parser.excluded:
        line = min(one.line for one in parser.excluded)
        if (lost := people_in(parser.excluded)) != people(0):
            parser.layout.warnings.append(
                f"exclude drops rows by age or sex that hold {lost}, from line {line} on."
            )


def _label_advice(parser: LabelParser, cause: str, people_in: PeopleIn | None) -> list[Advice]:
    """What a label that could not be read may mean, or else how to leave its rows out."""
    name, text = parser.unread[cause]
    unread = [parser.unread[one] for one in parser.faults if one in parser.unread]
    known = [label for (own, _), label in parser.known.items() if own == name]
    option = "age" if name in AGE_MEANINGS else name
    advice = []
    if option in ("age", *guesses.PAIRS):
        advice = guesses.meanings(option, [t for own, t in unread if own == name], known)
    if advice or not known:
        return advice
    if option in ("age", "sex") and parser.opened.role.additive:
        advice.append(Advice({"labels": {option: {text: "unknown"}}}, "it means not stated"))
    lost = f"would leave out {people_in(parser.faults[cause])}" if people_in else ""
    return [*advice, Advice({"exclude": {name: text}}, "it does not belong", lost)]


def _people_in(
    parser: LabelParser, labels: RowGroups, columns: list[LabelledRows], rows: list[LabelledRows]
) -> str:
    """Count the people in some rows, using only the cells that are plain numbers."""
    parts = [one for one in columns if not {ALL, None} & set(one.parsed.values())] or columns
    layout, source = parser.layout, parser.opened.source
    grouping = "[. ]" if source.decimal == "," else "[, ]"
    figures = ", ".join(
        f"try_cast(replace(regexp_replace(c{layout.values[one.number].column}, '{grouping}', '', "
        "'g'), ',', '.') as double)"
        for one in parts
    )
    held = labels.rows_in(labels.rows, [one.number for one in rows])
    (total,) = held.row(f"sum(list_sum([{figures}]))")
    return people((total or 0) * source.unit)
