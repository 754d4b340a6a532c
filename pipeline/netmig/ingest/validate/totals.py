"""Checks totals against the sums of their parts."""

from collections import Counter
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from netmig.ages import AgeGroup
from netmig.errors import Advice, Problem
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.extract.records import known_ages, people
from netmig.ingest.parse.text import ALL
from netmig.ingest.queries import Query
from netmig.ingest.validate.structure import Structure

# A total, one of its parts, how often that counts, and whether the parts may fall short.
PAIRS = "total, part, weight, short boolean"
# Offices that round at random do so to multiples of up to 5.
RANDOM_ROUNDING = 5
ROUNDING_STEPS = (3, 5, 10, 50, 100, 1000)
# So many different figures are all multiples of 3 by chance once in three billion tables.
FEWEST_ROUNDED = 20
# Offices that add noise to every figure move each by a few people. Misprints spoil a total or two.
NOISE, FEWEST_EACH_WAY = 10, 5
# Among small counts, a column that has slipped by a row is a few people off too.
NOISE_SHARE = 0.02


def compare_areas(inventory: Inventory, structure: Structure, pairs: Query | None) -> Query | None:
    """Where areas that are totals differ from their parts, if they do."""
    details = inventory.select(structure.details, every_area=True)
    return _differences(inventory, "area", pairs, details, details) if pairs else None


def compare_keys(inventory: Inventory, structure: Structure, areas: Query | None) -> Query | None:
    """The same for totals over ages, sexes and the like, in the kept areas and their totals."""
    keys = inventory.keys
    pairs = [(keys[t], keys[part], *rest) for t, part, *rest in structure.sums if part in keys]
    if not pairs:
        return None
    cells = totals = inventory.select()
    if areas:
        # A grand total may be all there is of its area, so its parts are those of the other areas.
        whole = areas.where("not short")
        parts = inventory.query("parts_by_area", cells=inventory.cells, pairs=whole)
        cells = cells.union(parts.select("* exclude (weight, short)"))
        totals = totals.union(inventory.cells.join(whole.select("total as area"), ["area"], "semi"))
    return _differences(inventory, "key", inventory.scratch.put(PAIRS, pairs), cells, totals)


def _differences(
    inventory: Inventory, dimension: str, pairs: Query, cells: Query, totals: Query
) -> Query | None:
    paired = totals.join(pairs.select(f"total as {dimension}"), [dimension], "semi")
    found = inventory.query(
        "total_differences",
        totals=inventory.summed_terms(paired),
        parts=inventory.query(f"parts_by_{dimension}", cells=cells, pairs=pairs),
    ).store()
    return found if found.count() else None


def report(inventory: Inventory, of_keys: Query | None, of_areas: Query | None) -> None:
    """Refuses the differences that nothing explains, and warns of the rest."""
    if ignored := inventory.files_with("totals", "ignore"):
        inventory.warn("totals are dropped unchecked, as the study says.")
    roundings = []
    for found in filter(None, (of_keys, of_areas)):
        judged = _allowing_for_noise(
            inventory, _allowing_for_rounding(inventory, found.where("not ignored"))
        )
        inventory.refuse(judged.where("wrong"), partial(_cause, inventory, found is of_areas))
        allowed = judged.where("not wrong and not gaps")
        rounding, is_short = allowed.row(
            "max(abs(excess)) filter (not short), bool_or(short and excess > 0)"
        )
        roundings.append(rounding or 0)
        if is_short:
            inventory.warn(
                "the subgroups leave out some people, since they sum to less than the total."
            )
        # Totals of several kinds hold the same people, so the kind that lacks most is counted.
        keys, kinds = list(inventory.keys), Counter[object]()
        for number, lost in inventory.query("people_left_out", differences=found).rows():
            kinds[found is of_areas or keys[number].dimensions] += lost
        if lost := max(kinds.values(), default=0):
            are = "is" if lost == 1 else "are"
            said = f"{people(lost)} {are} in the totals but in none of their parts, and {are} "
            said += "left out."
            advice = Advice({"totals": "remainder"}, "they are of unknown age or sex")
            # The rest of an area that is partly listed are people of other places.
            may_help = ignored and not inventory.partly_listed
            inventory.warn(Problem(said, [advice] if may_help else []))
    if any(roundings):
        said = f"totals differ from their parts by up to {max(roundings):.6g}"
        inventory.warn(f"{said}, which rounding could explain. The parts are used.")


def rounding_step(figures: ArrayLike) -> int:
    """The largest usual step that all the figures are multiples of, beyond chance; or else 0."""
    different = np.unique(figures)
    if len(different) < FEWEST_ROUNDED:
        return 0
    return max((step for step in ROUNDING_STEPS if not (different % step).any()), default=0)


def _allowing_for_rounding(inventory: Inventory, differences: Query) -> Query:
    """Where every figure is a multiple of 5 or the like, totals may be further from their parts."""
    if not differences.where("wrong").count():
        return differences
    figures = inventory.cells.where("value <> 0 and mark is null").select("distinct value")
    if (step := rounding_step(figures.rows())) <= inventory.grain:
        return differences
    inventory.note(f"every figure is a multiple of {step}, and is taken to be rounded.")
    # Rounding at random moves a figure by up to one less than the step, and not by half of it.
    width = 2 * (step - 1) if step <= RANDOM_ROUNDING else step
    return inventory.query("rounded_differences", differences=differences, step=step, width=width)


def _allowing_for_noise(inventory: Inventory, differences: Query) -> Query:
    """Where many totals are a little off, and both ways, the figures were perturbed on purpose."""
    # `allowed` is half the number of figures that a difference comes from.
    small = f"abs(excess) <= {NOISE} * sqrt(2 * allowed)"
    *ways, share = differences.where(f"wrong and {small}").row(
        "count(*) filter (excess > 0), count(*) filter (excess < 0), "
        "sum(abs(excess)) / sum(abs(value))"
    )
    is_noise = min(ways) >= max(FEWEST_EACH_WAY, max(ways) / 4) and share <= NOISE_SHARE
    if inventory.grain != 1 or not is_noise:
        return differences
    inventory.note("many totals are a few people off, both ways, as when noise is added.")
    return differences.select(f"* replace (wrong and not {small} as wrong)")


def _cause(inventory: Inventory, of_area: bool, row: Any) -> Problem:
    """The likelier causes of a wrong total come first, and then what ignoring it would cost."""
    said = (
        f"the total for {row.cell} is {row.value:,.12g}, but its parts sum to {row.known:,.12g}. "
    )
    said += f"They begin at {inventory.place(*row.first_part)}. " if row.first_part else ""
    total, excess = list(inventory.keys)[row.key], row.excess
    divided = {name for key in inventory.keys for name in key.dimensions} - total.dimensions
    cause, options = "", []
    area = ["", *inventory.areas][row.area]
    if excess > 0 and (of_area or area in inventory.partly_listed):
        cause, options = "Add any area that is lacking. ", [_area_advice(inventory, area)]
    elif of_area:
        cause = "If some of its parts are totals too, name them all in total_areas. "
    elif "subgroup" in divided:
        cause = "If categories overlap or leave people out, choose with subgroups. "
    elif (
        "age" in divided
        and excess > 0
        and not inventory.role.signed
        and (last := _closed_last_age(inventory))
    ):
        cause = f"The ages end at {last}, so the older ones may be lacking or unread. "
        options = [Advice({"totals": "remainder"}, "the rest are of unknown age", "prorates them")]
    elif divided and divided <= {"age", "sex"} and excess > 0 and not inventory.role.signed:
        unknown = f"the rest are of unknown {' or '.join(sorted(divided))}"
        options = [Advice({"totals": "remainder"}, unknown, "prorates them")]
    effect = f"leave out {people(excess)}" if excess > 0 else f"count {people(-excess)} too many"
    ignoring = Advice({"totals": "ignore"}, "the parts are right", f"would {effect} here")
    remedy = f"{cause}Otherwise correct the file." if cause else "Correct the file."
    return Problem(said + remedy, [*options, ignoring])


def _area_advice(inventory: Inventory, area: str) -> Advice:
    """How to count an area that exceeds its parts, without counting anyone twice."""
    if area in inventory.partly_listed:
        parts = sorted(part for own in inventory.partly_listed.values() for part in own)
        return Advice({"exclude": {"area": parts}}, "the larger areas are wanted")
    # An empty list would bring back the other totals too.
    others = sorted(code for code in inventory.total_areas if code != area)
    return Advice({"total_areas": others}, "this is not a total")


def _closed_last_age(inventory: Inventory) -> AgeGroup | None:
    ages = known_ages(inventory.keys)
    return max(ages) if ages and not any(age.is_open for age in ages) else None


def drop_total_component(inventory: Inventory, structure: Structure) -> None:
    """Drops a component called total from beside the others of its file.

    Components may differ in their dimensions, so only the grand totals are compared.
    """
    files = {(key.scope, inventory.origins[key][0]) for key in structure.details}
    beside = {scope for scope, file in files if (ALL, file) in files} - {ALL}
    if not beside:
        return
    whole = [key for key in structure.details if key.scope == ALL]
    parts = [key for key in structure.details if key.scope in beside]
    total, summed = (inventory.total(keys, every_area=True) for keys in (whole, parts))
    file_number, line = inventory.origins[whole[0]]
    checked = inventory.sources[file_number].totals != "ignore"
    off = abs(total - summed) > inventory.grain * (len(whole) + len(parts)) / 2
    if off and checked and "scope" not in inventory.filtered:
        cause = (
            f"the total is {total:,.12g}, but the other components sum to {summed:,.12g}. Add any "
            'that is lacking, or correct the file. With totals = "ignore", the difference of '
            f"{people(abs(total - summed))} stays."
        )
        inventory.fault(cause, file_number, line)
    structure.details = [key for key in structure.details if key.scope != ALL]
    structure.expected = [key for key in structure.expected if key.scope != ALL]
    inventory.note("the total of the components is not counted beside them.")


def check_differences(inventory: Inventory, structure: Structure, classes: Query) -> None:
    """Check that no subgroup defined as a difference is negative."""
    subtracts = any(min(signs.values()) < 0 for signs in structure.recipe.values())
    if subtracts and not inventory.role.signed:
        inventory.refuse(
            inventory.query("negative_differences", cells=inventory.select(), classes=classes),
            lambda row: (
                f"subgroup {row.subgroup} comes to {row.value:,.12g} for {row.cell}. The "
                "categories subtracted overlap, or are not within the first. Correct subgroups."
            ),
        )
