"""Reads the inputs that list areas and hold no counts: regions, and changes of boundaries."""

import re
from collections.abc import Callable, Iterator
from functools import cache

from netmig.errors import InputError, cause_of, listing, suggestion
from netmig.ingest.contract import STAGED_COLUMNS
from netmig.ingest.extract import crosswalks
from netmig.ingest.extract.crosswalks import Record
from netmig.ingest.extract.filters import filters_for
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.extract.labels import LabelledRows, LabelReader
from netmig.ingest.files.table import Row
from netmig.ingest.layouts import publishers
from netmig.ingest.layouts.layout import Field, Layout, OpenedFile
from netmig.ingest.parse.area_codes import padded
from netmig.ingest.parse.dates import parse_date
from netmig.ingest.parse.headings import find_columns, first_note_line
from netmig.ingest.parse.numbers import Gap, parse_number
from netmig.ingest.parse.text import counted, fold, parse_code, tidy

# The columns that each input must have.
GEOGRAPHIES = {"regions": ("scheme", "region", "area"), "area_changes": ("from_area", "to_area")}
CODES = ("area", "from_area", "to_area")
# Most weights are written so, and need none of the slower parser's care.
PLAIN_NUMBER = re.compile(r"[0-9]{1,14}(\.[0-9]+)?")


def read_geography(inventory: Inventory) -> None:
    """Stages `regions` or `area_changes`."""
    role = inventory.request.role
    records: list[Record] = []
    for number in range(len(inventory.request.files)):
        try:
            records += _read_file(inventory, number)
        except InputError as error:
            inventory.report(error.problems)
    years = {number: layout.boundaries for number, (_, layout) in inventory.tables.items()}
    # Crosswalks of several decades apply one after another.
    for record in records if len(set(years.values()) - {None}) > 1 else ():
        record.setdefault("date", years[record["file_number"]])
    is_regions = role == "regions"
    kept = (
        _one_region_each(records, inventory) if is_regions else crosswalks.without_copies(records)
    )
    if repeats := len(records) - len(kept):
        inventory.note(f"{counted(repeats, 'exact duplicate')} left out.")
    inventory.stop_on_problems()
    columns = ", ".join(map(" ".join, STAGED_COLUMNS[role].items()))
    rows = ([*map(record.get, STAGED_COLUMNS[role])] for record in kept)
    inventory.scratch.put(columns, rows).store().stage(role)
    inventory.reading.tables = [role]


def _read_file(inventory: Inventory, number: int) -> list[Record]:
    opened, reading = inventory.open(number), inventory.reading
    source, role = opened.source, opened.request.role
    names = list(STAGED_COLUMNS[role])[2:]
    for name in [*source.columns, *source.constants]:
        if name not in names:
            cause = f"{role} has {listing(names)}, not '{name}'."
            raise opened.refusal(cause + suggestion(name, names))
    if role == "regions":
        layout, *others = publishers.regions(opened) or [_plain(opened, names)]
        found = [r for one in (layout, *others) for r in _records(opened, one, inventory, number)]
        layout.notes += [note for other in others for note in other.notes]
    else:
        published = crosswalks.published(opened)
        layout = published or _plain(opened, names)
        weights = crosswalks.choose_weights(opened, layout)
        found = list(_records(opened, layout, inventory, number))
        if weights and source.unit == 1:
            crosswalks.to_shares(found, weights, layout)
        reading.lists_every_piece |= bool(published)
        reading.weighs_land |= bool(weights) and "area" in weights["weight"].by
    if not found and not inventory.problems:
        raise opened.refusal("has no rows under its header.")
    codes = {record[name] for record in found for name in CODES if name in record}
    if whole := padded(codes, source.area_digits, layout.us_codes):
        for record in found:
            record |= {n: whole.get(record[n], record[n]) for n in CODES if n in record}
    reading.us_counties |= layout.us_codes
    inventory.enter(opened, layout, number)
    return found


def _plain(opened: OpenedFile, names: list[str]) -> Layout:
    """The first row that has the needed headings; or else the refusal of the likeliest one."""
    source, refusals = opened.source, []
    rest = [name for name in names if name not in source.columns and name not in source.constants]
    for row in [opened.table.row(source.header_row)] if source.header_row else opened.table.head:
        try:
            fields = crosswalks.stated_fields(opened, row)
            taken = [column for field in fields.values() for column in field.columns]
            found = find_columns(row, rest, taken, opened.table.name)
        except InputError as refusal:
            refusals.append((sum(map(bool, row.cells)) / 1000, refusal))
            continue
        fields |= {name: Field((column,)) for name, column in found.items()}
        lacking = [n for n in GEOGRAPHIES[opened.request.role] if n in rest and n not in found]
        if not lacking:
            return Layout("plain table", row, row.line + 1, fields, [], dict(source.constants))
        cause = f"no column for {' or '.join(lacking)} among {listing(filter(None, row.cells))}."
        remedy = "Rename one, or use columns or constants."
        refusals.append((len(fields), opened.refusal(f"{cause} {remedy}", row.line)))
    raise max(refusals, key=lambda pair: pair[0])[1]


def _rows(opened: OpenedFile, layout: Layout) -> list[Row]:
    rows = list(opened.table.rows(opened.source.first_row or layout.first_line))
    if last := opened.source.last_row:
        return [row for row in rows if row.line <= last]
    width = len(layout.fields)
    full = [n for n, row in enumerate(rows) if sum(map(bool, row.cells)) >= max(width, 2)]
    # A credit with commas in it fills several cells, so the last full rows are looked at too.
    tail = rows[max(full, default=0) :]
    # Where labels are filled down, a row with only a name in it is no note.
    if begin := first_note_line(tail, [], 1 if opened.source.fill_down else width):
        layout.notes.append(f"the notes from line {begin} on are skipped.")
    return [row for row in rows if not begin or row.line < begin]


def _records(
    opened: OpenedFile, layout: Layout, inventory: Inventory, number: int
) -> Iterator[Record]:
    source, width = opened.source, len(layout.header.cells)
    reader = LabelReader(opened, layout, inventory, number, filters_for(opened, layout))
    weight = cache(lambda text: _weight(text, source.decimal, source.unit))
    parsers: dict[str, Callable[[str], object]] = {
        "date": cache(lambda text: parse_date(text, source.dates, serials=True)),
        "region_name": tidy,
        "scheme": lambda text: inventory.spellings.setdefault(
            ("scheme", fold(text)), parse_code(text)
        ),
        **dict.fromkeys(("weight", "weight_whole", "spare", "spare_whole"), weight),
    }
    needed = {column for field in layout.fields.values() for column in field.columns}
    needed |= {rule.column for rule in reader.filters if rule.column is not None}
    above: dict[int, str] = {}
    for row in _rows(opened, layout):
        cells = {column: row.at(column) or above.get(column, "") for column in needed}
        above = cells if source.fill_down else {}
        one = LabelledRows(0, row.line, 1, cells, dict(layout.constants))
        if opened.table.text and any(row.cells[width:]):
            reader.fault(one, "more cells than the header has. Quote names with commas")
        elif reader.read_fields(one, layout.fields) and not one.refused_by(reader.filters):
            record: Record = {"file_number": number, "line": row.line}
            try:
                for name, text in one.texts.items():
                    record[name] = parsers.get(name, parse_code)(text) if text else None
            except ValueError as error:
                reader.fault(one, cause_of(error).framed(f"'{text}' "))
                continue
            if empty := [name for name in GEOGRAPHIES[opened.request.role] if not record[name]]:
                reader.fault(one, f"{empty[0]} is empty. Fill it in")
            else:
                yield record
    reader.report()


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
            there = inventory.place(earlier["file_number"], earlier["line"])
            cause = "scheme {scheme}, area {area} has region {region} here".format_map(record)
            cause += f" and {earlier['region']} at {there}. Keep one."
            inventory.fault(cause, record["file_number"], record["line"])
    return list(first.values())
