"""Loads the columns that a layout uses, without blank rows or footnotes, and groups the rows."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager

from netmig.errors import SHOWN_PROBLEMS
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.extract.labelled import LabelledRows
from netmig.ingest.files.table import Row
from netmig.ingest.layouts.layout import Layout, OpenedFile
from netmig.ingest.parse.headings import first_note_line
from netmig.ingest.queries import Query, TempTable
from netmig.ingest.scratch import Scratch

LONGEST_NOTES = 500
SENTENCE = re.compile(r"[：。、，※]|^\(?注|[^\W\d]:\s*\S")
MAY_BE_EMPTY = ("area_name", "births_kind")


class RowGroups:
    """Rows grouped by their cells in some columns, so that each group is parsed once."""

    def __init__(self, rows: Query, columns: Sequence[int]) -> None:
        self.rows, self._columns = rows, columns
        self._names = [f"c{column}" for column in columns]
        counts = rows.grouped(", ".join(["min(line) as line", "count(*) as size", *self._names]))
        numbered = counts.where("size > 0").select("*, (row_number() over ())::integer as id")
        self._groups = numbered.store()
        self._listed = self._groups.rows()

    def __iter__(self) -> Iterator[tuple[LabelledRows, dict[int, str]]]:
        """Each group with its cells, in the order of the file."""
        for line, size, *texts, number in self._listed:
            cells = dict(zip(self._columns, map(str.strip, texts), strict=True))
            yield LabelledRows(number, line, size, {}), cells

    def __len__(self) -> int:
        """The number of groups."""
        return len(self._listed)

    def rows_in(self, rows: Query, numbers: Collection[int]) -> Query:
        """Those of some rows of the same file that belong to these groups."""
        return rows.join(self._groups.among("id", numbers), self._names, "semi")

    def rows_outside(self, numbers: Collection[int]) -> Query:
        """The rows of the other groups."""
        return self.rows.join(self._groups.among("id", numbers), self._names, "anti")

    def with_group(self, rows: Query, column: str) -> Query:
        """Rows of the same file, each with the number of its group."""
        return rows.join(
            self._groups.select(", ".join([f"id as {column}", *self._names])), self._names
        )

    def attach(self, rows: Query, attributes: Query) -> Query:
        """Rows of the same file, each with the attributes that are given for its group's `id`."""
        known = self._groups.join(attributes, ["id"]).select("* exclude (id, line, size)")
        return rows.join(known.store(), self._names)


@contextmanager
def loaded_rows(
    opened: OpenedFile, layout: Layout, others: Collection[int], inventory: Inventory, number: int
) -> Iterator[Query]:
    """The labels, the values and the `others` of the file with this number, as c0, c1 and so on."""
    labels = {column for field in layout.fields.values() for column in field.columns} | {*others}
    columns = sorted({0, *labels, *(values.column for values in layout.values)})
    stored, rows, may_overflow = _load(opened, layout, columns, inventory.scratch)
    names = [f"c{column}" for column in columns]
    # Only a row whose first cell is empty, or begins with a space, can be blank.
    if stored.where("c0 < '!'").count():
        rows = rows.where(_any_filled(names))
    if last_line := opened.source.last_row or layout.last_line:
        rows = rows.where("line <= $last", last=last_line)
    elif begin := _find_notes(rows, layout, columns):
        rows = rows.where("line < $begin", begin=begin)
        inventory.note(f"the notes from line {begin} on are skipped.", number)
    if may_overflow:
        _report_surplus(rows.where("surplus"), opened, inventory, number)
        rows = rows.where("not surplus")
    cells = {n: f"c{n}" for n in columns}
    needed = (field for name, field in layout.fields.items() if name not in MAY_BE_EMPTY)
    keys = {column for field in needed for column in field.columns}
    blank = " or ".join(f"c{n} = ''" for n in keys)
    if opened.source.fill_down:
        cells |= {
            n: _filled_down(n, {m for m in keys if m < n and n in keys}, True) for n in labels
        }
    elif keys and rows.where(blank).count():
        cells |= {n: _filled_down(n, labels, False) for n in keys}
    named = ", ".join(f"{cell} as c{n}" for n, cell in cells.items())
    yield rows.select(f"line, {named}")
    stored.drop()


def _report_surplus(rows: Query, opened: OpenedFile, inventory: Inventory, number: int) -> None:
    lines, count = rows.select("line").sample(SHOWN_PROBLEMS)
    cause = (
        f"more cells than the header has. A '{opened.table.separator}' within a name or a number "
        "needs quotation marks around it."
    )
    inventory.report([f"{inventory.place(number, line)}: {cause}" for (line,) in lines], count)


def _filled_down(column: int, beside: set[int], fill_down: bool) -> str:
    """An empty label `beside` a 'Total' is a total too. Others may repeat the one above."""
    above = f"last_value(nullif(trim(c{column}), '') ignore nulls) over (order by line)"
    total = " or ".join(f"regexp_full_match(trim(c{n}), '(?i)(grand )?totals?')" for n in beside)
    return f"""case when trim(c{column}) <> '' then c{column} when {total or "false"} then 'total'
        else coalesce({above if fill_down else "null"}, '') end"""


def _load(
    opened: OpenedFile, layout: Layout, columns: list[int], scratch: Scratch
) -> tuple[TempTable, Query, bool]:
    """The stored columns, their rows with a `line`, and whether these have a column `surplus`."""
    table = opened.table
    first_line = opened.source.first_row or layout.first_line
    width = max(len(layout.header.cells), columns[-1] + 1)
    named = max([*columns, *(n for n, cell in enumerate(layout.header.cells) if cell)]) + 1
    # A figure under no heading is what an unquoted 1,234 leaves behind.
    beyond = [f"c{n}" for n in range(named, width)] if table.text else []

    texts = ", ".join(f"coalesce(c{column}, '') as c{column}" for column in columns)

    def store(source: str, surplus: list[str], line: str = "") -> TempTable:
        cells = f"{texts}, {_any_filled(surplus)} as surplus" if surplus else texts
        return scratch.sql(f"select {line}{cells} from {source}").store()

    ((in_order,),) = scratch.rows("select current_setting('preserve_insertion_order')")
    whole = in_order and not layout.only
    if whole and (lenient := table.lenient_reader(first_line, width)):
        reader, lines = lenient
        if (stored := store(reader, beyond)).count() == lines:
            return stored, stored.numbered("line", first_line), bool(beyond)
        stored.drop()
    relation = table.relation(first_line, width)
    if whole and relation.direct:
        stored = store(relation.direct, beyond)
        return stored, stored.numbered("line", first_line), bool(beyond)
    only = "true"
    if layout.only:
        only = "coalesce(try_cast(c{0} as integer), {1}) = {1}".format(*layout.only)
    beyond += [] if relation.direct else ["surplus"]
    stored = store(f"{relation.numbered} where {only}", beyond, "line, ")
    return stored, stored, bool(beyond)


def _any_filled(cells: list[str]) -> str:
    # Most rows are settled by their first character, which spares trimming them.
    return f"if({cells[0]} >= '!', true, trim(concat({', '.join(cells)})) <> '')"


def _find_notes(rows: Query, layout: Layout, columns: list[int]) -> int | None:
    last = rows.row("max(line)")[0] or 0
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
    begin = first_note_line(tail, [values.column for values in layout.values], len(layout.fields))
    # Scripts without spaces show a sentence by its punctuation.
    for row in reversed([row for row in tail if not begin or row.line < begin]):
        if any(row.cells[1:]) or not SENTENCE.search(row.cells[0]) or len(columns) == 1:
            break
        begin = row.line
    return begin
