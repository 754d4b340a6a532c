"""Loads the columns that a layout uses, without blank rows or footnotes, and groups the rows."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from netmig.ingest.extract.labels import LabelledRows, LabelReader
from netmig.ingest.files.table import Row
from netmig.ingest.layouts.layout import Layout
from netmig.ingest.parse.headings import first_note_line
from netmig.ingest.queries import Query, TempTable
from netmig.ingest.scratch import Scratch

LONGEST_NOTES = 500
SENTENCE = re.compile(r"[：。、，※]|^\(?注|[^\W\d]:\s*\S")
MAY_BE_EMPTY = ("area_name", "births_kind")


class RowGroups:
    """Rows grouped by their cells in some columns, so that each group is parsed once."""

    def __init__(self, scratch: Scratch, rows: Query, columns: Sequence[int]) -> None:
        self.rows, self._scratch, self._names = rows, scratch, [f"c{n}" for n in columns]
        counts = rows.grouped(", ".join(["min(line)", "count(*) as size", *self._names]))
        self._listed = counts.where("size > 0").rows()
        # In the order of the file.
        self.all = [
            LabelledRows(number, line, size, dict(zip(columns, map(str.strip, texts), strict=True)))
            for number, (line, size, *texts) in enumerate(self._listed)
        ]

    def within(self, rows: Query, groups: Mapping[int, int] | set[int], column: str = "") -> Query:
        """Those of some rows of the file that are in these groups, with a number for each group."""
        given = groups if isinstance(groups, Mapping) else dict.fromkeys(groups, 0)
        columns = ", ".join([column or "id", *(f"{name} varchar" for name in self._names)])
        listed = self._scratch.put(columns, [(given[n], *self._listed[n][2:]) for n in given])
        return rows.join(listed, self._names, "inner" if column else "semi")


@contextmanager
def loaded_rows(file: LabelReader, values: Sequence[int]) -> Iterator[Query]:
    """A file's rows, with the columns of its labels, its filters and these values as c0, c1..."""
    source, layout, inventory = file.opened.source, file.layout, file.inventory
    labels = {column for field in layout.fields.values() for column in field.columns}
    labels |= {rule.column for rule in file.filters if rule.column is not None}
    needed = (field for name, field in layout.fields.items() if name not in MAY_BE_EMPTY)
    keys = {column for field in needed for column in field.columns}
    columns = sorted({0, *labels, *values})
    stored, rows = _load(file, columns)
    # Only a row whose first cell is empty, or begins with a space, can be blank.
    blank = " or ".join(["false", *(f"c{n} = ''" for n in keys)])
    last, may_be_blank, lacks_labels, overflows = rows.row(
        f"max(line), bool_or(c0 < '!'), bool_or({blank}), bool_or(surplus)"
    )
    if may_be_blank:
        rows = rows.where(_any_filled([f"c{column}" for column in columns]))
        (last,) = rows.row("max(line)")
    if last_line := source.last_row or layout.last_line:
        rows = rows.where("line <= $last", last=last_line)
    elif last and (begin := _find_notes(rows, last, layout, columns, values)):
        rows = rows.where("line < $begin", begin=begin)
        inventory.note(f"the notes from line {begin} on are skipped.", file.file_number)
    if overflows:
        inventory.refuse(
            rows.where("surplus").select("$file as file_number, line", file=file.file_number),
            lambda _: (
                f"more cells than the header has. A '{file.opened.table.separator}' within a "
                "name or a number needs quotation marks around it."
            ),
        )
        rows = rows.where("not surplus")
    filled = {}
    if source.fill_down:
        filled = {
            n: _filled_down(n, {m for m in keys if m < n and n in keys}, True) for n in labels
        }
    elif lacks_labels and not file.opened.table.cube and rows.where(blank).count():
        filled = {n: _filled_down(n, labels, False) for n in keys}
    replaced = ", ".join(f"{cell} as c{n}" for n, cell in filled.items())
    yield rows.select(f"* replace ({replaced})") if filled else rows
    stored.drop()


def _filled_down(column: int, beside: set[int], fill_down: bool) -> str:
    """An empty label `beside` a 'Total' is a total too. Others may repeat the one above."""
    above = f"last_value(nullif(trim(c{column}), '') ignore nulls) over (order by line)"
    total = " or ".join(f"regexp_full_match(trim(c{n}), '(?i)(grand )?totals?')" for n in beside)
    return f"""case when trim(c{column}) <> '' then c{column} when {total or "false"} then 'total'
        else coalesce({above if fill_down else "null"}, '') end"""


def _load(file: LabelReader, columns: list[int]) -> tuple[TempTable, Query]:
    """The stored columns, and their rows with a `line` and whether they have `surplus` cells."""
    table, layout, scratch = file.opened.table, file.layout, file.inventory.scratch
    first_line = file.opened.source.first_row or layout.first_line
    width = max(len(layout.header.cells), columns[-1] + 1)
    named = max([*columns, *(n for n, cell in enumerate(layout.header.cells) if cell)]) + 1
    # A figure under no heading is what an unquoted 1,234 leaves behind.
    beyond = [f"c{n}" for n in range(named, width)] if table.text else []
    texts = ", ".join(f"coalesce(c{column}, '') as c{column}" for column in columns)
    if table.text and not layout.only and (reader := table.quick_reader(first_line, width)):
        cells = f"{texts}, {_any_filled(beyond) if beyond else 'false'} as surplus"
        stored = scratch.sql(f"select {cells} from {reader}").store()
        count, first, in_order = stored.row(
            "count(*), min(rowid), current_setting('preserve_insertion_order')"
        )
        # With a row for each line, the order in which they were stored gives their lines.
        if in_order and count == table.text.lines - first_line + 1 > 0:
            return stored, stored.select("(rowid - $n)::integer as line, *", n=first - first_line)
        stored.drop()
    only = (
        "coalesce(try_cast(c{0} as integer), {1}) = {1}".format(*layout.only)
        if layout.only
        else "true"
    )
    cells = f"line, {texts}, {_any_filled([*beyond, 'surplus'])} as surplus"
    numbered = table.relation(first_line, width).numbered
    stored = scratch.sql(f"select {cells} from {numbered} where {only}").store()
    return stored, stored


def _any_filled(cells: list[str]) -> str:
    # Most rows are settled by their first character, which spares trimming them.
    return f"if({cells[0]} >= '!', true, trim(concat({', '.join(cells)})) <> '')"


def _find_notes(
    rows: Query, last: int, layout: Layout, columns: list[int], values: Sequence[int]
) -> int | None:
    names = ", ".join(f"c{column}" for column in columns)
    ending = rows.where("line > $start", start=last - LONGEST_NOTES)
    tail = []
    for line, *texts in ending.select(f"line, {names}").rows():
        cells = dict(zip(columns, texts, strict=True))
        tail.append(Row(line, [cells.get(n, "").strip() for n in range(columns[-1] + 1)]))
    if any("Query Parameters:" in row.cells for row in tail) and not layout.last_line:
        layout.warnings.append(
            "the notes of this CDC WONDER export are not read, so check its period and limits. "
            "Without columns and across, they would be."
        )
    begin = first_note_line(tail, values, len(layout.fields))
    # Scripts without spaces show a sentence by its punctuation.
    for row in reversed([row for row in tail if not begin or row.line < begin]):
        if any(row.cells[1:]) or not SENTENCE.search(row.cells[0]) or len(columns) == 1:
            break
        begin = row.line
    return begin
