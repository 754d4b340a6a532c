"""Reads the inputs that list areas and hold no counts: regions, and changes of boundaries."""

import re
from collections.abc import Callable, Iterator
from functools import cache

from netmig.errors import InputError, cause_of, listing, suggestion
from netmig.ingest.contract import STAGED_COLUMNS
from netmig.ingest.extract import crosswalks
from netmig.ingest.extract.crosswalks import Record
from netmig.ingest.extract.filters import filters_for, unmatched
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.files.containers import open_table
from netmig.ingest.files.table import Row
from netmig.ingest.layouts import publishers
from netmig.ingest.layouts.layout import Field, Layout, OpenedFile
from netmig.ingest.parse.area_codes import padded
from netmig.ingest.parse.dates import parse_date
from netmig.ingest.parse.headings import column_named, find_columns, first_note_line
from netmig.ingest.parse.numbers import Gap, parse_number
from netmig.ingest.parse.text import counted, fold, parse_code, same_label, tidy

# The columns that each input must have.
GEOGRAPHIES = {"regions": ("scheme", "region", "area"), "area_changes": ("from_area", "to_area")}
CODES = ("area", "from_area", "to_area")
# Most weights are written so, and need none of the slower parser's care.
PLAIN_NUMBER = re.compile(r"[0-9]{1,14}(\.[0-9]+)?")


def read_geography(inventory: Inventory) -> None:
    """Stages `regions` or `area_changes`."""
    role = inventory.request.role
    records: list[Record] = []
    years = {}
    for number, file in enumerate(inventory.request.files):
        try:
            opened = OpenedFile(
                open_table(file, role, inventory.scratch), file.source, inventory.request
            )
            read = _read_regions if role == "regions" else _read_changes
            layouts, found = read(opened, inventory, number)
        except InputError as error:
            inventory.report([str(error)])
            continue
        if not found and not inventory.problems:
            inventory.report([f"{file.name}: has no rows under its header."])
        codes = {record[name] for record in found for name in CODES if name in record}
        if whole := padded(codes, file.source.area_digits, layouts[0].us_codes):
            for record in found:
                record |= {n: whole.get(record[n], record[n]) for n in CODES if n in record}
        records += found
        years[number] = layouts[0].boundaries
        inventory.reading.layouts.append(layouts[0].name)
        inventory.reading.us_counties |= layouts[0].us_codes
        for text in [*opened.table.notes, *(note for layout in layouts for note in layout.notes)]:
            inventory.note(text, number)
        for text in [*opened.table.warnings, *layouts[0].warnings]:
            inventory.warn(text, number)
    # Crosswalks of several decades apply one after another.
    if len(set(years.values()) - {None}) > 1:
        for record in records:
            record.setdefault("date", years[record["file_number"]])
    kept = (
        _one_region_each(records, inventory)
        if role == "regions"
        else crosswalks.without_copies(records)
    )
    if repeats := len(records) - len(kept):
        inventory.note(f"{counted(repeats, 'exact duplicate')} left out.")
    inventory.stop_on_problems()
    columns = ", ".join(map(" ".join, STAGED_COLUMNS[role].items()))
    inventory.scratch.put(
        columns, [[*map(r.get, STAGED_COLUMNS[role])] for r in kept]
    ).store().stage(role)
    inventory.reading.tables = [role]


def _read_regions(
    opened: OpenedFile, inventory: Inventory, number: int
) -> tuple[list[Layout], list[Record]]:
    layouts = publishers.regions(opened) or [_plain(opened)]
    found = [record for one in layouts for record in _records(opened, one, inventory, number)]
    for record in found:
        scheme = record["scheme"]
        record["scheme"] = inventory.spellings.setdefault(("scheme", fold(scheme)), scheme)
    return layouts, found


def _read_changes(
    opened: OpenedFile, inventory: Inventory, number: int
) -> tuple[list[Layout], list[Record]]:
    _check_names(opened)
    published = crosswalks.published(opened)
    layout = published or _plain(opened)
    weights = crosswalks.choose_weights(opened, layout)
    found = list(_records(opened, layout, inventory, number))
    if weights and opened.source.unit == 1:
        crosswalks.to_shares(found, weights, layout)
    inventory.reading.lists_every_piece |= bool(published)
    inventory.reading.weighs_land |= bool(weights) and "area" in weights["weight"].by
    return [layout], found


def _check_names(opened: OpenedFile) -> list[str]:
    """The input's columns, once the study is known to name no others."""
    role = opened.request.role
    names = list(STAGED_COLUMNS[role])[2:]
    for name in [*opened.source.columns, *opened.source.constants]:
        if name not in names:
            raise opened.refusal(
                f"{role} has {listing(names)}, not '{name}'.{suggestion(name, names)}"
            )
    return names


def _plain(opened: OpenedFile) -> Layout:
    source, role = opened.source, opened.request.role
    names = _check_names(opened)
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
    weight = cache(lambda text: _weight(text, source.decimal, source.unit))
    parsers: dict[str, Callable[[str], object]] = {
        "date": cache(lambda text: parse_date(text, source.dates, serials=True)),
        "region_name": tidy,
        **dict.fromkeys(("weight", "weight_whole", "spare", "spare_whole"), weight),
    }
    needed = {column for field in layout.fields.values() for column in field.columns}
    needed |= {rule.column for rule in filters if rule.column is not None}
    above: dict[int, str] = {}
    skipped: dict[str, int] = {}
    for row in _rows(opened, layout):
        place = inventory.place(number, row.line)
        if opened.table.text and any(row.cells[width:]):
            inventory.report([f"{place}: more cells than the header has. Quote names with commas."])
            continue
        cells = {column: row.at(column) or above.get(column, "") for column in needed}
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
                texts[name] = _meaning(text, source.labels[name]) if name in source.labels else text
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


def _meaning(text: str, labels: dict[str, str]) -> str:
    return next((new for old, new in labels.items() if same_label(old, text)), text)


def _weight(text: str, decimal: str | None, unit: float) -> float:
    if PLAIN_NUMBER.fullmatch(text) and decimal != ",":
        return float(text) * unit
    figure = text.removesuffix("%")
    # A comma in a share is not a thousands separator, as it is in an amount of land.
    is_decimal = figure.count(",") == 1 and "." not in figure
    weight = parse_number(figure, decimal or ("," if is_decimal else "."))
    if isinstance(weight, Gap) or weight < 0:
        raise ValueError("is not a weight. Give the share that moves, or leave it empty")
    return weight * (unit if figure == text else 0.01)


def _one_region_each(records: list[Record], inventory: Inventory) -> list[Record]:
    """Check that an area has one region in each scheme."""
    first: dict[tuple[str, str], Record] = {}
    for record in records:
        earlier = first.setdefault((record["scheme"], record["area"]), record)
        if earlier["region"] != record["region"]:
            here, there = (inventory.place(r["file_number"], r["line"]) for r in (record, earlier))
            inventory.report(
                [
                    f"{here}: scheme {record['scheme']}, area {record['area']} has region "
                    f"{record['region']} here and {earlier['region']} at {there}. Keep one."
                ]
            )
    return list(first.values())
