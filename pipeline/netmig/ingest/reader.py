"""Reads one input of a study, from its files to the staged tables."""

import datetime as dt
import tempfile
from pathlib import Path

import duckdb

from netmig.errors import InputError, NetmigError, TransientError, listing
from netmig.ingest.contract import Reading, Request
from netmig.ingest.extract.cells import CELLS, add_cells
from netmig.ingest.extract.geography import GEOGRAPHIES, read_geography
from netmig.ingest.extract.inventory import Inventory, ListedArea
from netmig.ingest.extract.timing import check_census_date
from netmig.ingest.facts import stage
from netmig.ingest.files.containers import open_table
from netmig.ingest.files.packaged import packaged_tables
from netmig.ingest.layouts import registry
from netmig.ingest.layouts.layout import Layout, OpenedFile
from netmig.ingest.parse.area_codes import OUTLYING
from netmig.ingest.scratch import Scratch, clear
from netmig.study.inputs import AGE_MEANINGS

# Counties that only later files have, and the first boundaries that hold them.
NEWER_COUNTIES = {"02063": dt.date(2020, 1, 1), "09110": dt.date(2023, 1, 1)}
YOUNGEST_MOTHER = 10


def read_input(db: duckdb.DuckDBPyConnection, request: Request) -> Reading:
    """Validates an input and stages it, as `netmig.ingest.contract` describes."""
    _check_unchanged(request)
    clear(db)
    try:
        with tempfile.TemporaryDirectory(prefix="netmig-") as folder:
            inventory = Inventory(request, Scratch(db, Path(folder)), Reading([], []))
            (read_geography if request.role in GEOGRAPHIES else _read_facts)(inventory)
    except OSError as error:
        raise NetmigError(f"{request.role} could not be read: {error}.") from None
    except (UnicodeError, duckdb.InvalidInputException, duckdb.DataError) as error:
        names = listing(file.name for file in request.files)
        raise InputError(
            f"{names}: not readable ({str(error).splitlines()[0][:200]}). Save it again as CSV."
        ) from None
    finally:
        # Errors in a file that is still being written would mislead, so report the change.
        _check_unchanged(request)
    reading = inventory.reading
    reading.notes = list(dict.fromkeys(reading.notes))
    reading.warnings = list(dict.fromkeys(reading.warnings))
    return reading


def _check_unchanged(request: Request) -> None:
    for file in request.files:
        try:
            status = file.path.stat()
            same = (status.st_size, status.st_mtime_ns) == (file.size, file.modified_ns)
        except OSError:
            same = False
        if not same:
            raise TransientError(f"{file.path} changed while it was being read. Run again.")


def _read_facts(inventory: Inventory) -> None:
    request, reading = inventory.request, inventory.reading
    inventory.scratch.rows(CELLS)
    layouts = []
    for number, file in enumerate(request.files):
        try:
            opened = OpenedFile(
                open_table(file, request.role, inventory.scratch), file.source, request
            )
            layout = registry.recognise(opened)
            add_cells(opened, layout, inventory, number)
            _check_ages_and_dates(opened, layout, inventory)
        except InputError as error:
            inventory.report([str(error)])
            continue
        layouts.append(layout)
        _record(opened, layout, inventory, number)
    if len(layouts) < len(request.files):
        inventory.stop_on_problems()
    inventory.us_codes = any(layout.us_codes for layout in layouts)
    areas = stage(inventory)
    reading.tables = ["numbers", "classes", "areas"]
    reading.date = next((str(layout.date) for layout in layouts if layout.date), None)
    _record_geography(layouts, areas, inventory)


def _check_ages_and_dates(opened: OpenedFile, layout: Layout, inventory: Inventory) -> None:
    """Refuses ages and dates that cannot mean what the input needs."""
    role, line = opened.role, layout.header.line
    names = [n for n in AGE_MEANINGS if n in layout.dimensions and n not in opened.source.sum_over]
    if len(names) > 1:
        raise opened.refusal(f"has both {' and '.join(names)}. Keep one.", line)
    ages = [key.age for key in inventory.keys if key.age and key.age.start >= 0]
    if names and ages and (role.events or role.measure == "weight"):
        meaning = AGE_MEANINGS[names[0]]
        if inventory.reading.age_at not in (None, meaning):
            raise opened.refusal(
                f"has {names[0]}, but an earlier file has another kind of age.", line
            )
        inventory.reading.age_at = meaning
        other = "age_of_mother" if role.measure == "births" else "age_at_entry"
        rename = f'name the column {other}, or set columns = {{ {other} = "age" }}.'
        if meaning == "census" and layout.dimensions & {"year", "start"}:
            raise opened.refusal(
                f"has both a period and age, which means age at the second census. If it is the "
                f"{other.replace('_', ' ')}, {rename}",
                line,
            )
        if role.measure == "births" and min(ages).start >= YOUNGEST_MOTHER:
            raise opened.refusal(
                f"ages begin at {min(ages)}. If they are the mothers', {rename}", line
            )
    check_census_date(opened, layout)


def _record(opened: OpenedFile, layout: Layout, inventory: Inventory, number: int) -> None:
    inventory.reading.layouts.append(layout.name)
    inventory.classes |= layout.classes
    inventory.tables[number] = (opened.table, layout)
    notes = [*opened.table.notes, *layout.notes]
    if opened.source.table:
        notes.append(f"from {packaged_tables()[opened.source.table]['credit']}.")
    if layout.unused:
        notes.append(f"columns not used: {listing(layout.unused)}.")
    if others := opened.table.other_sheets:
        layout.warnings.append(f"only the first sheet is read, not {listing(others)}. Set sheet.")
    for text in notes:
        inventory.note(text, number)
    for text in [*opened.table.warnings, *layout.warnings]:
        inventory.warn(text, number)


def _record_geography(
    layouts: list[Layout], areas: dict[str, ListedArea], inventory: Inventory
) -> None:
    reading = inventory.reading
    dates = [layout.boundaries for layout in layouts if layout.boundaries]
    if inventory.us_codes and areas:
        reading.us_counties = all(len(code) == 5 and code.isdecimal() for code in areas)
        dates += [date for code, date in NEWER_COUNTIES.items() if code in areas]
        states = {code[:2] for code in areas}
        if states & set(OUTLYING) and states - set(OUTLYING):
            inventory.warn(
                "holds Puerto Rico or island areas beside the states. "
                'To leave them out, set exclude = { area = ["6*", "7*"] }.'
            )
    reading.boundaries = str(max(dates)) if dates else None
