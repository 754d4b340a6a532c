"""Adds one file's cells to `ingest_cells`, each with its line, area, key and value."""

from dataclasses import replace

from netmig.errors import listing, suggestion
from netmig.ingest.area_codes import look_american, padded
from netmig.ingest.labelling import AREA, Labelled, Labeller
from netmig.ingest.labels import counted, parse_code, tidy
from netmig.ingest.ledger import NO_AREA, Area, Ledger
from netmig.ingest.loading import load_rows
from netmig.ingest.plan import Plan, Task
from netmig.ingest.scratch import among
from netmig.ingest.selection import filters_for, unmatched
from netmig.ingest.values import store_values

CELLS = """create or replace temp table ingest_cells (file_number smallint, line integer,
    heading integer, area integer, key integer, value double, mark integer)"""


def add_cells(task: Task, plan: Plan, ledger: Ledger, number: int) -> None:
    """Reads the file with this number by its plan."""
    _apply_options(task, plan)
    labeller = Labeller(task, plan, ledger, number, filters_for(task, plan))
    columns = labeller.columns()
    if columns:
        taken = replace(plan, values=[plan.values[one.number] for one in columns])
        others = [rule.column for rule in labeller.filters if rule.column is not None]
        load_rows(task, taken, others, ledger, number)
        if not ledger.scratch.count("ingest_raw") and not ledger.problems:
            raise task.refusal("has no rows under its header.", plan.header.line)
        _cross(labeller, columns)
    problems = []
    for cause, (line, count) in sorted(labeller.faults.items(), key=lambda fault: fault[1]):
        more = f" (and {counted(count - 1, 'more row')})" if count > 1 else ""
        problems.append(f"{ledger.place(number, line)}{more}: {cause}.")
    ledger.report(problems)
    for wanted, words in unmatched(labeller.filters):
        if wanted:
            ledger.report([f"{ledger.place(number)}: {words}"])
        else:
            plan.warnings.append(words)
    for what, count in labeller.skipped.items():
        rows = f" ({counted(count, 'row')})" if count else ""
        plan.notes.append(f"skipped: {what}{rows}.")


def _apply_options(task: Task, plan: Plan) -> None:
    source, role = task.source, task.role
    own = plan.dimensions - plan.constants.keys()
    for name in own & source.constants.keys():
        raise task.refusal(f"has its own {name}, so constants cannot give one. Use labels.")
    plan.constants |= source.constants
    free = {*source.where, *source.exclude, *source.sum_over}
    named = {
        "constants": (source.constants, set(role.dimensions)),
        "across": (" ".join(source.across).split(), {*role.dimensions, *" ".join(free).split()}),
        "labels": (source.labels, plan.dimensions | {"age"}),
        "sum_over": (source.sum_over, plan.dimensions - set(AREA)),
    }
    for option, (names, known) in named.items():
        for name in names:
            if name not in known:
                raise task.refusal(
                    f"{option} names '{name}', which is none of {listing(sorted(known), 15)}."
                    + suggestion(name, known)
                )
    for name in role.required:
        if name not in plan.dimensions:
            raise task.refusal(f'does not show the {name}. Set constants = {{ {name} = "..." }}.')
    if ("start" in plan.dimensions) != ("end" in plan.dimensions):
        raise task.refusal("a period needs both start and end.", plan.header.line)
    if not role.additive and (source.sum_over or source.subgroups):
        raise task.refusal("rates cannot be summed. Choose with where, and rename with labels.")


def _cross(labeller: Labeller, columns: list[Labelled]) -> None:
    """Makes the view `ingest_texts`, of one row for each cell, and stores its values."""
    ledger, plan = labeller.ledger, labeller.plan
    label_columns, rows = labeller.rows()
    labeller.settle(rows + columns)
    taken = _map_keys(labeller, rows, columns)
    joined = f"ingest_raw raw join ingest_row_labels labels on {_same(label_columns, 'labels')}"
    area = str(NO_AREA)
    if "area" in plan.fields and labeller.areas_apart:
        area_columns = _row_areas(labeller, joined, taken)
        joined += f" join ingest_area_map areas on {_same(area_columns, 'areas')}"
        area = "areas.area"
    texts = [f"raw.c{plan.values[column.number].column}" for column in columns]
    unpivot = f"{texts[0]} as text, 0 as position"
    if len(texts) > 1:
        unpivot = f"unnest([{', '.join(texts)}]) as text, unnest(range({len(texts)})) as position"
    ledger.scratch.view(
        "ingest_texts",
        f"""select line, heading, coalesce(keys.area, cells.area) as area, key, text
        from (select raw.line, row_id, {area} as area, {unpivot} from {joined}) as cells
        join ingest_key_map as keys using (row_id, position)""",
    )
    store_values(labeller.task, plan, ledger, labeller.file_number)


def _map_keys(labeller: Labeller, rows: list[Labelled], columns: list[Labelled]) -> set[int]:
    """Makes `ingest_key_map`, from row labels and column to key. Gives the row labels in it."""
    ledger, plan = labeller.ledger, labeller.plan
    across = [one for one in columns if "area" in one.texts and labeller.areas_apart]
    areas = _register(labeller, [(one, {}) for one in across])
    crossings = []
    for position, column in enumerate(columns):
        values = plan.values[column.number]
        ledger.headings.append(values.heading if values.labels or plan.date else None)
        if not across or column.number in areas:
            place = (position, len(ledger.headings) - 1, areas.get(column.number))
            crossings += [(row, place, key) for row in rows if (key := labeller.key(row, column))]
    dated = labeller.task.role.events and plan.dimensions & {"year", "start"}
    if dated and "period" in ledger.filtered:
        # A total over years would pass for the whole interval once its years are gone.
        crossings = [(row, place, key) for row, place, key in crossings if key.period]
    ledger.scratch.put(
        "ingest_key_map",
        dict.fromkeys(("row_id", "position", "heading", "area", "key"), "integer"),
        [
            (row.number, *place, ledger.key_number(key, (labeller.file_number, row.line)))
            for row, place, key in crossings
        ],
    )
    return {row.number for row, _, _ in crossings}


def _same(columns: list[int], other: str) -> str:
    return " and ".join(f"raw.c{column} = {other}.c{column}" for column in columns) or "true"


def _row_areas(labeller: Labeller, labelled: str, taken: set[int]) -> list[int]:
    """Makes `ingest_area_map`, from the cells that name an area to its number."""
    scratch, fields = labeller.ledger.scratch, labeller.plan.fields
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
    """Enters areas in the ledger, and gives the area's number for each row or column."""
    ledger, plan = labeller.ledger, labeller.plan
    codes = [parse_code(one.texts["area"]) for one, _ in found]
    names = (one.texts.get("area_name", "") for one, _ in found)
    american = plan.us_codes or (any(" County" in name for name in names) and look_american(codes))
    whole = padded(set(codes), labeller.task.source.area_digits, american)
    if whole:
        short = min(whole)
        plan.notes.append(f"codes such as {short} are read as {whole[short]}; see area_digits.")
    rules = [rule for rule in labeller.filters if rule.dimension in AREA]
    numbers = {}
    for (one, cells), code in zip(found, codes, strict=True):
        if not code:
            labeller.fault(one, "the area is empty. For merged cells, set fill_down = true")
            continue
        one.texts["area"] = code = whole.get(code, code)
        wanted = all([rule.passes(one.texts, cells) for rule in rules])  # noqa: C419  Each must see it.
        if code not in ledger.areas:
            name = tidy(one.texts.get("area_name", "")) or None
            ledger.areas[code] = Area(
                len(ledger.areas) + 1, name, labeller.file_number, one.line, wanted
            )
        numbers[one.number] = ledger.areas[code].number
    return numbers
