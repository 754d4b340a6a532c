"""Reads the inputs that list areas and hold no counts: regions, and changes of boundaries."""

from collections.abc import Callable, Iterator
from typing import Any

from netmig.errors import InputError, cause_of, listing, suggestion
from netmig.ingest.contract import STAGED_COLUMNS
from netmig.ingest.extract.filters import filters_for, unmatched
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.files.containers import open_table
from netmig.ingest.files.table import Row
from netmig.ingest.layouts import us_regions
from netmig.ingest.layouts.layout import Field, Layout, OpenedFile
from netmig.ingest.parse.area_codes import padded
from netmig.ingest.parse.dates import parse_date
from netmig.ingest.parse.headings import column_named, find_columns, first_note_line
from netmig.ingest.parse.numbers import Gap, parse_number
from netmig.ingest.parse.text import counted, fold, parse_code, same_label, tidy

# The columns that each input must have.
GEOGRAPHIES = {"regions": ("scheme", "region", "area"), "area_changes": ("from_area", "to_area")}
CODES = ("area", "from_area", "to_area")

Record = dict[str, Any]


def read_geography(inventory: Inventory) -> None:
    """Stages `regions` or `area_changes`."""
    role = inventory.request.role
    records: list[Record] = []
    for number, file in enumerate(inventory.request.files):
        try:
            opened = OpenedFile(
                open_table(file, role, inventory.scratch), file.source, inventory.request
            )
            layouts = (role == "regions" and us_regions.recognise(opened)) or [_plain(opened)]
            found = [
                record
                for layout in layouts
                for record in _records(opened, layout, inventory, number)
            ]
        except InputError as error:
            inventory.report([str(error)])
            continue
        if not found and not inventory.problems:
            inventory.report([f"{file.name}: has no rows under its header."])
        codes = {record[name] for record in found for name in CODES if name in record}
        whole = padded(codes, file.source.area_digits, layouts[0].us_codes)
        for record in found:
            record |= {n: whole.get(record[n], record[n]) for n in CODES if n in record}
            if scheme := record.get("scheme"):
                record["scheme"] = inventory.spellings.setdefault(("scheme", fold(scheme)), scheme)
        records += found
        inventory.reading.layouts.append(layouts[0].name)
        inventory.reading.us_counties |= layouts[0].us_codes
        for text in [*opened.table.notes, *(note for layout in layouts for note in layout.notes)]:
            inventory.note(text, number)
        for text in opened.table.warnings:
            inventory.warn(text, number)
    records = _check_unique(records, inventory)
    inventory.stop_on_problems()
    columns = STAGED_COLUMNS[role]
    inventory.scratch.put("ingest_listed", columns, [[*map(r.get, columns)] for r in records])
    inventory.scratch.view(f"staged_{role}", "from ingest_listed")
    inventory.reading.tables = [role]


def _plain(opened: OpenedFile) -> Layout:
    source, role = opened.source, opened.request.role
    names = list(STAGED_COLUMNS[role])[2:]
    for name in [*source.columns, *source.constants]:
        if name not in names:
            raise opened.refusal(
                f"{role} has {listing(names)}, not '{name}'.{suggestion(name, names)}"
            )
    refusals = []
    for row in [opened.table.row(source.header_row)] if source.header_row else opened.table.head:
        try:
            stated = {
                name: tuple(column_named(row, column, opened.table.name) for column in columns)
                for name, columns in source.columns.items()
            }
            taken = [column for columns in stated.values() for column in columns]
            rest = [n for n in names if n not in stated and n not in source.constants]
            stated |= {
                n: (c,) for n, c in find_columns(row, rest, taken, opened.table.name).items()
            }
        except InputError as refusal:
            refusals.append((sum(map(bool, row.cells)) / 1000, refusal))
            continue
        lacking = [n for n in GEOGRAPHIES[role] if n not in stated and n not in source.constants]
        if not lacking:
            fields = {name: Field(columns) for name, columns in stated.items()}
            return Layout("plain table", row, row.line + 1, fields, [], dict(source.constants))
        cause = (
            f"no column for {' or '.join(lacking)} among {listing(filter(None, row.cells))}. "
            "Rename one, or use columns or constants."
        )
        refusals.append((len(stated), opened.refusal(cause, row.line)))
    raise max(refusals, key=lambda pair: pair[0])[1]


def _rows(opened: OpenedFile, layout: Layout) -> list[Row]:
    rows = list(opened.table.rows(opened.source.first_row or layout.first_line))
    if last := opened.source.last_row:
        return [row for row in rows if row.line <= last]
    width = len(layout.fields)
    full = [n for n, row in enumerate(rows) if sum(map(bool, row.cells)) >= max(width, 2)]
    # A credit with commas in it fills several cells, so the last full rows are looked at too.
    tail = rows[max(full, default=0) :]
    if begin := first_note_line(tail, [], width):
        layout.notes.append(f"the notes from line {begin} on are skipped.")
    return [row for row in rows if not begin or row.line < begin]


def _records(
    opened: OpenedFile, layout: Layout, inventory: Inventory, number: int
) -> Iterator[Record]:
    source, width = opened.source, len(layout.header.cells)
    filters = filters_for(opened, layout)
    parsers: dict[str, Callable[[str], object]] = {
        "date": lambda text: parse_date(text, source.dates, serials=True),
        "weight": lambda text: _weight(text, source.decimal, source.unit),
        "region_name": tidy,
    }
    above: dict[int, str] = {}
    skipped: dict[str, int] = {}
    for row in _rows(opened, layout):
        place = inventory.place(number, row.line)
        if opened.table.text and any(row.cells[width:]):
            inventory.report([f"{place}: more cells than the header has. Quote names with commas."])
            continue
        cells = {column: row.at(column) or above.get(column, "") for column in range(width)}
        above = cells if source.fill_down else {}
        record: Record = {"file_number": number, "line": row.line}
        text: str | None = ""
        try:
            texts = dict(layout.constants)
            for name, field in layout.fields.items():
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
            inventory.report([cause_of(error).framed(f"{place}: '{text}' ", ".")])
            continue
        if empty := [name for name in GEOGRAPHIES[opened.request.role] if not record[name]]:
            inventory.report([f"{place}: {empty[0]} is empty. Fill it in."])
        else:
            yield record
    layout.notes += [
        f"skipped: {what} ({counted(count, 'row')})." for what, count in skipped.items()
    ]
    inventory.report(
        [f"{inventory.place(number)}: {words}" for kept, words in unmatched(filters) if kept]
    )


def _weight(text: str, decimal: str | None, unit: float) -> float:
    # Weights are shares, so a comma in one is not a thousands separator.
    weight = parse_number(text, decimal or ("," if "," in text else "."))
    if isinstance(weight, Gap) or weight < 0:
        raise ValueError("is not a weight. Give the share that moves, or leave it empty")
    return weight * unit


def _check_unique(records: list[Record], inventory: Inventory) -> list[Record]:
    """Check that an area has one region in each scheme, and that a change has one weight."""
    regions = inventory.request.role == "regions"
    keys, value = (("scheme", "area"), "region") if regions else ((*CODES[1:], "date"), "weight")
    first: dict[tuple[object, ...], Record] = {}
    for record in records:
        earlier = first.setdefault(tuple(map(record.get, keys)), record)
        if earlier.get(value) != record.get(value):
            here, there = (inventory.place(r["file_number"], r["line"]) for r in (record, earlier))
            what = ", ".join(f"{key} {record[key]}" for key in keys if record.get(key))
            inventory.report(
                [
                    f"{here}: {what} has {value} {record.get(value)} here and "
                    f"{earlier.get(value)} at {there}. Keep one."
                ]
            )
    if repeats := len(records) - len(first):
        inventory.note(f"{counted(repeats, 'exact duplicate')} left out.")
    return list(first.values())
