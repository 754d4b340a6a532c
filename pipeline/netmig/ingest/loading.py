"""Offers the columns that a plan uses as `ingest_raw`, without blank rows or the notes below."""

from collections.abc import Collection

from netmig.errors import SHOWN_PROBLEMS
from netmig.ingest.headers import notes_begin
from netmig.ingest.ledger import Ledger
from netmig.ingest.plan import Plan, Task
from netmig.ingest.table import Row

LONGEST_NOTES = 500
MAY_BE_EMPTY = ("area_name", "births_kind")


def load_rows(task: Task, plan: Plan, others: Collection[int], ledger: Ledger, number: int) -> None:
    """Loads the labels, the values and the `others` of the file with this number."""
    scratch = ledger.scratch
    labels = {column for field in plan.fields.values() for column in field.columns} | {*others}
    columns = sorted({0, *labels, *(values.column for values in plan.values)})
    rows = _store(task, plan, columns)
    if last_line := task.source.last_row or plan.last_line:
        rows += f" and line <= {last_line}"
    elif begin := _find_notes(rows, plan, columns, ledger):
        rows += f" and line < {begin}"
        ledger.note(f"the notes from line {begin} on are skipped.", number)
    lines, count = scratch.sample(f"select line from {rows} and surplus", SHOWN_PROBLEMS)
    cause = (
        f"more cells than the header has. A '{task.table.separator}' within a name or a number "
        "needs quotation marks around it."
    )
    ledger.report([f"{ledger.place(number, line)}: {cause}" for (line,) in lines], count)
    if count:
        rows += " and not surplus"
    cells = {n: f"c{n}" for n in columns}
    needed = (field for name, field in plan.fields.items() if name not in MAY_BE_EMPTY)
    keys = {column for field in needed for column in field.columns}
    blank = " or ".join(f"c{n} = ''" for n in keys)
    if task.source.fill_down:
        cells |= {n: _completed(n, {m for m in keys if m < n and n in keys}, True) for n in labels}
    elif keys and scratch.count(f"{rows} and ({blank})"):
        cells |= {n: _completed(n, labels, False) for n in keys}
    named = ", ".join(f"{cell} as c{n}" for n, cell in cells.items())
    scratch.view("ingest_raw", f"select line, {named} from {rows}")


def _completed(column: int, beside: set[int], fill_down: bool) -> str:
    """An empty label `beside` a 'Total' is a total too. Others may repeat the one above."""
    above = f"last_value(nullif(trim(c{column}), '') ignore nulls) over (order by line)"
    total = " or ".join(f"regexp_full_match(trim(c{n}), '(?i)(grand )?totals?')" for n in beside)
    return f"""case when trim(c{column}) <> '' then c{column} when {total or "false"} then 'total'
        else coalesce({above if fill_down else "null"}, '') end"""


def _store(task: Task, plan: Plan, columns: list[int]) -> str:
    """Fills `ingest_file`, and gives the `from` and `where` of its rows that are not blank."""
    scratch = task.table.scratch
    first_line = task.source.first_row or plan.first_line
    width = max(len(plan.header.cells), columns[-1] + 1)
    relation = task.table.relation(first_line, width)
    named = max([*columns, *(n for n, cell in enumerate(plan.header.cells) if cell)]) + 1
    # A figure under no heading is what an unquoted 1,234 leaves behind.
    beyond = [f"c{n}" for n in range(named, width)] if task.table.text else []
    beyond += [] if relation.direct else ["surplus"]
    cells = [f"coalesce(c{column}, '') as c{column}" for column in columns]
    cells.append(f"{_any_filled(beyond)} as surplus")
    cells.append(f"{_any_filled([f'c{column}' for column in columns])} as filled")
    ((in_order,),) = scratch.rows("select current_setting('preserve_insertion_order')")
    if relation.direct and in_order and not plan.only:
        scratch.table("ingest_file", f"select {', '.join(cells)} from {relation.direct}")
        first_row = scratch.rows("select min(rowid) from ingest_file")[0][0] or 0
        line = f"(rowid - {first_row - first_line})::integer as line"
        return f"(select {line}, * from ingest_file) where filled"
    only = "true"
    if plan.only:
        only = "coalesce(try_cast(c{0} as integer), {1}) = {1}".format(*plan.only)
    query = f"select line, {', '.join(cells)} from {relation.numbered} where {only}"
    scratch.table("ingest_file", query)
    return "ingest_file where filled"


def _any_filled(cells: list[str]) -> str:
    if not cells:
        return "false"
    # Most rows are settled by their first character, which spares trimming them.
    return f"if({cells[0]} >= '!', true, trim(concat({', '.join(cells)})) <> '')"


def _find_notes(rows: str, plan: Plan, columns: list[int], ledger: Ledger) -> int | None:
    last = ledger.scratch.rows(f"select max(line) from {rows}")[0][0] or 0
    names = ", ".join(f"c{column}" for column in columns)
    query = f"select line, {names} from {rows} and line > {last - LONGEST_NOTES} order by line"
    tail = []
    for line, *texts in ledger.scratch.rows(query):
        cells = dict(zip(columns, texts, strict=True))
        tail.append(Row(line, [cells.get(n, "").strip() for n in range(columns[-1] + 1)]))
    if any("Query Parameters:" in row.cells for row in tail) and not plan.last_line:
        plan.warnings.append(
            "the notes of this CDC WONDER export are not read, so check its period and limits. "
            "Without columns and across, they would be."
        )
    return notes_begin(tail, [values.column for values in plan.values], len(plan.fields))
