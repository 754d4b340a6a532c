"""Loads the columns that a plan uses into `ingest_raw`, without blank rows or the notes below."""

from collections.abc import Collection

from netmig.errors import SHOWN_PROBLEMS
from netmig.ingest.headers import notes_begin
from netmig.ingest.ledger import Ledger
from netmig.ingest.plan import Plan, Task
from netmig.ingest.table import Row

LONGEST_NOTES = 500


def load_rows(task: Task, plan: Plan, others: Collection[int], ledger: Ledger, number: int) -> None:
    """Loads the labels, the values and the `others` of the file with this number."""
    scratch, source = ledger.scratch, task.source
    labels = {column for field in plan.fields.values() for column in field.columns} | {*others}
    columns = sorted({0, *labels, *(values.column for values in plan.values)})
    width = max(len(plan.header.cells), columns[-1] + 1)
    named = max([*columns, *(n for n, cell in enumerate(plan.header.cells) if cell)]) + 1
    # A figure under no heading is what an unquoted 1,234 leaves behind.
    unnamed = [f"c{n}" for n in range(named, width)] if task.table.text else []
    conditions = ["(" + " or ".join(f"trim(c{column}) <> ''" for column in columns) + ")"]
    if last_line := source.last_row or plan.last_line:
        conditions.append(f"line <= {last_line}")
    if plan.only:
        column, code = plan.only
        conditions.append(f"coalesce(try_cast(c{column} as integer), {code}) = {code}")
    cells = ", ".join(f"coalesce(c{column}, '') as c{column}" for column in columns)
    scratch.table(
        "ingest_raw",
        f"""select line, trim(concat({", ".join(["surplus", *unnamed])})) <> '' as surplus, {cells}
        from {task.table.relation(source.first_row or plan.first_line, width)}
        where {" and ".join(conditions)}""",
    )
    if not last_line:
        _drop_notes(plan, columns, ledger, number)
    rows, count = scratch.sample("select line from ingest_raw where surplus", SHOWN_PROBLEMS)
    cause = (
        f"more cells than the header has. A '{task.table.separator}' within a name or a number "
        "needs quotation marks around it."
    )
    ledger.report([f"{ledger.place(number, line)}: {cause}" for (line,) in rows], count)
    if count:
        scratch.rows("delete from ingest_raw where surplus")
    if source.fill_down and labels:
        filled = ", ".join(
            f"coalesce(last_value(nullif(trim(c{n}), '') ignore nulls) over above, '') as c{n}"
            for n in labels
        )
        scratch.table(
            "ingest_raw",
            f"select * replace ({filled}) from ingest_raw window above as (order by line)",
        )


def _drop_notes(plan: Plan, columns: list[int], ledger: Ledger, number: int) -> None:
    last = ledger.scratch.rows("select max(line) from ingest_raw")[0][0] or 0
    tail = []
    query = f"select * from ingest_raw where line > {last - LONGEST_NOTES} order by line"
    for line, _, *texts in ledger.scratch.rows(query):
        cells = dict(zip(columns, texts, strict=True))
        tail.append(Row(line, [cells.get(n, "").strip() for n in range(columns[-1] + 1)]))
    values = [values.column for values in plan.values]
    if begin := notes_begin(tail, values, len(plan.fields)):
        ledger.scratch.rows(f"delete from ingest_raw where line >= {begin}")
        ledger.note(f"the notes from line {begin} on are skipped.", number)
