"""Loads the columns that a layout uses into `ingest_raw`, without blank rows or footnotes."""

import re
from collections.abc import Collection

from netmig.errors import SHOWN_PROBLEMS
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.files.table import Row
from netmig.ingest.layouts.layout import Layout, OpenedFile
from netmig.ingest.parse.headings import first_note_line

LONGEST_NOTES = 500
SENTENCE = re.compile(r"[：。、，※]|^\(?注|[^\W\d]:\s*\S")
MAY_BE_EMPTY = ("area_name", "births_kind")


def load_rows(
    opened: OpenedFile, layout: Layout, others: Collection[int], inventory: Inventory, number: int
) -> None:
    """Loads the labels, the values and the `others` of the file with this number."""
    scratch = inventory.scratch
    labels = {column for field in layout.fields.values() for column in field.columns} | {*others}
    columns = sorted({0, *labels, *(values.column for values in layout.values)})
    rows = _store(opened, layout, columns)
    if last_line := opened.source.last_row or layout.last_line:
        rows += f" and line <= {last_line}"
    elif begin := _find_notes(rows, layout, columns, inventory):
        rows += f" and line < {begin}"
        inventory.note(f"the notes from line {begin} on are skipped.", number)
    lines, count = scratch.sample(f"select line from {rows} and surplus", SHOWN_PROBLEMS)
    cause = (
        f"more cells than the header has. A '{opened.table.separator}' within a name or a number "
        "needs quotation marks around it."
    )
    inventory.report([f"{inventory.place(number, line)}: {cause}" for (line,) in lines], count)
    if count:
        rows += " and not surplus"
    cells = {n: f"c{n}" for n in columns}
    needed = (field for name, field in layout.fields.items() if name not in MAY_BE_EMPTY)
    keys = {column for field in needed for column in field.columns}
    blank = " or ".join(f"c{n} = ''" for n in keys)
    if opened.source.fill_down:
        cells |= {
            n: _filled_down(n, {m for m in keys if m < n and n in keys}, True) for n in labels
        }
    elif keys and scratch.count(f"{rows} and ({blank})"):
        cells |= {n: _filled_down(n, labels, False) for n in keys}
    named = ", ".join(f"{cell} as c{n}" for n, cell in cells.items())
    scratch.view("ingest_raw", f"select line, {named} from {rows}")


def _filled_down(column: int, beside: set[int], fill_down: bool) -> str:
    """An empty label `beside` a 'Total' is a total too. Others may repeat the one above."""
    above = f"last_value(nullif(trim(c{column}), '') ignore nulls) over (order by line)"
    total = " or ".join(f"regexp_full_match(trim(c{n}), '(?i)(grand )?totals?')" for n in beside)
    return f"""case when trim(c{column}) <> '' then c{column} when {total or "false"} then 'total'
        else coalesce({above if fill_down else "null"}, '') end"""


def _store(opened: OpenedFile, layout: Layout, columns: list[int]) -> str:
    """Fills `ingest_file`, and gives the `from` and `where` of its rows that are not blank."""
    table, scratch = opened.table, opened.table.scratch
    first_line = opened.source.first_row or layout.first_line
    width = max(len(layout.header.cells), columns[-1] + 1)
    named = max([*columns, *(n for n, cell in enumerate(layout.header.cells) if cell)]) + 1
    # A figure under no heading is what an unquoted 1,234 leaves behind.
    beyond = [f"c{n}" for n in range(named, width)] if table.text else []

    def cells(surplus: list[str]) -> str:
        texts = ", ".join(f"coalesce(c{column}, '') as c{column}" for column in columns)
        return f"{texts}, {_any_filled(surplus)} as surplus" if surplus else texts

    def filled(line: str, surplus: bool) -> str:
        names = [f"c{column}" for column in columns]
        # Only a row whose first cell is empty, or begins with a space, can be blank.
        blanks = scratch.count(f"ingest_file where {names[0]} < '!'")
        rows = f"(select {line}*{'' if surplus else ', false as surplus'} from ingest_file)"
        return f"{rows} where {_any_filled(names) if blanks else 'true'}"

    def in_parallel(reader: str) -> str:
        scratch.table("ingest_file", f"select {cells(beyond)} from {reader}")
        first_row = scratch.rows("select min(rowid) from ingest_file")[0][0] or 0
        return filled(f"(rowid - {first_row - first_line})::integer as line, ", bool(beyond))

    ((in_order,),) = scratch.rows("select current_setting('preserve_insertion_order')")
    whole = in_order and not layout.only
    if whole and (lenient := table.lenient_reader(first_line, width)):
        reader, lines = lenient
        rows = in_parallel(reader)
        if scratch.count("ingest_file") == lines:
            return rows
    relation = table.relation(first_line, width)
    if whole and relation.direct:
        return in_parallel(relation.direct)
    only = "true"
    if layout.only:
        only = "coalesce(try_cast(c{0} as integer), {1}) = {1}".format(*layout.only)
    beyond += [] if relation.direct else ["surplus"]
    query = f"select line, {cells(beyond)} from {relation.numbered} where {only}"
    scratch.table("ingest_file", query)
    return filled("", bool(beyond))


def _any_filled(cells: list[str]) -> str:
    # Most rows are settled by their first character, which spares trimming them.
    return f"if({cells[0]} >= '!', true, trim(concat({', '.join(cells)})) <> '')"


def _find_notes(rows: str, layout: Layout, columns: list[int], inventory: Inventory) -> int | None:
    last = inventory.scratch.rows(f"select max(line) from {rows}")[0][0] or 0
    names = ", ".join(f"c{column}" for column in columns)
    query = f"select line, {names} from {rows} and line > {last - LONGEST_NOTES} order by line"
    tail = []
    for line, *texts in inventory.scratch.rows(query):
        cells = dict(zip(columns, texts, strict=True))
        tail.append(Row(line, [cells.get(n, "").strip() for n in range(columns[-1] + 1)]))
    if any("Query Parameters:" in row.cells for row in tail) and not layout.last_line:
        layout.warnings.append(
            "the notes of this CDC WONDER export are not read, so check its period and limits. "
            "Without columns and across, they would be."
        )
    begin = first_note_line(tail, [values.column for values in layout.values], len(layout.fields))
    # Scripts without spaces show a sentence by its punctuation.
    for row in reversed([row for row in tail if not begin or row.line < begin]):
        if any(row.cells[1:]) or not SENTENCE.search(row.cells[0]) or len(columns) == 1:
            break
        begin = row.line
    return begin
