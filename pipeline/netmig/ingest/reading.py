"""Reads one input of a study, from its files to the staged tables."""

import datetime as dt
import tempfile
from pathlib import Path

import duckdb

from netmig.errors import InputError, NetmigError, PassingError, listing
from netmig.ingest import layouts
from netmig.ingest.area_codes import OUTLYING
from netmig.ingest.cells import CELLS, add_cells
from netmig.ingest.containers import open_table
from netmig.ingest.contract import Reading, Request
from netmig.ingest.geography import GEOGRAPHIES, read_geography
from netmig.ingest.ledger import Area, Ledger
from netmig.ingest.packaged import packaged_tables
from netmig.ingest.plan import Plan, Task
from netmig.ingest.roles import AGE_MEANINGS
from netmig.ingest.scratch import Scratch, clear
from netmig.ingest.staging import stage

# Counties that only later files have, and the first boundaries that hold them.
NEWER_COUNTIES = {"02063": dt.date(2020, 1, 1), "09110": dt.date(2023, 1, 1)}
YOUNGEST_MOTHER = 10


def read_input(db: duckdb.DuckDBPyConnection, request: Request) -> Reading:
    """Validates an input and stages it, as `netmig.ingest.contract` describes."""
    _check_unchanged(request)
    clear(db)
    try:
        with tempfile.TemporaryDirectory(prefix="netmig-") as folder:
            ledger = Ledger(request, Scratch(db, Path(folder)), Reading([], []))
            (read_geography if request.role in GEOGRAPHIES else _read_facts)(ledger)
    except OSError as error:
        raise NetmigError(f"{request.role} could not be read: {error}.") from None
    except (UnicodeError, duckdb.InvalidInputException, duckdb.DataError) as error:
        names = listing(file.name for file in request.files)
        raise InputError(
            f"{names}: not readable ({str(error).splitlines()[0][:200]}). Save it again as CSV."
        ) from None
    finally:
        # Whatever a half-written file seemed to hold, the remedy is to wait.
        _check_unchanged(request)
    reading = ledger.reading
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
            raise PassingError(f"{file.path} changed while it was being read. Run again.")


def _read_facts(ledger: Ledger) -> None:
    request, reading = ledger.request, ledger.reading
    ledger.scratch.rows(CELLS)
    plans = []
    for number, file in enumerate(request.files):
        try:
            task = Task(open_table(file, request.role, ledger.scratch), file.source, request)
            plan = layouts.recognise(task)
            add_cells(task, plan, ledger, number)
            _check_meaning(task, plan, ledger)
        except InputError as error:
            ledger.report([str(error)])
            continue
        plans.append(plan)
        _record(task, plan, ledger, number)
    if len(plans) < len(request.files):
        ledger.stop_on_problems()
    ledger.us_codes = any(plan.us_codes for plan in plans)
    areas = stage(ledger)
    reading.tables = ["numbers", "classes", "areas"]
    reading.date = next((str(plan.date) for plan in plans if plan.date), None)
    _record_geography(plans, areas, ledger)


def _check_meaning(task: Task, plan: Plan, ledger: Ledger) -> None:
    """Refuses ages and dates that cannot mean what the input needs."""
    role, line = task.role, plan.header.line
    names = [n for n in AGE_MEANINGS if n in plan.dimensions and n not in task.source.sum_over]
    if len(names) > 1:
        raise task.refusal(f"has both {' and '.join(names)}. Keep one.", line)
    ages = [key.age for key in ledger.keys if key.age and key.age.start >= 0]
    if names and ages and (role.events or role.measure == "weight"):
        meaning = AGE_MEANINGS[names[0]]
        if ledger.reading.age_at not in (None, meaning):
            raise task.refusal(
                f"has {names[0]}, but an earlier file has another kind of age.", line
            )
        ledger.reading.age_at = meaning
        other = "age_of_mother" if role.measure == "births" else "age_at_entry"
        rename = f'name the column {other}, or set columns = {{ {other} = "age" }}.'
        if meaning == "census" and plan.dimensions & {"year", "start"}:
            raise task.refusal(
                f"has both a period and age, which means age at the second census. If it is the "
                f"{other.replace('_', ' ')}, {rename}",
                line,
            )
        if role.measure == "births" and min(ages).start >= YOUNGEST_MOTHER:
            raise task.refusal(
                f"ages begin at {min(ages)}. If they are the mothers', {rename}", line
            )
    if plan.date and plan.date.year != (task.source.year or task.census.year):
        raise task.refusal(
            f"counts the people of {plan.date}, but the census is of {task.census}. "
            f"Check which file is which, or set year = {plan.date.year}."
        )
    if plan.date and abs(plan.date - task.census) > dt.timedelta(days=31):
        plan.warnings.append(f"counts the people of {plan.date}, not of {task.census}.")


def _record(task: Task, plan: Plan, ledger: Ledger, number: int) -> None:
    ledger.reading.layouts.append(plan.layout)
    ledger.classes |= plan.classes
    ledger.unused += plan.unused
    notes = [*task.table.notes, *plan.notes]
    if task.source.table:
        notes.append(f"from {packaged_tables()[task.source.table]['credit']}.")
    if plan.unused:
        notes.append(f"columns not used: {listing(plan.unused)}.")
    if others := task.table.other_sheets:
        plan.warnings.append(f"only the first sheet is read, not {listing(others)}. Set sheet.")
    for text in notes:
        ledger.note(text, number)
    for text in [*task.table.warnings, *plan.warnings]:
        ledger.warn(text, number)


def _record_geography(plans: list[Plan], areas: dict[str, Area], ledger: Ledger) -> None:
    reading = ledger.reading
    dates = [plan.boundaries for plan in plans if plan.boundaries]
    if ledger.us_codes and areas:
        reading.us_counties = all(len(code) == 5 and code.isdecimal() for code in areas)
        dates += [date for code, date in NEWER_COUNTIES.items() if code in areas]
        states = {code[:2] for code in areas}
        if states & set(OUTLYING) and states - set(OUTLYING):
            ledger.warn(
                "holds Puerto Rico or island areas beside the states. "
                'To leave them out, set exclude = { area = ["6*", "7*"] }.'
            )
    reading.boundaries = str(max(dates)) if dates else None
