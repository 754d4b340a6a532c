"""Checks totals against the sums of their parts."""

from collections import Counter
from dataclasses import dataclass

from netmig.errors import SHOWN_PROBLEMS, Advice, Problem
from netmig.ingest.extract.inventory import ABSENT, WITHHELD, Inventory, Key, people
from netmig.ingest.parse.text import ALL
from netmig.ingest.queries import Query
from netmig.ingest.validate.structure import WHOLES, Structure

# A total, one of its parts, how often that counts, and whether the parts may fall short.
PAIRS = "total, part, weight, short boolean"


@dataclass(frozen=True)
class Discrepancies:
    """How totals differ from their parts."""

    problems: list[str]
    count: int
    # The largest difference that rounding explains, and what subgroups leave out of a total.
    rounding: float
    left_out: float
    # The people in totals, and not in their parts, whom the study's options let pass.
    lost: float


def compare(
    inventory: Inventory, dimension: str, pairs: Query, cells: Query, totals: Query
) -> Discrepancies:
    """Compares `totals` with their parts among `cells`. The `pairs` are of areas or of keys."""
    paired = totals.join(pairs.select(f"total as {dimension}"), [dimension], "semi")
    differences = inventory.scratch.query(
        "total_differences",
        totals=inventory.summed_terms(paired),
        parts=inventory.scratch.query(f"parts_by_{dimension}", cells=cells, pairs=pairs),
        grain=inventory.grain,
        signed=inventory.role.signed,
        ignored_files=inventory.files_with("totals", "ignore"),
        absent=ABSENT,
        withheld=WITHHELD,
    ).store()
    if not differences.count():
        return Discrepancies([], 0, 0, 0, 0)
    shown = "file_number, line, heading, area, key, value, known, first_part"
    rows, count = differences.where("wrong and not ignored").select(shown).sample(SHOWN_PROBLEMS)
    keys = list(inventory.keys)
    problems: list[str] = [
        _remedy(inventory, dimension, keys[key], value - known).framed(
            f"{inventory.place(file_number, line, heading)}: the total for "
            f"{inventory.cell(area, key)} is {value:,.12g}, but its parts sum to {known:,.12g}. "
            + (f"They begin at {inventory.place(*first_part)}. " if first_part else "")
        )
        for file_number, line, heading, area, key, value, known, first_part in rows
    ]
    allowed = differences.where("not wrong and not gaps and not ignored")
    rounding, left_out = allowed.row(
        "max(abs(excess)) filter (not short), max(excess) filter (short)"
    )
    lost = _lost(inventory, dimension, differences)
    return Discrepancies(problems, count, rounding or 0, left_out or 0, lost)


def _lost(inventory: Inventory, dimension: str, differences: Query) -> float:
    """Totals of several kinds hold the same people, so the kind that lacks most is counted."""
    rows = inventory.scratch.query("people_left_out", differences=differences).rows()
    keys, kinds = list(inventory.keys), Counter[object]()
    for number, lost in rows:
        wholes = [getattr(keys[number], name) == whole for name, whole in WHOLES.items()]
        kinds[dimension == "key" and tuple(wholes)] += lost
    return max(kinds.values(), default=0)


def _remedy(inventory: Inventory, dimension: str, total: Key, excess: float) -> Problem:
    """The likelier causes of a wrong total come first, and then what ignoring it would cost."""
    divided = {
        name
        for name, whole in WHOLES.items()
        if getattr(total, name) == whole and any(getattr(k, name) != whole for k in inventory.keys)
    }
    cause, options = "", []
    if dimension == "area" and excess > 0:
        cause = "Add any area that is lacking. "
        options = [Advice({"total_areas": []}, "this is not a total")]
    elif dimension == "area":
        cause = "If some of its parts are totals too, name them all in total_areas. "
    elif "subgroup" in divided:
        cause = "If categories overlap or leave people out, choose with subgroups. "
    elif divided and divided <= {"age", "sex"} and excess > 0 and not inventory.role.signed:
        unknown = f"the rest are of unknown {' or '.join(sorted(divided))}"
        options = [Advice({"totals": "remainder"}, unknown, "prorates them")]
    effect = f"leave out {people(excess)}" if excess > 0 else f"count {people(-excess)} too many"
    ignoring = Advice({"totals": "ignore"}, "the parts are right", f"would {effect} here")
    return Problem(
        f"{cause}{'Otherwise c' if cause else 'C'}orrect the file.", [*options, ignoring]
    )


def check_totals(
    inventory: Inventory, structure: Structure, kept: Query, area_pairs: Query | None
) -> Discrepancies | None:
    """Compares the totals over ages, sexes and the like, in the areas `kept` and their totals."""
    pairs = [
        (inventory.keys[total], inventory.keys[part], weight, short)
        for total, part, weight, short in structure.sums
        if part in inventory.keys
    ]
    if not pairs:
        return None
    cells = totals = kept
    if area_pairs:
        # A grand total may be all there is of its area, so its parts are those of the other areas.
        parts = inventory.scratch.query("parts_by_area", cells=inventory.cells, pairs=area_pairs)
        cells = kept.union(parts.select("* exclude (weight, short)"))
        totals = kept.union(
            inventory.cells.join(area_pairs.select("total as area"), ["area"], "semi")
        )
    return compare(inventory, "key", inventory.scratch.put(PAIRS, pairs), cells, totals)


def report(inventory: Inventory, found: Discrepancies | None) -> None:
    """Enters the outcome of a comparison in the inventory."""
    ignored = inventory.files_with("totals", "ignore")
    if ignored:
        inventory.warn("totals are dropped unchecked, as the study says.")
    if not found:
        return
    inventory.report(found.problems, found.count)
    if found.rounding:
        inventory.warn(
            f"totals differ from their parts by up to {found.rounding:.6g}, "
            "which rounding could explain. The parts are used."
        )
    if found.left_out > 0:
        inventory.warn(
            "the subgroups leave out some people, since they sum to less than the total."
        )
    if found.lost:
        remedy = ' If they are of unknown age or sex, set totals = "remainder".' if ignored else ""
        inventory.warn(
            f"{people(found.lost)} are in the totals but in none of their parts, and are left "
            f"out.{remedy}"
        )


def drop_total_component(inventory: Inventory, structure: Structure) -> None:
    """Drops a component called total from beside the others of its file.

    Components may differ in their dimensions, so only the grand totals are compared.
    """
    files = {(key.scope, inventory.origins[key][0]) for key in structure.details}
    beside = {scope for scope, file in files if (ALL, file) in files} - {ALL}
    if not beside:
        return
    sums = inventory.sums_by_key(inventory.cells)
    whole = [key for key in structure.details if key.scope == ALL]
    parts = [key for key in structure.details if key.scope in beside]
    total, summed = (sum(sums.get(key, 0) for key in keys) for keys in (whole, parts))
    file_number, line = inventory.origins[whole[0]]
    checked = inventory.request.files[file_number].source.totals != "ignore"
    off = abs(total - summed) > inventory.grain * (len(whole) + len(parts)) / 2
    if off and checked and "scope" not in inventory.filtered:
        inventory.report(
            [
                f"{inventory.place(file_number, line)}: the total is {total:,.12g}, but the other "
                f"components sum to {summed:,.12g}. Add any that is lacking, or correct the file. "
                f'With totals = "ignore", the difference of {people(abs(total - summed))} stays.'
            ]
        )
    structure.details = [key for key in structure.details if key.scope != ALL]
    structure.expected = [key for key in structure.expected if key.scope != ALL]
    inventory.note("the total of the components is not counted beside them.")


def check_differences(inventory: Inventory, details: Query, outputs: Query) -> None:
    """Check that no subgroup defined as a difference is negative."""
    negative = inventory.scratch.query("negative_differences", details=details, outputs=outputs)
    rows, count = negative.sample(SHOWN_PROBLEMS)
    problems = [
        f"{inventory.place(file_number, line, heading)}: subgroup {subgroup} comes to "
        f"{value:,.12g} for {inventory.cell(area, key)}. The categories subtracted overlap, or are "
        for file_number, line, heading, area, key, subgroup, value in rows
    ]
    inventory.report(problems, count)
