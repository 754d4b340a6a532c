"""Checks an input's cells as a whole, and offers them as `staged_facts` and `staged_areas`."""

from netmig.errors import InputError
from netmig.ingest.extract.inventory import Inventory, Key, ListedArea
from netmig.ingest.parse.text import ALL
from netmig.ingest.queries import Query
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
from netmig.ingest.validate.death_margins import FiguresAsRead, keep_figures, margins, need_fitting
from netmig.ingest.validate.plausibility import check_age_profile, check_last_age
from netmig.ingest.validate.remainders import Remainders
from netmig.ingest.validate.structure import Structure, find_structure

OUTPUTS = (
    "key, scope varchar, birthplace varchar, sex varchar, subgroup varchar, age_start smallint, "
    "age_end smallint, period_start date, period_end date, measure varchar, sign"
)
AREAS = "number, file_number smallint, line, code varchar, area_name varchar"


def stage(inventory: Inventory) -> dict[str, ListedArea]:
    """Validate the cells, create the staged views, and return their areas."""
    figures = _make_cells_comparable(inventory)
    structure = _sort_keys(inventory)
    remainders = Remainders(inventory, structure)
    remainders.withhold()
    total_areas = find_total_areas(
        inventory, inventory.with_keys(inventory.cells, structure.details)
    )
    areas = {
        c: area for c, area in inventory.areas.items() if area.wanted and c not in total_areas.codes
    }
    gone = [area.number for code, area in inventory.areas.items() if code not in areas]
    if inventory.areas and not areas:
        raise _nothing_left(inventory)
    kept = inventory.cells.without("area", gone)
    details = inventory.with_keys(kept, structure.details)
    check_values(inventory, details, structure)
    check_grid(inventory, structure, details, areas)
    inventory.stop_on_problems()
    found = totals.check_totals(inventory, structure, kept, total_areas.pairs)
    # Only totals that differ from their parts can have a remainder.
    if found and (found.count or found.rounding or remainders.withheld) and remainders.take(kept):
        found = totals.check_totals(inventory, structure, kept, total_areas.pairs)
    totals.report(inventory, found)
    totals.report(inventory, total_areas.discrepancies)
    terms.share_other_sexes(inventory, structure, kept)
    # Zeros, remainders and shares have brought keys of their own.
    details = inventory.with_keys(kept, structure.details)
    outputs = _outputs(inventory, structure)
    subtracts = any(min(signs.values()) < 0 for signs in structure.recipe.values())
    if subtracts and not inventory.role.signed:
        totals.check_differences(inventory, details, outputs)
    inventory.stop_on_problems()
    warn_of_filled_cells(inventory, details)
    check_last_age(inventory, details)
    if inventory.role.measure == "population" and inventory.role.dates != "all":
        check_age_profile(inventory, details)
    listed = _listed_areas(inventory, structure, areas)
    headings = inventory.scratch.put("heading, text varchar", enumerate(inventory.headings))
    _offer(inventory, details, outputs, listed, headings)
    if figures and need_fitting(inventory, structure, details):
        margins(inventory, structure, figures, details, listed, headings).stage("margins")
        inventory.reading.tables.append("margins")
    return areas


def _make_cells_comparable(inventory: Inventory) -> FiguresAsRead | None:
    """Remove duplicates, and give the cells keys that mean the same in every area and file."""
    _drop_absent_survivors(inventory)
    _warn_of_twins(inventory)
    unread = bool(inventory.problems)
    age_grids.limit_totals_to_their_files(inventory)
    check_duplicates(inventory)
    if unread:
        # Stop here: unread rows would cause false reports of absent cells and wrong totals.
        check_values(inventory, inventory.wanted_cells)
        inventory.stop_on_problems()
    if not inventory.cells.count():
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
        check_values(inventory, inventory.wanted_cells)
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
    blank = inventory.marks_flagged("missing")
    if keys and blank:
        inventory.cells.delete("key in ($keys) and mark in ($blank)", keys=keys, blank=blank)


def _outputs(inventory: Inventory, structure: Structure) -> Query:
    """Each key's labels, once for each subgroup that it is a term of."""
    divided = {key.scope for key in inventory.keys if key.subgroup != ALL}
    outputs = []
    for key in structure.details:
        is_mapped = key.scope in divided or not divided
        signs = structure.signs(key.subgroup) if is_mapped else {key.subgroup: 1}
        for subgroup, sign in signs.items():
            labels = (key.scope, key.birthplace, key.sex, subgroup, *_bounds(key, inventory))
            outputs.append((inventory.keys[key], *labels, key.measure, sign))
    return inventory.scratch.put(OUTPUTS, outputs)


def _listed_areas(
    inventory: Inventory, structure: Structure, areas: dict[str, ListedArea]
) -> Query:
    """The areas by number, with the one that stands for none; and the scopes, without one."""
    rows: list[tuple[object, ...]] = [(0, None, None, None, None)]
    rows += [(a.number, a.file_number, a.line, code, a.name) for code, a in areas.items()]
    scopes: dict[str, tuple[int, int]] = {}
    for key in structure.details:
        if key.scope and inventory.origins[key][1]:
            scopes[key.scope] = min(
                inventory.origins[key], scopes.get(key.scope, inventory.origins[key])
            )
    rows += [(None, *at, scope, inventory.scope_names.get(scope)) for scope, at in scopes.items()]
    return inventory.scratch.put(AREAS, rows)


def _offer(
    inventory: Inventory, details: Query, outputs: Query, areas: Query, headings: Query
) -> None:
    scratch = inventory.scratch
    flags = [(number, mark.flag) for number, mark in enumerate(inventory.marks) if mark.flag]
    marks = scratch.put("mark, flag varchar", flags)
    classes = scratch.query(
        "classes", details=details, outputs=outputs, headings=headings, marks=marks
    ).store()
    scoped, one_each = classes.row("count(scope) > 0, count(*) = count(distinct key)")
    variant = "numbers_by_key" if one_each and not scoped else "numbers"
    numbers = scratch.query(variant, cells=inventory.cells, classes=classes, areas=areas)
    classes.stage("classes")
    numbers.stage("numbers")
    numbers.join(classes, ["class_id"]).stage("facts")
    shown = areas.where("code is not null").select("file_number, line, code as area, area_name")
    # The areas within a component are only terms of its sum.
    (shown.join(numbers, ["area"], "semi") if scoped and inventory.areas else shown).stage("areas")
    inventory.reading.tables = ["numbers", "classes", "areas"]


def _bounds(key: Key, inventory: Inventory) -> tuple[object, ...]:
    ages = (key.age.start, key.age.stored_end) if key.age else (None, None)
    dated = inventory.role.events or inventory.role.dates != "census"
    return (*ages, *(key.period if key.period and dated else (None, None)))
