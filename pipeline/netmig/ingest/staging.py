"""Checks an input's cells as a whole, and offers them as `staged_facts` and `staged_areas`."""

from netmig.errors import InputError
from netmig.ingest import totals
from netmig.ingest.ages import OPEN
from netmig.ingest.area_totals import find_total_areas
from netmig.ingest.grid import check_duplicates, check_grid
from netmig.ingest.labels import ALL
from netmig.ingest.ledger import Area, Key, Ledger
from netmig.ingest.plausibility import check_age_profile
from netmig.ingest.scratch import among
from netmig.ingest.structure import Structure, find_structure
from netmig.ingest.values import check_values, note_treated

OUTPUTS = {
    "key": "integer",
    **dict.fromkeys(("scope", "birthplace", "sex", "subgroup"), "varchar"),
    **dict.fromkeys(("age_start", "age_end"), "smallint"),
    **dict.fromkeys(("period_start", "period_end"), "date"),
    "measure": "varchar",
    "sign": "integer",
}
AREAS = {"number": "integer", "file_number": "smallint", "line": "integer"}
AREAS |= {"code": "varchar", "area_name": "varchar"}
CLASSES = """with kinds as (
        select file_number, key, heading, mark, min(line) as first_line
        from ingest_details group by all
    )
    select row_number() over (order by file_number, key, heading, mark, subgroup) as class_id,
        kinds.* rename (heading as heading_id), headings.text as heading, marks.flag,
        outputs.* exclude (key)
    from kinds
    join ingest_outputs as outputs using (key)
    left join ingest_headings as headings using (heading)
    left join ingest_marks as marks using (mark)"""
NUMBERS = """select class_id, cells.line, {area} as area, value * sign + 0 as value
    from ingest_cells as cells
    join ingest_classes as classes
        on cells.file_number = classes.file_number and cells.key = classes.key
        and cells.heading is not distinct from classes.heading_id
        and cells.mark is not distinct from classes.mark
    join ingest_areas as areas on areas.number = cells.area"""


def stage(ledger: Ledger) -> dict[str, Area]:
    """Leaves the staged views, and gives the areas in them."""
    _drop_absent_survivors(ledger)
    _warn_of_twins(ledger)
    unread = bool(ledger.problems)
    check_duplicates(ledger)
    if unread:
        # With rows unread, whatever seemed absent or short of its total would only be an echo.
        check_values(ledger, "ingest_cells")
        ledger.stop_on_problems()
    if not ledger.scratch.count("ingest_cells"):
        raise _nothing_left(ledger)
    try:
        structure = find_structure(ledger)
    except InputError as error:
        ledger.report([str(error)])
        check_values(ledger, "ingest_cells")
        ledger.stop_on_problems()
    totals.drop_total_component(ledger, structure)
    _show_details(ledger, structure, "true")
    dropped, comparison = find_total_areas(ledger)
    areas = {c: area for c, area in ledger.areas.items() if area.wanted and c not in dropped}
    gone = [area.number for code, area in ledger.areas.items() if code not in areas]
    if ledger.areas and not areas:
        raise _nothing_left(ledger)
    kept = f"not {among('area', gone)}" if gone else "true"
    _show_details(ledger, structure, kept)
    check_values(ledger, "ingest_details")
    check_grid(ledger, structure, areas)
    ledger.stop_on_problems()
    _show_details(ledger, structure, kept)
    totals.check_totals(ledger, structure, kept)
    if comparison:
        totals.report(ledger, comparison)
    _offer(ledger, structure, areas)
    subtracts = any(min(terms.values()) < 0 for terms in structure.recipe.values())
    if subtracts and not ledger.role.signed:
        totals.check_differences(ledger)
    ledger.stop_on_problems()
    note_treated(ledger)
    if ledger.role.measure == "population":
        check_age_profile(ledger)
    return areas


def _nothing_left(ledger: Ledger) -> InputError:
    request = ledger.request
    cause = "every row is a total, or left out by where or exclude"
    if "period" in ledger.filtered:
        cause = f"no period falls between {request.start} and {request.end}"
    return InputError(f"{ledger.place(0)}: nothing is left to read, since {cause}.")


def _warn_of_twins(ledger: Ledger) -> None:
    spelt: dict[str, str] = {}
    for code, area in ledger.areas.items():
        if (first := spelt.setdefault(code.casefold().rstrip("."), code)) != code:
            place = ledger.place(area.file_number, area.line)
            ledger.reading.warnings.append(f"{place}: '{code}' and '{first}' count as two areas.")
            return


def _drop_absent_survivors(ledger: Ledger) -> None:
    """A life table may give lx at age 0 alone."""
    keys = [number for key, number in ledger.keys.items() if key.measure == "lx"]
    blank = [number for number, mark in enumerate(ledger.marks) if mark.flag == "missing"]
    if keys and blank:
        ledger.scratch.rows(
            f"delete from ingest_cells where {among('key', keys)} and {among('mark', blank)}"
        )


def _show_details(ledger: Ledger, structure: Structure, kept: str) -> None:
    details = among("key", (ledger.keys[key] for key in structure.details))
    details = "true" if len(structure.details) == len(ledger.keys) else details
    ledger.scratch.view("ingest_details", f"from ingest_cells where {details} and {kept}")


def _offer(ledger: Ledger, structure: Structure, areas: dict[str, Area]) -> None:
    scratch = ledger.scratch
    divided = {key.scope for key in ledger.keys if key.subgroup != ALL}
    outputs = []
    for key in structure.details:
        signs = {key.subgroup: 1}
        if structure.recipe and (key.scope in divided or not divided):
            signs = {
                n: terms[key.subgroup]
                for n, terms in structure.recipe.items()
                if key.subgroup in terms
            }
        for subgroup, sign in signs.items():
            labels = (key.scope, key.birthplace, key.sex, subgroup, *_bounds(key, ledger))
            outputs.append((ledger.keys[key], *labels, key.measure, sign))
    scratch.put("ingest_outputs", OUTPUTS, outputs)
    rows: list[tuple[object, ...]] = [(0, None, None, None, None)]
    rows += [(a.number, a.file_number, a.line, code, a.name) for code, a in areas.items()]
    scopes: dict[str, tuple[int, int]] = {}
    for key in structure.details:
        if key.scope and ledger.origins[key][1]:
            scopes[key.scope] = min(ledger.origins[key], scopes.get(key.scope, ledger.origins[key]))
    rows += [(None, *at, scope, ledger.scope_names.get(scope)) for scope, at in scopes.items()]
    scratch.put("ingest_areas", AREAS, rows)
    scratch.put(
        "ingest_headings", {"heading": "integer", "text": "varchar"}, enumerate(ledger.headings)
    )
    flags = [(number, mark.flag) for number, mark in enumerate(ledger.marks) if mark.flag]
    scratch.put("ingest_marks", {"mark": "integer", "flag": "varchar"}, flags)
    scratch.table("ingest_classes", CLASSES)
    scratch.view("staged_classes", "from ingest_classes")
    scoped = any(key.scope for key in structure.details)
    scratch.view(
        "staged_numbers", NUMBERS.format(area="coalesce(scope, code)" if scoped else "code")
    )
    scratch.view("staged_facts", "from staged_numbers join staged_classes using (class_id)")
    # The areas within a component are only terms of its sum.
    shown = "code in (select area from staged_facts)" if scopes and areas else "code is not null"
    scratch.view(
        "staged_areas",
        f"select file_number, line, code as area, area_name from ingest_areas where {shown}",
    )


def _bounds(key: Key, ledger: Ledger) -> tuple[object, ...]:
    ages = (
        (key.age.start, None if key.age.end == OPEN else key.age.end) if key.age else (None, None)
    )
    return (*ages, *(key.period if key.period and ledger.role.events else (None, None)))
