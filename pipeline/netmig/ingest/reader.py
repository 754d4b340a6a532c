"""Reads one input of a study, from its files to the staged tables."""

import datetime as dt
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import duckdb

from netmig.errors import (
    Advice,
    InputError,
    NetmigError,
    Problem,
    Settings,
    TransientError,
    listing,
)
from netmig.ingest.contract import STAGED_COLUMNS, Reading, Request
from netmig.ingest.extract.cells import add_cells, apply_options
from netmig.ingest.extract.geography import GEOGRAPHIES, read_geography
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.extract.qualifiers import warn_of_qualifiers
from netmig.ingest.extract.timing import check_census_date
from netmig.ingest.facts import stage
from netmig.ingest.files.encodings import GARBLED
from netmig.ingest.files.workbooks import sheets_with_figures
from netmig.ingest.layouts import registry
from netmig.ingest.layouts.layout import Layout, OpenedFile
from netmig.ingest.parse.ages import YOUNGEST_MOTHER
from netmig.ingest.parse.area_codes import OUTLYING
from netmig.ingest.remedies import Attempt, Stage, Trials, applied
from netmig.ingest.scratch import Scratch, clear
from netmig.ingest.summary import origins
from netmig.ingest.validate import sex_codes
from netmig.study.inputs import AGE_MEANINGS, ROLES

# Counties that only later files have, and the first boundaries that hold them.
NEWER_COUNTIES = {"02063": dt.date(2020, 1, 1), "09110": dt.date(2023, 1, 1)}
UNREADABLE = (UnicodeError, duckdb.InvalidInputException, duckdb.DataError)


def read_input(db: duckdb.DuckDBPyConnection, request: Request) -> Reading:
    """Validates an input and stages it, as `netmig.ingest.contract` describes."""
    with workspace(db) as scratch:
        apart = request.role in ROLES and ROLES[request.role].files_apart and request.files[1:]
        return (_read_apart if apart else read_with)(scratch, request)


def _read_apart(scratch: Scratch, request: Request) -> Reading:
    """Reads each file as an input of its own, and then stages them together."""
    whole = Reading(["numbers", "classes", "areas"], [])
    for number, file in enumerate(request.files):
        own = read_with(scratch, replace(request, files=[file]))
        for name in ("layouts", "origins", "notes", "warnings"):
            getattr(whole, name).extend(getattr(own, name))
        ids = {"file_number": number, "class_id": f"class_id * {len(request.files)} + {number}"}
        for name in whole.tables:
            changed = ", ".join(f"{ids[c]} as {c}" for c in STAGED_COLUMNS[name] if c in ids)
            rows = f"select * replace ({changed}) from staged_{name}"
            rows += f" union all from apart_{name}" if number else ""
            scratch.rows(f"create or replace temp table apart_{name} as {rows}")
    for name in whole.tables:
        scratch.rows(f"create or replace temp view staged_{name} as from apart_{name}")
    return whole


@contextmanager
def workspace(db: duckdb.DuckDBPyConnection) -> Iterator[Scratch]:
    """A place for any number of readings, within which each file is opened once."""
    with tempfile.TemporaryDirectory(prefix="netmig-") as folder:
        yield Scratch(db, Path(folder))


def read_with(scratch: Scratch, request: Request) -> Reading:
    """Reads an input in a workspace. Its messages give only the advice that got further."""
    _check_unchanged(request)
    inventory = Inventory(request, scratch)
    try:
        outcome, error = _attempt(inventory, Stage.DONE)
        if error and (coded := _with_usual_sexes(scratch, request, error)):
            (inventory, outcome), error = coded, None
        unpacked = sum(path.stat().st_size for path in scratch.folder.iterdir())
        size = max(unpacked, sum(file.size for file in request.files))
        trials = Trials(partial(_trial, scratch), size, is_optional=not error)
        if error:
            raise error.retold(trials.advise(request, error.problems, outcome))
        warnings = trials.advise(request, outcome.problems, outcome)
    except OSError as failure:
        raise NetmigError(f"{request.role} could not be read: {failure}.") from None
    finally:
        # Errors in a file that is still being written would mislead, so report the change.
        _check_unchanged(request)
    reading = inventory.reading
    reading.notes = list(map(str, dict.fromkeys(reading.notes)))
    reading.warnings = list(map(str, warnings))
    return reading


def _with_usual_sexes(
    scratch: Scratch, request: Request, error: InputError
) -> tuple[Inventory, Attempt] | None:
    """The reading with 1 for male and 2 for female, if that is all it needs and it is borne out."""
    for problem in error.problems[:1]:
        for advice in filter(sex_codes.are_usual, problem.options):
            inventory = Inventory(applied(request, problem, advice.settings), scratch)
            outcome, failure = _attempt(inventory, Stage.DONE)
            if not failure and (evidence := sex_codes.evidence(inventory.scratch, inventory.role)):
                said = f"sex 1 is taken as male and 2 as female, since {evidence}."
                warning = Problem(
                    said, [advice._replace(when="that is right", effect="ends this warning")]
                )
                return inventory, outcome._replace(
                    problems=[warning.framed(f"{inventory.place(0)}: "), *outcome.problems]
                )
    return None


def _trial(scratch: Scratch, request: Request, until: Stage) -> Attempt:
    # On a connection of its own, since an error would abort the caller's transaction.
    with scratch.db.cursor() as own:
        return _attempt(Inventory(request, replace(scratch, db=own)), until)[0]


def _attempt(inventory: Inventory, until: Stage) -> tuple[Attempt, InputError | None]:
    """How far a reading gets, and the error with all the problems that it finds."""
    request = inventory.request
    failures: list[Attempt] = []
    clear(inventory.scratch.db)
    try:
        if request.role in GEOGRAPHIES:
            read_geography(inventory)
        else:
            _read_facts(inventory, until, failures)
    except InputError as error:
        if not failures:
            stage = Stage.CHECKS if inventory.keys or inventory.problems else Stage.LAYOUT
            return Attempt(stage, error.problems), error
        first = min(failure.stage for failure in failures)
        return Attempt(first, [p for f in failures if f.stage == first for p in f.problems]), error
    except UNREADABLE as failure:
        names = listing(file.name for file in request.files)
        cause = str(failure).splitlines()[0][:200]
        unreadable = InputError(f"{names}: not readable ({cause}). Save it again as CSV.")
        return Attempt(Stage.OPENING, unreadable.problems), unreadable
    warnings = dict.fromkeys(inventory.reading.warnings) if until == Stage.DONE else ()
    return Attempt(until, [*map(Problem, warnings)]), None


def _check_unchanged(request: Request) -> None:
    for file in request.files:
        try:
            status = file.path.stat()
            same = (status.st_size, status.st_mtime_ns) == (file.size, file.modified_ns)
        except OSError:
            same = False
        if not same:
            raise TransientError(f"{file.path} changed while it was being read. Run again.")


def _read_facts(inventory: Inventory, until: Stage, failures: list[Attempt]) -> None:
    """Reads each file and then checks them together. Lists where files have problems."""
    request, reading = inventory.request, inventory.reading
    for number in range(len(request.files)):
        reached, earlier, encodings = Stage.OPENING, len(inventory.problems), []
        try:
            opened, reached = inventory.open(number), Stage.LAYOUT
            encodings = opened.table.encodings
            layout = registry.recognise(opened)
            opened = inventory.with_unit(opened, layout, number)
            apply_options(opened, layout)
            if until > Stage.LABELS:
                reached = Stage.LABELS
                add_cells(opened, layout, inventory, number)
                _check_ages(opened, layout, inventory)
                check_census_date(opened, layout)
                warn_of_qualifiers(opened, layout)
            if others := listing(sheets_with_figures(opened.table)):
                layout.warnings.append(f"only the first sheet is read, not {others}. Set sheet.")
            reading.origins.append(origins(opened, layout, inventory, number))
            inventory.enter(opened, layout, number)
        except InputError as error:
            inventory.report(error.problems)
        if encodings and any(map(GARBLED.search, inventory.problems[earlier:])):
            # Any other advice would be about labels that nobody can read.
            del inventory.problems[earlier:]
            cause = "not UTF-8, and its labels cannot be read. Save it as UTF-8, or set encoding."
            inventory.fault(Problem(cause, encodings), number)
        if problems := inventory.problems[earlier:]:
            failures.append(Attempt(reached, [*map(Problem, problems)]))
    layouts = [layout for _, layout in inventory.tables.values()]
    if len(layouts) < len(request.files) or until < Stage.DONE:
        inventory.stop_on_problems()
        return
    inventory.us_codes = any(layout.us_codes for layout in layouts)
    stage(inventory)
    reading.date = next((str(layout.date) for layout in layouts if layout.date), None)
    _record_geography(layouts, inventory)


def _check_ages(opened: OpenedFile, layout: Layout, inventory: Inventory) -> None:
    """Refuses ages that cannot mean what the input needs."""
    role, line = opened.role, layout.header.line
    names = [n for n in AGE_MEANINGS if n in layout.dimensions and n not in opened.source.sum_over]
    if len(names) > 1:
        raise opened.refusal(f"has both {' and '.join(names)}. Keep one.", line)
    ages = [key.age for key in inventory.keys if key.age and key.age.start >= 0]
    if not (names and ages and (role.events or role.measure == "weight")):
        return
    meaning = AGE_MEANINGS[names[0]]
    if inventory.reading.age_at not in (None, meaning):
        raise opened.refusal(f"has {names[0]}, but an earlier file has another kind of age.", line)
    inventory.reading.age_at = meaning
    other = "age_of_mother" if role.measure == "births" else "age_at_entry"
    renaming = _renaming(layout, names[0], other)
    if meaning == "census" and layout.dimensions & {"year", "start"}:
        cause = "has both a period and age, which means age at the second census."
        raise opened.refusal(
            cause, line, [Advice(renaming, f"it is the {other.replace('_', ' ')}")]
        )
    if role.measure == "births" and min(ages).start >= YOUNGEST_MOTHER:
        advice = Advice(renaming, "they are the mothers'")
        raise opened.refusal(f"ages begin at {min(ages)}.", line, [advice])


def _renaming(layout: Layout, name: str, other: str) -> Settings:
    """The option that reads a dimension as another, whether it runs down or across."""
    if name not in layout.fields:
        return {"across": [other]}
    column = layout.fields[name].columns[0]
    return {"columns": {other: layout.header.at(column) or column + 1}}


def _record_geography(layouts: list[Layout], inventory: Inventory) -> None:
    reading, areas = inventory.reading, inventory.kept_areas
    dates = [layout.boundaries for layout in layouts if layout.boundaries]
    if inventory.us_codes and areas:
        reading.us_counties = all(len(code) == 5 and code.isdecimal() for code in areas)
        dates += [date for code, date in NEWER_COUNTIES.items() if code in areas]
        states = {code[:2] for code in areas if len(code) != 3}
        if states & set(OUTLYING) and states - set(OUTLYING):
            inventory.warn(
                "holds Puerto Rico or island areas beside the states. "
                'To leave them out, set exclude = { area = ["6*", "7*"] }.'
            )
    reading.boundaries = str(max(dates)) if dates else None
