"""Reads the inputs that list areas and hold no counts: regions, and changes of boundaries."""

from collections.abc import Callable, Iterator
from typing import Any

from netmig.errors import InputError, listing, suggestion
from netmig.ingest.area_codes import padded
from netmig.ingest.containers import open_table
from netmig.ingest.contract import STAGED_COLUMNS
from netmig.ingest.headers import column_named, find_columns, notes_begin
from netmig.ingest.labels import counted, fold, parse_code, parse_date, same_label, tidy
from netmig.ingest.layouts import us_regions
from netmig.ingest.ledger import Ledger
from netmig.ingest.numbers import Gap, parse_number
from netmig.ingest.plan import Field, Plan, Task
from netmig.ingest.selection import filters_for, unmatched
from netmig.ingest.table import Row

# The columns that each input must have.
GEOGRAPHIES = {"regions": ("scheme", "region", "area"), "area_changes": ("from_area", "to_area")}
CODES = ("area", "from_area", "to_area")

Record = dict[str, Any]


def read_geography(ledger: Ledger) -> None:
    """Stages `regions` or `area_changes`."""
    role = ledger.request.role
    records: list[Record] = []
    for number, file in enumerate(ledger.request.files):
        try:
            task = Task(open_table(file, role, ledger.scratch), file.source, ledger.request)
            plans = (role == "regions" and us_regions.plans(task)) or [_plain(task)]
            found = [record for plan in plans for record in _records(task, plan, ledger, number)]
        except InputError as error:
            ledger.report([str(error)])
            continue
        if not found and not ledger.problems:
            ledger.report([f"{file.name}: has no rows under its header."])
        codes = {record[name] for record in found for name in CODES if name in record}
        whole = padded(codes, file.source.area_digits, plans[0].us_codes)
        for record in found:
            record |= {n: whole.get(record[n], record[n]) for n in CODES if n in record}
            if scheme := record.get("scheme"):
                record["scheme"] = ledger.spellings.setdefault(("scheme", fold(scheme)), scheme)
        records += found
        ledger.reading.layouts.append(plans[0].layout)
        ledger.reading.us_counties |= plans[0].us_codes
        for text in [*task.table.notes, *(note for plan in plans for note in plan.notes)]:
            ledger.note(text, number)
        for text in task.table.warnings:
            ledger.warn(text, number)
    records = _once_each(records, ledger)
    ledger.stop_on_problems()
    columns = STAGED_COLUMNS[role]
    ledger.scratch.put("ingest_listed", columns, [[*map(r.get, columns)] for r in records])
    ledger.scratch.view(f"staged_{role}", "from ingest_listed")
    ledger.reading.tables = [role]


def _plain(task: Task) -> Plan:
    source, role = task.source, task.request.role
    names = list(STAGED_COLUMNS[role])[2:]
    for name in [*source.columns, *source.constants]:
        if name not in names:
            raise task.refusal(
                f"{role} has {listing(names)}, not '{name}'.{suggestion(name, names)}"
            )
    refusals = []
    for row in [task.table.row(source.header_row)] if source.header_row else task.table.head:
        try:
            stated = {
                name: tuple(column_named(row, column, task.table.name) for column in columns)
                for name, columns in source.columns.items()
            }
            taken = [column for columns in stated.values() for column in columns]
            rest = [n for n in names if n not in stated and n not in source.constants]
            stated |= {n: (c,) for n, c in find_columns(row, rest, taken, task.table.name).items()}
        except InputError as refusal:
            refusals.append((sum(map(bool, row.cells)) / 1000, refusal))
            continue
        lacking = [n for n in GEOGRAPHIES[role] if n not in stated and n not in source.constants]
        if not lacking:
            fields = {name: Field(columns) for name, columns in stated.items()}
            return Plan("plain table", row, row.line + 1, fields, [], dict(source.constants))
        cause = (
            f"no column for {' or '.join(lacking)} among {listing(filter(None, row.cells))}. "
            "Rename one, or use columns or constants."
        )
        refusals.append((len(stated), task.refusal(cause, row.line)))
    raise max(refusals, key=lambda pair: pair[0])[1]


def _rows(task: Task, plan: Plan) -> list[Row]:
    rows = list(task.table.rows(task.source.first_row or plan.first_line))
    if last := task.source.last_row:
        return [row for row in rows if row.line <= last]
    width = len(plan.fields)
    full = [n for n, row in enumerate(rows) if sum(map(bool, row.cells)) >= max(width, 2)]
    # A credit with commas in it fills several cells, so the last full rows are looked at too.
    tail = rows[max(full, default=0) :]
    if begin := notes_begin(tail, [], width):
        plan.notes.append(f"the notes from line {begin} on are skipped.")
    return [row for row in rows if not begin or row.line < begin]


def _records(task: Task, plan: Plan, ledger: Ledger, number: int) -> Iterator[Record]:
    source, width = task.source, len(plan.header.cells)
    filters = filters_for(task, plan)
    parsers: dict[str, Callable[[str], object]] = {
        "date": lambda text: parse_date(text, source.dates),
        "weight": lambda text: _weight(text, source.decimal, source.unit),
        "region_name": tidy,
    }
    above: dict[int, str] = {}
    skipped: dict[str, int] = {}
    for row in _rows(task, plan):
        place = ledger.place(number, row.line)
        if task.table.text and any(row.cells[width:]):
            ledger.report([f"{place}: more cells than the header has. Quote names with commas."])
            continue
        cells = {column: row.at(column) or above.get(column, "") for column in range(width)}
        above = cells if source.fill_down else {}
        record: Record = {"file_number": number, "line": row.line}
        text: str | None = ""
        try:
            texts = dict(plan.constants)
            for name, field in plan.fields.items():
                text = " ".join(cells[column] for column in field.columns)
                if (text := field.label(cells)) is None:
                    skipped[field.skips] = skipped.get(field.skips, 0) + 1
                    break
                meanings = source.labels.get(name, {}).items()
                texts[name] = next((new for old, new in meanings if same_label(old, text)), text)
            if text is None or not all([rule.passes(texts, cells) for rule in filters]):  # noqa: C419
                continue
            for name, text in texts.items():
                record[name] = parsers.get(name, parse_code)(text) if text else None
        except ValueError as error:
            ledger.report([f"{place}: '{text}' {error}."])
            continue
        if empty := [name for name in GEOGRAPHIES[task.request.role] if not record[name]]:
            ledger.report([f"{place}: {empty[0]} is empty. Fill it in."])
        else:
            yield record
    plan.notes += [f"skipped: {what} ({counted(count, 'row')})." for what, count in skipped.items()]
    ledger.report(
        [f"{ledger.place(number)}: {words}" for kept, words in unmatched(filters) if kept]
    )


def _weight(text: str, decimal: str | None, unit: float) -> float:
    # Weights are shares, so a comma in one marks no thousands.
    weight = parse_number(text, decimal or ("," if "," in text else "."))
    if isinstance(weight, Gap) or weight < 0:
        raise ValueError("is not a weight. Give the share that moves, or leave it empty")
    return weight * unit


def _once_each(records: list[Record], ledger: Ledger) -> list[Record]:
    """An area has one region in a scheme, and a change has one weight."""
    regions = ledger.request.role == "regions"
    keys, value = (("scheme", "area"), "region") if regions else ((*CODES[1:], "date"), "weight")
    first: dict[tuple[object, ...], Record] = {}
    for record in records:
        earlier = first.setdefault(tuple(map(record.get, keys)), record)
        if earlier.get(value) != record.get(value):
            here, there = (ledger.place(r["file_number"], r["line"]) for r in (record, earlier))
            what = ", ".join(f"{key} {record[key]}" for key in keys if record.get(key))
            ledger.report(
                [
                    f"{here}: {what} has {value} {record.get(value)} here and "
                    f"{earlier.get(value)} at {there}. Keep one."
                ]
            )
    if repeats := len(records) - len(first):
        ledger.note(f"{counted(repeats, 'exact duplicate')} left out.")
    return list(first.values())
