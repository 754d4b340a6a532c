"""Checks an input's cells as a whole, and offers them as `staged_facts` and `staged_areas`."""

from collections.abc import Iterator

from netmig.errors import InputError
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.queries import Query
from netmig.ingest.validate import (
    age_grids,
    blanks,
    bounds,
    completeness,
    crossing_tables,
    plausibility,
    terms,
    totals,
)
from netmig.ingest.validate.death_margins import keep_figures, stage_margins
from netmig.ingest.validate.remainders import Remainders
from netmig.ingest.validate.structure import Structure, find_structure
from netmig.ingest.validate.sums.area_totals import drop_total_areas, named_totals
from netmig.ingest.validate.sums.category_totals import drop_total_categories

CLASSES = (
    "class_id, file_number smallint, key, heading_id, mark, first_line, heading varchar, "
    "flag varchar, scope varchar, birthplace varchar, sex varchar, subgroup varchar, "
    "age_start smallint, age_end smallint, period_start date, period_end date, "
    "measure varchar, sign"
)
AREAS = "number, file_number smallint, line, code varchar, area_name varchar"


def stage(inventory: Inventory) -> None:
    """Validate the cells, and create the staged views."""
    _remove_duplicates(inventory)
    terms.add_terms(inventory)
    terms.subtract_departures(inventory)
    tables = crossing_tables.death_tables(inventory)
    figures = keep_figures(inventory, tables)
    counted = crossing_tables.set_aside_crossing(inventory, tables)
    named = named_totals(inventory)
    age_grids.align_ages(inventory, named)
    crossing_tables.add_lacking_ages(inventory, counted)
    # Keys now mean the same in every area and file.
    structure = _sort_keys(inventory)
    blanks.take_dashes_as_nil(inventory, structure)
    remainders = Remainders(inventory, structure)
    remainders.withhold()
    area_pairs = drop_total_areas(inventory, structure, named)
    if inventory.areas and not inventory.kept_areas:
        raise _nothing_left(inventory)
    blanks.take_dashes_as_nil(inventory, structure, area_pairs)
    of_areas = totals.compare_areas(inventory, structure, area_pairs)
    bounds.check_values(inventory, structure)
    completeness.check_grid(inventory, structure)
    inventory.stop_on_problems()
    of_keys = totals.compare_keys(inventory, structure, area_pairs)
    if remainders.take(of_keys):
        of_keys = totals.compare_keys(inventory, structure, area_pairs)
    totals.report(inventory, of_keys, of_areas)
    terms.share_other_sexes(inventory, structure)
    areas = _listed_areas(inventory, structure)
    _offer(inventory, structure, areas)
    inventory.stop_on_problems()
    bounds.warn_of_filled_cells(inventory, structure)
    plausibility.check_last_age(inventory, structure)
    plausibility.check_age_profile(inventory, structure)
    if figures:
        stage_margins(inventory, structure, figures, areas)


def _remove_duplicates(inventory: Inventory) -> None:
    """Leaves each cell once. Stops if any row was unread, or none is left."""
    _drop_absent_survivors(inventory)
    blanks.skip_idle_year(inventory)
    blanks.skip_void_areas(inventory)
    _warn_of_twins(inventory)
    unread = bool(inventory.problems)
    age_grids.limit_totals_to_their_files(inventory)
    completeness.check_duplicates(inventory)
    if unread:
        # Stop here: unread rows would cause false reports of absent cells and wrong totals.
        bounds.check_values(inventory)
        inventory.stop_on_problems()
    if not inventory.tally(every_area=True):
        raise _nothing_left(inventory)


def _sort_keys(inventory: Inventory) -> Structure:
    try:
        structure = find_structure(inventory)
        plausibility.check_age_codes(inventory, structure)
        if drop_total_categories(inventory, structure):
            structure = find_structure(inventory)
    except InputError as error:
        inventory.report(error.problems)
        bounds.check_values(inventory)
        inventory.stop_on_problems()
    totals.drop_total_component(inventory, structure)
    return structure


def _nothing_left(inventory: Inventory) -> InputError:
    cause = "every row is a total, or left out by where or exclude"
    if "period" in inventory.filtered:
        cause = f"no period falls between {inventory.request.start} and {inventory.request.end}"
    return inventory.refusal(f"nothing is left to read, since {cause}.")


def _warn_of_twins(inventory: Inventory) -> None:
    spelt: dict[str, str] = {}
    for code, area in inventory.areas.items():
        if (first := spelt.setdefault(code.casefold().rstrip("."), code)) != code:
            inventory.warn(f"'{code}' and '{first}' count as two areas.", *area.place)
            return


def _drop_absent_survivors(inventory: Inventory) -> None:
    """A life table may give lx at age 0 alone."""
    keys = [number for key, number in inventory.keys.items() if key.measure == "lx"]
    blank = inventory.marks_flagged("missing")
    if keys and blank:
        inventory.cells.delete("key in ($keys) and mark in ($blank)", keys=keys, blank=blank)


def _listed_areas(inventory: Inventory, structure: Structure) -> Query:
    """The areas by number, with the one that stands for none; and the scopes, without one."""
    rows: list[tuple[object, ...]] = [(0, None, None, None, None)]
    rows += [
        (area.number, *area.place, code, area.name) for code, area in inventory.kept_areas.items()
    ]
    places = sorted((inventory.origins[key], key.scope) for key in structure.details if key.scope)
    scopes = {scope: place for place, scope in reversed(places) if place[1]}
    rows += [(None, *at, scope, inventory.scope_names.get(scope)) for scope, at in scopes.items()]
    return inventory.scratch.put(AREAS, rows).store()


def _classes(inventory: Inventory, structure: Structure) -> Iterator[tuple[object, ...]]:
    """What the cells of each tally have in common, for each subgroup that they are terms of."""
    divided = {key.scope for key in inventory.keys if "subgroup" in key.dimensions}
    dated = inventory.role.events or inventory.role.dates != "census"
    for file_number, key, heading, mark, first_line, *_ in inventory.tally(structure.details):
        text = None if heading is None else inventory.headings[heading]
        cells = (file_number, inventory.keys[key], heading, mark, first_line, text)
        limits = (key if dated else key.without("period")).bounds
        is_mapped = key.scope in divided or not divided
        signs = structure.signs(key.subgroup) if is_mapped else {key.subgroup: 1}
        for subgroup, sign in sorted(signs.items()):
            labels = (key.scope, key.birthplace, key.sex, subgroup, *limits, key.measure)
            yield *cells, inventory.marks[mark or 0].flag, *labels, sign


def _offer(inventory: Inventory, structure: Structure, areas: Query) -> None:
    rows = [(number, *row) for number, row in enumerate(_classes(inventory, structure), 1)]
    classes = inventory.scratch.put(CLASSES, rows).store()
    totals.check_differences(inventory, structure, classes)
    scoped = any(key.scope is not None for key in structure.details)
    one_each = len({number for _, _, number, *_ in rows}) == len(rows)
    variant = "numbers_by_key" if one_each and not scoped else "numbers"
    numbers = inventory.query(variant, cells=inventory.cells, classes=classes, areas=areas)
    classes.stage("classes")
    numbers.stage("numbers")
    inventory.scratch.sql("from staged_numbers join staged_classes using (class_id)").stage("facts")
    shown = areas.where("code is not null").select("file_number, line, code as area, area_name")
    # The areas within a component are only terms of its sum.
    (shown.join(numbers, ["area"], "semi") if scoped and inventory.areas else shown).stage("areas")
    inventory.reading.tables = ["numbers", "classes", "areas"]
