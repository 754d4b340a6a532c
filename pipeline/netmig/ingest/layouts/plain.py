"""The plain tables, and any other table that a study describes by options."""

import re
from collections.abc import Collection

from netmig.errors import InputError, listing, suggestion
from netmig.ingest.files.sniffing import looks_numeric
from netmig.ingest.files.table import Row
from netmig.ingest.layouts import bureau, directions, unread, wide
from netmig.ingest.layouts.layout import Field, Layout, OpenedFile, Values
from netmig.ingest.parse.headings import SYNONYMS, column_named, columns_named, find_columns, squash
from netmig.ingest.parse.text import parse_code
from netmig.study.inputs import AGE_MEANINGS, ROLES

LIFE_MEASURES = ("Lx", "lx", "qx", "survival_rate", "mx")
MEASURES = {role.measure for role in ROLES.values() if role.additive} - {"weight"}
US_HEADINGS = ("fips", "fipscode", "countyfips")


def recognise(opened: OpenedFile) -> Layout:
    """The layout from the first row that can be the header."""
    table, source = opened.table, opened.source
    known = [*opened.role.labels, *_measures(opened)]
    for name in source.columns:
        if name not in known:
            raise opened.refusal(
                f"columns names '{name}', which {opened.request.role} does not have."
                f"{suggestion(name, known)} It has {listing(known, 20)}."
            )
    rows = [table.row(source.header_row)] if source.header_row else table.head
    refusals = []
    for row in rows:
        try:
            return _layout_from_header(opened, row)
        except InputError as refusal:
            refusals.append((_header_score(opened, row), refusal))
        # Below a likely header, any other would be that of a second table.
        if refusals[-1][0][0] > 1 and not source.across:
            break
    raise max(refusals, key=lambda pair: pair[0])[1]


def _measures(opened: OpenedFile) -> tuple[str, ...]:
    return LIFE_MEASURES if opened.role.measure == "Lx" else (opened.role.measure,)


def _header_score(opened: OpenedFile, row: Row) -> tuple[int, int]:
    """How much a row looks like a header, to choose which one an error should speak of."""
    words = {word for words in SYNONYMS.values() for word in words}
    below = opened.table.row(row.line + 1)
    named = sum(squash(cell) in words for cell in row.cells)
    return named * any(map(looks_numeric, below.cells)), sum(map(bool, row.cells))


def _layout_from_header(opened: OpenedFile, top: Row) -> Layout:
    source, role = opened.source, opened.role
    stack = [top, *(opened.table.row(top.line + n) for n in range(1, len(source.across)))]
    header = _merged(opened, stack)
    stated = {
        name: tuple(column_named(header, column, opened.table.name) for column in columns)
        for name, columns in source.columns.items()
    }
    fields = {name: Field(columns) for name, columns in stated.items() if name in role.labels}
    across = {word for name in source.across for word in name.split()}
    taken = {column for columns in stated.values() for column in columns}
    moves = "direction" in role.labels and "direction" not in {*fields, *across, *source.constants}
    if moves and (column := directions.label_column(opened, header, taken)) is not None:
        fields["direction"] = Field((column,))
    for name in source.sum_over:
        if name not in across and name not in fields:
            summed = Field((column_named(header, name, opened.table.name),))
            if summed != fields.get("direction"):
                fields[name] = summed
    taken |= {column for field in fields.values() for column in field.columns}
    values = []
    if moves and not across and "direction" not in fields and role.measure not in stated:
        values = directions.count_columns(header, taken)
    if not across and not values:
        values = _named_values(opened, header, stated, taken)
    taken |= {value.column for value in values}
    labelled = {name for value in values for name in value.labels}
    fields |= _fields(opened, header, {*fields, *across, *labelled}, taken)
    taken |= {column for field in fields.values() for column in field.columns}
    filtered = [name for name in (*source.where, *source.exclude) if name not in across]
    taken |= {column for name in filtered for column in columns_named(header, name)}
    if len(stack) > 1:
        values = wide.stacked(stack, source.across, taken)
    elif across:
        values = wide.across(opened, header, source.across[0], taken)
    elif not values and role.measure != "Lx":
        # Lower down and with no column that it names, a row with a year in it is no header.
        if fields or top == opened.table.head[0]:
            values = wide.guess(opened, header, taken, fields)
        values = values or _only_values(opened, header, taken)
    result = Layout("plain table", header, stack[-1].line + 1, fields, values)
    _require(opened, result)
    if any(set(value.labels) - {"measure"} for value in values):
        result.name = f"table with {' and '.join(values[0].labels)} across"
    taken |= {value.column for value in values}
    result.unused = [cell for n, cell in enumerate(header.cells) if cell and n not in taken]
    _add_cautions(opened, result, taken)
    return result


def _merged(opened: OpenedFile, stack: list[Row]) -> Row:
    """One heading for each column: the topmost, or for a life table the one above an empty cell."""
    rows = stack
    if opened.role.measure == "Lx" and not stack[0].at(0):
        rows = [*stack, opened.table.row(stack[0].line - 1)]
    width = max(len(row.cells) for row in stack)
    cells = [next(filter(None, (row.at(n) for row in rows)), "") for n in range(width)]
    return Row(stack[0].line, cells)


def _named_values(
    opened: OpenedFile, header: Row, stated: dict[str, tuple[int, ...]], taken: Collection[int]
) -> list[Values]:
    found = {name: stated[name][0] for name in _measures(opened) if name in stated}
    if any(len(stated[name]) > 1 for name in found):
        raise opened.refusal("columns gives several for the values. For a wide table, use across.")
    measure = opened.role.measure
    if measure != "Lx":
        found = found or find_columns(header, [measure], taken, opened.table.name)
        return [Values(column, header.cells[column]) for column in found.values()]
    if not found.keys() - {"lx"}:
        rates = find_columns(header, ["survival_rate"], taken, opened.table.name)
        found = rates | _life_columns(opened, header, taken) | found
    for name in found.keys() & stated.keys():
        shown = _life_measure(header.cells[found[name]])
        if shown in ("qx", "mx") and shown != name:
            raise opened.refusal(
                f"columns takes '{header.cells[found[name]]}' for {name}, which is another "
                f"function of the life table. Name it as {shown}.",
                header.line,
            )
    best = next((name for name in ("Lx", "qx", "survival_rate", "mx") if name in found), None)
    names = [best, "lx"] if best == "Lx" else [best]
    return [Values(found[n], header.cells[found[n]], {"measure": n}) for n in names if n in found]


def _life_measure(heading: str) -> str | None:
    """The function of a life table that a heading such as 5Lx or q(x,n) names."""
    match = re.fullmatch(r"[nN15]?([LlQqMm])([xX])n?", re.sub(r"[\s(),_]", "", heading))
    if not match:
        return None
    return match[1] + match[2] if match[1] == "L" else f"{match[1].lower()}x"


def _life_columns(opened: OpenedFile, header: Row, taken: Collection[int]) -> dict[str, int]:
    found: dict[str, int] = {}
    for column, cell in enumerate(header.cells):
        name = _life_measure(cell)
        if not name or column in taken or (name == "mx" and name in found):
            continue
        if name in found or name == "LX":
            raise opened.refusal(
                f"'{cell}' could be Lx (person-years) or lx (survivors), which differ only in "
                f"case. Say which column is which, as in columns = {{ Lx = {column + 1} }}.",
                header.line,
            )
        found[name] = column
    return found


def _only_values(opened: OpenedFile, header: Row, taken: Collection[int]) -> list[Values]:
    """A column called value or count, unless the table is plainly of something else."""
    if find_columns(header, MEASURES, taken, opened.table.name):
        return []
    found = find_columns(header, ["value"], taken, opened.table.name)
    return [Values(column, header.cells[column]) for column in found.values()]


def _fields(opened: OpenedFile, header: Row, given: set[str], taken: set[int]) -> dict[str, Field]:
    if given & AGE_MEANINGS.keys():
        given = given | AGE_MEANINGS.keys()
    names = [name for name in opened.role.dimensions if name not in given]
    # Of immigration's two kinds of age, a plain `age` is the one at the second census.
    names.sort(key=lambda name: name == "age_at_entry")
    if "area" in opened.source.constants:
        names = [name for name in names if name != "area_name"]
    found = find_columns(header, names, taken, opened.table.name)
    fields = {name: Field((column,)) for name, column in found.items()}
    headings = {squash(cell): column for column, cell in enumerate(header.cells)}
    if found.get("area", -1) == headings.get("county") and "state" in headings:
        # County codes and names repeat from state to state.
        state, county = headings["state"], headings["county"]
        below = next(opened.table.rows(header.line + 1), header)
        codes = [parse_code(below.at(column)) for column in (state, county)]
        if all(code.isdecimal() and len(code) <= 3 for code in codes):
            fields["area"] = Field((state, county), bureau.county_code)
        elif not codes[1].isdecimal():
            fields["area"] = Field((county, state))
    return fields


def _require(opened: OpenedFile, result: Layout) -> None:
    header, measure = result.header, opened.role.measure
    given = result.dimensions | opened.source.constants.keys()
    lacking = [name for name in opened.role.required if name not in given]
    if not result.values:
        lacking.append(measure)
    elif not result.fields and not opened.source.across and sum(map(bool, header.cells)) > 1:
        # A title such as 'Births, 2010' is no header; one with nothing but values may be.
        if not any(map(looks_numeric, opened.table.row(result.first_line).cells)):
            lacking.append(measure)
    elif sum(map(bool, header.cells)) == 1 and len(opened.table.row(result.first_line).cells) > 1:
        lacking += [] if opened.source.across or opened.source.header_row else [measure]
    if not lacking:
        return
    headings = [cell for cell in header.cells if cell]
    name = lacking[0]
    near = suggestion(name, headings)
    remedy = f'Rename one, or say which it is with columns = {{ {name} = "..." }}.'
    if name == "Lx":
        remedy += " qx, mx or survival_rate will also do; lx, the survivors, will not."
    elif name == measure and opened.source.across:
        across = " and ".join(" ".join(opened.source.across).split())
        remedy = f"No heading shows the {across}: say what each means with labels."
    elif name == measure:
        remedy += " For a wide table, set across."
    raise opened.refusal(
        f"no column for {' or '.join(lacking)} among {listing(headings, 12)}.{near} {remedy}",
        header.line,
    )


def _add_cautions(opened: OpenedFile, result: Layout, taken: Collection[int]) -> None:
    header = result.header
    if area := result.fields.get("area"):
        named = squash(header.cells[area.columns[0]]) in US_HEADINGS
        result.us_codes = named or area.read is bureau.county_code
    titles = [" ".join(row.cells) for row in opened.table.head if row.line < header.line]
    if titles:
        result.notes.append(f"the lines above the header, on line {header.line}, are skipped.")
    above = " ".join([*titles, *(value.heading for value in result.values[:1])])
    scale = re.search(r"\b(thousands?|millions?)\b|\( ?'?(1,?)?000s? ?\)", above, re.IGNORECASE)
    if scale and opened.role.additive and "unit" not in opened.source.model_fields_set:
        unit, word = (
            (1_000_000, "millions") if "illion" in scale[0].lower() else (1000, "thousands")
        )
        raise opened.refusal(
            f"its heading says '{scale[0]}'. Set unit = {unit} if the figures are {word}, "
            "or unit = 1 if they are people.",
            header.line,
        )
    bureau_years = any(re.fullmatch(r"[A-Z_]+\d{4}", value.heading) for value in result.values)
    if opened.role.events and bureau_years and not opened.source.year_ends:
        result.warnings.append(
            "the columns are taken as calendar years. The Census Bureau's run from July to June, "
            "and the first from April: give its file unedited."
        )
    unread.warn_of_unread(opened, result, taken)
