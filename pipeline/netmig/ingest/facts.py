"""Checks an input's cells as a whole, and offers them as `staged_facts` and `staged_areas`."""

from netmig.errors import InputError
from netmig.ingest.extract.inventory import Inventory, Key, ListedArea
from netmig.ingest.parse.text import ALL
from netmig.ingest.scratch import among
from netmig.ingest.validate import age_grids, terms, totals
from netmig.ingest.validate.area_totals import find_total_areas, named_totals
from netmig.ingest.validate.bounds import check_values, warn_of_filled_cells
from netmig.ingest.validate.category_totals import drop_total_categories
from netmig.ingest.validate.completeness import check_duplicates, check_grid
from netmig.ingest.validate.crossing_tables import (
    add_lacking_ages,
    death_tables,
    set_aside_crossing,
)
from netmig.ingest.validate.death_margins import keep_figures, offer_margins
from netmig.ingest.validate.plausibility import check_age_profile
from netmig.ingest.validate.remainders import Remainders
from netmig.ingest.validate.structure import Structure, find_structure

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


def stage(inventory: Inventory) -> dict[str, ListedArea]:
    """Validate the cells, create the staged views, and return their areas."""
    figures = _make_cells_comparable(inventory)
    structure = _sort_keys(inventory)
    remainders = Remainders(inventory, structure)
    remainders.withhold()
    _show_details(inventory, structure, "true")
    dropped, area_totals = find_total_areas(inventory)
    areas = {c: area for c, area in inventory.areas.items() if area.wanted and c not in dropped}
    gone = [area.number for code, area in inventory.areas.items() if code not in areas]
    if inventory.areas and not areas:
        raise _nothing_left(inventory)
    kept = f"not {among('area', gone)}" if gone else "true"
    _show_details(inventory, structure, kept)
    check_values(inventory, structure)
    check_grid(inventory, structure, areas)
    inventory.stop_on_problems()
    found = totals.check_totals(inventory, structure, kept)
    # Only totals that differ from their parts can have a remainder.
    if found and (found.count or found.rounding or remainders.withheld) and remainders.take(kept):
        found = totals.check_totals(inventory, structure, kept)
    totals.report(inventory, found)
    totals.report(inventory, area_totals)
    terms.share_other_sexes(inventory, structure, kept)
    _show_details(inventory, structure, kept)
    _offer(inventory, structure, areas)
    inventory.reading.tables = ["numbers", "classes", "areas"]
    if offer_margins(inventory, structure, figures):
        inventory.reading.tables.append("margins")
    subtracts = any(min(signs.values()) < 0 for signs in structure.recipe.values())
    if subtracts and not inventory.role.signed:
        totals.check_differences(inventory)
    inventory.stop_on_problems()
    warn_of_filled_cells(inventory)
    if inventory.role.measure == "population":
        check_age_profile(inventory)
    return areas


def _make_cells_comparable(inventory: Inventory) -> dict[Key, int]:
    """Remove duplicates, and give the cells keys that mean the same in every area and file.

    Returns the keys of the figures that may be needed as margins.
    """
    _drop_absent_survivors(inventory)
    _warn_of_twins(inventory)
    unread = bool(inventory.problems)
    age_grids.limit_totals_to_their_files(inventory)
    check_duplicates(inventory)
    if unread:
        # Stop here: unread rows would cause false reports of absent cells and wrong totals.
        check_values(inventory)
        inventory.stop_on_problems()
    if not inventory.scratch.count("ingest_cells"):
        raise _nothing_left(inventory)
    terms.add_terms(inventory)
    terms.subtract_departures(inventory)
    tables = death_tables(inventory) if inventory.role.measure == "deaths" else []
    figures = keep_figures(inventory, tables)
    counted = set_aside_crossing(inventory, tables)
    age_grids.align_ages(inventory, [inventory.areas[c].number for c in named_totals(inventory)])
    add_lacking_ages(inventory, counted)
    return figures


def _sort_keys(inventory: Inventory) -> Structure:
    try:
        structure = find_structure(inventory)
        age_grids.check_age_codes(inventory, structure)
        if drop_total_categories(inventory, structure):
            structure = find_structure(inventory)
    except InputError as error:
        inventory.report([str(error)])
        check_values(inventory)
        inventory.stop_on_problems()
    totals.drop_total_component(inventory, structure)
    return structure


def _nothing_left(inventory: Inventory) -> InputError:
    request = inventory.request
    cause = "every row is a total, or left out by where or exclude"
    if "period" in inventory.filtered:
        cause = f"no period falls between {request.start} and {request.end}"
    return InputError(f"{inventory.place(0)}: nothing is left to read, since {cause}.")


def _warn_of_twins(inventory: Inventory) -> None:
    spelt: dict[str, str] = {}
    for code, area in inventory.areas.items():
        if (first := spelt.setdefault(code.casefold().rstrip("."), code)) != code:
            place = inventory.place(area.file_number, area.line)
            inventory.reading.warnings.append(
                f"{place}: '{code}' and '{first}' count as two areas."
            )
            return


def _drop_absent_survivors(inventory: Inventory) -> None:
    """A life table may give lx at age 0 alone."""
    keys = [number for key, number in inventory.keys.items() if key.measure == "lx"]
    blank = [number for number, mark in enumerate(inventory.marks) if mark.flag == "missing"]
    if keys and blank:
        inventory.scratch.rows(
            f"delete from ingest_cells where {among('key', keys)} and {among('mark', blank)}"
        )


def _show_details(inventory: Inventory, structure: Structure, kept: str) -> None:
    details = among("key", map(inventory.keys.__getitem__, structure.details))
    details = "true" if len(structure.details) == len(inventory.keys) else details
    inventory.scratch.view("ingest_details", f"from ingest_cells where {details} and {kept}")


def _offer(inventory: Inventory, structure: Structure, areas: dict[str, ListedArea]) -> None:
    scratch = inventory.scratch
    divided = {key.scope for key in inventory.keys if key.subgroup != ALL}
    outputs = []
    for key in structure.details:
        is_mapped = key.scope in divided or not divided
        signs = structure.signs(key.subgroup) if is_mapped else {key.subgroup: 1}
        for subgroup, sign in signs.items():
            labels = (key.scope, key.birthplace, key.sex, subgroup, *_bounds(key, inventory))
            outputs.append((inventory.keys[key], *labels, key.measure, sign))
    scratch.put("ingest_outputs", OUTPUTS, outputs)
    rows: list[tuple[object, ...]] = [(0, None, None, None, None)]
    rows += [(a.number, a.file_number, a.line, code, a.name) for code, a in areas.items()]
    scopes: dict[str, tuple[int, int]] = {}
    for key in structure.details:
        if key.scope and inventory.origins[key][1]:
            scopes[key.scope] = min(
                inventory.origins[key], scopes.get(key.scope, inventory.origins[key])
            )
    rows += [(None, *at, scope, inventory.scope_names.get(scope)) for scope, at in scopes.items()]
    scratch.put("ingest_areas", AREAS, rows)
    scratch.put(
        "ingest_headings", {"heading": "integer", "text": "varchar"}, enumerate(inventory.headings)
    )
    flags = [(number, mark.flag) for number, mark in enumerate(inventory.marks) if mark.flag]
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


def _bounds(key: Key, inventory: Inventory) -> tuple[object, ...]:
    ages = (key.age.start, key.age.stored_end) if key.age else (None, None)
    return (*ages, *(key.period if key.period and inventory.role.events else (None, None)))
