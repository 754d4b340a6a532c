"""Adds one file's cells to `ingest_cells`, each with its line, area, key and value."""

from collections import defaultdict
from dataclasses import replace

from netmig.errors import SHOWN_PROBLEMS, Advice, Problem, listing, suggestion
from netmig.ingest.extract import areas, guesses, timing
from netmig.ingest.extract.conversion import store_values
from netmig.ingest.extract.filters import filters_for, unmatched
from netmig.ingest.extract.inventory import NO_AREA, Inventory, Key, people
from netmig.ingest.extract.keys import AREA, LabelParser
from netmig.ingest.extract.labelled import LabelledRows
from netmig.ingest.extract.rows import load_rows
from netmig.ingest.layouts.layout import Layout, OpenedFile
from netmig.ingest.parse.headings import columns_named
from netmig.ingest.parse.text import ALL, counted
from netmig.ingest.scratch import among
from netmig.study.inputs import AGE_MEANINGS

CELLS = """create or replace temp table ingest_cells (file_number smallint, line integer,
    heading integer, area integer, key integer, value double, mark integer)"""


def add_cells(opened: OpenedFile, layout: Layout, inventory: Inventory, number: int) -> None:
    """Reads the file with this number by its layout."""
    parser = LabelParser(opened, layout, inventory, number, filters_for(opened, layout))
    columns = parser.columns()
    if columns:
        taken = replace(layout, values=[layout.values[one.number] for one in columns])
        others = [rule.column for rule in parser.filters if rule.column is not None]
        load_rows(opened, taken, others, inventory, number)
        if not inventory.scratch.count("ingest_raw") and not inventory.problems:
            raise opened.refusal("has no rows under its header.", layout.header.line)
        _unpivot(parser, columns)
    timing.check_bare_years(opened, layout)
    _report_labels(parser, columns)
    for wanted, words in unmatched(parser.filters):
        if wanted:
            inventory.report([f"{inventory.place(number)}: {words}"])
        else:
            layout.warnings.append(words)
    for what, count in parser.skipped.items():
        rows = f" ({counted(count, 'row')})" if count else ""
        layout.notes.append(f"skipped: {what}{rows}.")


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


def _unpivot(parser: LabelParser, columns: list[LabelledRows]) -> None:
    """Makes the view `ingest_texts`, of one row for each cell, and stores its values."""
    inventory, layout = parser.inventory, parser.layout
    label_columns, rows = parser.rows(areas.wanted_rows(parser))
    parser.settle(rows + columns)
    taken = _map_keys(parser, rows, columns)
    joined = f"ingest_raw raw join ingest_row_labels labels on {_same(label_columns, 'labels')}"
    area = str(NO_AREA)
    if area_columns := areas.area_columns(parser):
        filtered = any(rule.dimension in AREA for rule in parser.filters)
        every = not filtered and len(taken) == inventory.scratch.count("ingest_row_labels")
        areas.map_areas(
            parser, "ingest_raw as raw" if every else f"{joined} where {among('row_id', taken)}"
        )
        joined += f" join ingest_area_map areas on {_same(area_columns, 'areas')}"
        area = "areas.area"
    texts = [f"raw.c{layout.values[column.number].column}" for column in columns]
    unpivot = f"{texts[0]} as text, 0 as position"
    if len(texts) > 1:
        unpivot = f"unnest([{', '.join(texts)}]) as text, unnest(range({len(texts)})) as position"
    inventory.scratch.view(
        "ingest_texts",
        f"""select line, heading, coalesce(keys.area, cells.area) as area, key, text
        from (select raw.line, row_id, {area} as area, {unpivot} from {joined}) as cells
        join ingest_key_map as keys using (row_id, position)""",
    )
    store_values(parser.opened, layout, inventory, parser.file_number)


def _map_keys(
    parser: LabelParser, rows: list[LabelledRows], columns: list[LabelledRows]
) -> set[int]:
    """Makes `ingest_key_map`, from row labels and column to key. Gives the row labels in it."""
    inventory, layout = parser.inventory, parser.layout
    across = [one for one in columns if "area" in one.texts and parser.areas_outside_keys]
    numbers = areas.register(parser, [(one, {}) for one in across])
    crossings = []
    # Labels mapped to one value stay separate terms, so that they are not taken for duplicates.
    terms: dict[Key, dict[tuple[str, ...], int]] = defaultdict(dict)
    for position, column in enumerate(columns):
        values = layout.values[column.number]
        inventory.headings.append(values.heading if values.labels or layout.date else None)
        if across and column.number not in numbers:
            continue
        place = (position, len(inventory.headings) - 1, numbers.get(column.number))
        for row in rows:
            if key := parser.key(row, column):
                term = terms[key].setdefault(row.origin + column.origin, len(terms[key]))
                crossings.append((row, place, key._replace(term=term) if term else key))
    dated = parser.opened.role.events and layout.dimensions & {"year", "start"}
    if dated and "period" in inventory.filtered:
        # A total over years would be mistaken for the whole interval once its years are gone.
        crossings = [(row, place, key) for row, place, key in crossings if key.period]
    inventory.file_keys[parser.file_number] = {key for _, _, key in crossings}
    inventory.scratch.put(
        "ingest_key_map",
        dict.fromkeys(("row_id", "position", "heading", "area", "key"), "integer"),
        [
            (row.number, *place, inventory.key_number(key, (parser.file_number, row.line)))
            for row, place, key in crossings
        ],
    )
    return {row.number for row, _, _ in crossings}


def _report_labels(parser: LabelParser, columns: list[LabelledRows]) -> None:
    """Report invalid and excluded labels, with the number of people in their rows."""
    inventory, counts = parser.inventory, parser.opened.role.additive
    problems: list[str] = []
    faults = sorted(parser.faults.items(), key=lambda fault: min(one.line for one in fault[1]))
    for cause, rows in faults:
        count = sum(one.count for one in rows)
        more = f" (and {counted(count - 1, 'more row')})" if count > 1 else ""
        place = inventory.place(parser.file_number, min(one.line for one in rows))
        problem = Problem(cause).framed(f"{place}{more}: ", ".")
        if cause in parser.unread and not problem.options and len(problems) < SHOWN_PROBLEMS:
            problem.options = _label_advice(parser, cause, rows if count else [], columns)
        problems.append(problem)
    inventory.report(problems)
    if counts and parser.excluded:
        line = min(one.line for one in parser.excluded)
        if (lost := _sum_of(parser, parser.excluded, columns)) != people(0):
            parser.layout.warnings.append(
                f"exclude drops rows by age or sex that hold {lost}, from line {line} on."
            )


def _label_advice(
    parser: LabelParser, cause: str, rows: list[LabelledRows], columns: list[LabelledRows]
) -> list[Advice]:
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
    counts = rows and parser.opened.role.additive
    lost = f"would leave out {_sum_of(parser, rows, columns)}" if counts else ""
    return [*advice, Advice({"exclude": {name: text}}, "it does not belong", lost)]


def _sum_of(parser: LabelParser, rows: list[LabelledRows], columns: list[LabelledRows]) -> str:
    """Count the people in some rows, using only the cells that are plain numbers."""
    parts = [one for one in columns if not {ALL, None} & set(one.parsed.values())] or columns
    scratch, layout, source = parser.inventory.scratch, parser.layout, parser.opened.source
    grouping = "[. ]" if source.decimal == "," else "[, ]"
    figures = ", ".join(
        f"try_cast(replace(regexp_replace(c{layout.values[one.number].column}, '{grouping}', '', "
        "'g'), ',', '.') as double)"
        for one in parts
    )
    ((total,),) = scratch.rows(
        f"""select sum(list_sum([{figures}])) from ingest_raw natural join (
            select * exclude (line, n) from ingest_row_labels
            where {among("row_id", (one.number for one in rows))})"""
    )
    return people((total or 0) * source.unit)


def _same(columns: list[int], other: str) -> str:
    return " and ".join(f"raw.c{column} = {other}.c{column}" for column in columns) or "true"
