"""Adds one file's cells to `ingest_cells`, each with its line, area, key and value."""

from dataclasses import replace

from netmig.errors import listing, suggestion
from netmig.ingest.extract.conversion import store_values
from netmig.ingest.extract.filters import filters_for, unmatched
from netmig.ingest.extract.inventory import NO_AREA, Inventory, ListedArea
from netmig.ingest.extract.keys import AREA, Labelled, Labeller
from netmig.ingest.extract.rows import load_rows
from netmig.ingest.layouts.layout import Layout, OpenedFile
from netmig.ingest.parse.area_codes import look_american, padded
from netmig.ingest.parse.text import counted, parse_code, tidy
from netmig.ingest.scratch import among

CELLS = """create or replace temp table ingest_cells (file_number smallint, line integer,
    heading integer, area integer, key integer, value double, mark integer)"""


def add_cells(opened: OpenedFile, layout: Layout, inventory: Inventory, number: int) -> None:
    """Reads the file with this number by its layout."""
    _apply_options(opened, layout)
    labeller = Labeller(opened, layout, inventory, number, filters_for(opened, layout))
    columns = labeller.columns()
    if columns:
        taken = replace(layout, values=[layout.values[one.number] for one in columns])
        others = [rule.column for rule in labeller.filters if rule.column is not None]
        load_rows(opened, taken, others, inventory, number)
        if not inventory.scratch.count("ingest_raw") and not inventory.problems:
            raise opened.refusal("has no rows under its header.", layout.header.line)
        _cross(labeller, columns)
    problems = []
    for cause, (line, count) in sorted(labeller.faults.items(), key=lambda fault: fault[1]):
        more = f" (and {counted(count - 1, 'more row')})" if count > 1 else ""
        problems.append(f"{inventory.place(number, line)}{more}: {cause}.")
    inventory.report(problems)
    for wanted, words in unmatched(labeller.filters):
        if wanted:
            inventory.report([f"{inventory.place(number)}: {words}"])
        else:
            layout.warnings.append(words)
    for what, count in labeller.skipped.items():
        rows = f" ({counted(count, 'row')})" if count else ""
        layout.notes.append(f"skipped: {what}{rows}.")


def _apply_options(opened: OpenedFile, layout: Layout) -> None:
    source, role = opened.source, opened.role
    own = layout.dimensions - layout.constants.keys()
    for name in own & source.constants.keys():
        raise opened.refusal(f"has its own {name}, so constants cannot give one. Use labels.")
    layout.constants |= source.constants
    free = {*source.where, *source.exclude, *source.sum_over}
    named = {
        "constants": (source.constants, set(role.dimensions)),
        "across": (" ".join(source.across).split(), {*role.dimensions, *" ".join(free).split()}),
        "labels": (source.labels, layout.dimensions | {"age"}),
        "sum_over": (source.sum_over, layout.dimensions - set(AREA)),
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
            raise opened.refusal(f'does not show the {name}. Set constants = {{ {name} = "..." }}.')
    if ("start" in layout.dimensions) != ("end" in layout.dimensions):
        raise opened.refusal("a period needs both start and end.", layout.header.line)
    if not role.additive and (source.sum_over or source.subgroups):
        raise opened.refusal("rates cannot be summed. Choose with where, and rename with labels.")


def _cross(labeller: Labeller, columns: list[Labelled]) -> None:
    """Makes the view `ingest_texts`, of one row for each cell, and stores its values."""
    inventory, layout = labeller.inventory, labeller.layout
    label_columns, rows = labeller.rows()
    labeller.settle(rows + columns)
    taken = _map_keys(labeller, rows, columns)
    joined = f"ingest_raw raw join ingest_row_labels labels on {_same(label_columns, 'labels')}"
    area = str(NO_AREA)
    if "area" in layout.fields and labeller.areas_apart:
        area_columns = _row_areas(labeller, joined, taken)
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
    store_values(labeller.opened, layout, inventory, labeller.file_number)


def _map_keys(labeller: Labeller, rows: list[Labelled], columns: list[Labelled]) -> set[int]:
    """Makes `ingest_key_map`, from row labels and column to key. Gives the row labels in it."""
    inventory, layout = labeller.inventory, labeller.layout
    across = [one for one in columns if "area" in one.texts and labeller.areas_apart]
    areas = _register(labeller, [(one, {}) for one in across])
    crossings = []
    for position, column in enumerate(columns):
        values = layout.values[column.number]
        inventory.headings.append(values.heading if values.labels or layout.date else None)
        if not across or column.number in areas:
            place = (position, len(inventory.headings) - 1, areas.get(column.number))
            crossings += [(row, place, key) for row in rows if (key := labeller.key(row, column))]
    dated = labeller.opened.role.events and layout.dimensions & {"year", "start"}
    if dated and "period" in inventory.filtered:
        # A total over years would pass for the whole interval once its years are gone.
        crossings = [(row, place, key) for row, place, key in crossings if key.period]
    inventory.scratch.put(
        "ingest_key_map",
        dict.fromkeys(("row_id", "position", "heading", "area", "key"), "integer"),
        [
            (row.number, *place, inventory.key_number(key, (labeller.file_number, row.line)))
            for row, place, key in crossings
        ],
    )
    return {row.number for row, _, _ in crossings}


def _same(columns: list[int], other: str) -> str:
    return " and ".join(f"raw.c{column} = {other}.c{column}" for column in columns) or "true"


def _row_areas(labeller: Labeller, labelled: str, taken: set[int]) -> list[int]:
    """Makes `ingest_area_map`, from the cells that name an area to its number."""
    scratch, fields = labeller.inventory.scratch, labeller.layout.fields
    names = [name for name in AREA if name in fields]
    columns = sorted({column for name in names for column in fields[name].columns})
    rows = "ingest_raw as raw"
    if len(taken) < scratch.count("ingest_row_labels"):
        rows = f"{labelled} where {among('row_id', taken)}"
    scratch.table(
        "ingest_row_areas",
        f"""select (row_number() over ())::integer as id, min(raw.line) as line, count(*) as n,
        {", ".join(f"raw.c{column}" for column in columns)} from {rows} group by all""",
    )
    found = []
    for row_id, line, count, *texts in scratch.rows("from ingest_row_areas order by line"):
        cells = dict(zip(columns, map(str.strip, texts), strict=True))
        one = Labelled(row_id, line, count, {})
        if labeller.read_fields(one, names, cells):
            found.append((one, cells))
    numbers = _register(labeller, found)
    scratch.put("ingest_listed", {"id": "integer", "area": "integer"}, numbers.items())
    scratch.table("ingest_area_map", "from ingest_row_areas join ingest_listed using (id)")
    return columns


def _register(labeller: Labeller, found: list[tuple[Labelled, dict[int, str]]]) -> dict[int, int]:
    """Enters areas in the inventory, and gives the area's number for each row or column."""
    inventory, layout = labeller.inventory, labeller.layout
    codes = [parse_code(one.texts["area"]) for one, _ in found]
    names = (one.texts.get("area_name", "") for one, _ in found)
    american = layout.us_codes or (
        any(" County" in name for name in names) and look_american(codes)
    )
    whole = padded(set(codes), labeller.opened.source.area_digits, american)
    if whole:
        short = min(whole)
        layout.notes.append(f"codes such as {short} are read as {whole[short]}; see area_digits.")
    rules = [rule for rule in labeller.filters if rule.dimension in AREA]
    numbers = {}
    for (one, cells), code in zip(found, codes, strict=True):
        if not code:
            labeller.fault(one, "the area is empty. For merged cells, set fill_down = true")
            continue
        one.texts["area"] = code = whole.get(code, code)
        wanted = all([rule.passes(one.texts, cells) for rule in rules])  # noqa: C419  Each must see it.
        if code not in inventory.areas:
            name = tidy(one.texts.get("area_name", "")) or None
            inventory.areas[code] = ListedArea(
                len(inventory.areas) + 1, name, labeller.file_number, one.line, wanted
            )
        numbers[one.number] = inventory.areas[code].number
    return numbers
