"""Holds totals against the sums of their parts."""

from dataclasses import dataclass

from netmig.errors import SHOWN_PROBLEMS
from netmig.ingest.extract.inventory import ABSENT, Inventory
from netmig.ingest.parse.text import ALL
from netmig.ingest.scratch import among
from netmig.ingest.validate.structure import Structure

PAIRS = {"total": "integer", "part": "integer", "weight": "integer", "short": "boolean"}


@dataclass(frozen=True)
class Discrepancies:
    """How totals differ from their parts."""

    problems: list[str]
    count: int
    # The largest difference that rounding explains, and what subgroups leave out of a total.
    rounding: float
    left_out: float


def compare(
    inventory: Inventory, dimension: str, cells: str, totals: str, remedy: str
) -> Discrepancies:
    """Compares each total in `ingest_pairs`, by `area` or by `key`, with its parts in `cells`.

    Parts that are suppressed or missing are unknown, so the others need only not exceed it.
    """
    other = "key" if dimension == "area" else "area"
    checked = [n for n, file in enumerate(inventory.request.files) if file.source.totals == "check"]
    inventory.scratch.table(
        "ingest_listed",
        f"""with sums as (
            select total as {dimension}, {other}, count(*) as parts, bool_or(short) as short,
                sum(value * weight) filter (coalesce(mark, 0) <= {ABSENT}) as known,
                bool_or(mark > {ABSENT}) as gaps
            from {cells} join ingest_pairs on part = {dimension} group by all
        ), compared as (
            select file_number, line, heading, area, key, value, coalesce(known, 0) as known,
                value - coalesce(known, 0) as excess, coalesce(short, false) as short,
                coalesce(gaps, false) as gaps,
                {inventory.grain!r}::double * (coalesce(parts, 0) + 1) / 2 as allowed
            from {totals} left join sums using (area, key)
            where {dimension} in (select total from ingest_pairs)
                and coalesce(mark, 0) < {ABSENT} and {among("file_number", checked)}
        )
        select *, excess < -allowed or (excess > allowed and not short and not gaps) as wrong
        from compared
        where abs(excess) > 1e-9 * (1 + abs(value)) and not (gaps and {inventory.role.signed})""",
    )
    rows, count = inventory.scratch.sample(
        """select file_number, line, heading, area, key, value, known
        from ingest_listed where wrong""",
        SHOWN_PROBLEMS,
    )
    problems = [
        f"{inventory.place(file_number, line, heading)}: the total for {inventory.cell(area, key)} "
        f"is {value:,.12g}, but its parts sum to {known:,.12g}. {remedy}"
        for file_number, line, heading, area, key, value, known in rows
    ]
    ((rounding, left_out),) = inventory.scratch.rows(
        """select max(abs(excess)) filter (not short), max(excess) filter (short)
        from ingest_listed where not wrong and not gaps"""
    )
    return Discrepancies(problems, count, rounding or 0, left_out or 0)


def check_totals(inventory: Inventory, structure: Structure, kept: str) -> None:
    """Checks the totals over ages, sexes and the like, in the areas `kept` and their totals."""
    pairs = [
        (inventory.keys[total], inventory.keys[part], weight, short)
        for total, part, weight, short in structure.sums
        if part in inventory.keys
    ]
    if any(file.source.totals == "ignore" for file in inventory.request.files):
        inventory.warn("totals are dropped unchecked, as the study says.")
    if not pairs:
        return
    inventory.scratch.put("ingest_pairs", PAIRS, pairs)
    remedy = 'Correct the file, or set totals = "ignore".'
    if any(total.subgroup != part.subgroup for total, part, _, _ in structure.sums):
        remedy = (
            f"If categories overlap or leave people out, choose with subgroups. Else c{remedy[1:]}"
        )
    # A grand total may be all there is of its area, so its parts are those of the other areas.
    cells = f"""(select area, key, value, mark from ingest_cells where {kept} union all
        select total, key, value, mark from ingest_cells join ingest_families on part = area)"""
    totals = f"(from ingest_cells where {kept} or area in (select total from ingest_families))"
    comparison = compare(inventory, "key", cells, totals, remedy)
    report(inventory, comparison)
    if comparison.left_out > 0:
        inventory.warn(
            "the subgroups leave out some people, since they sum to less than the total."
        )


def report(inventory: Inventory, comparison: Discrepancies) -> None:
    """Enters a comparison in the inventory."""
    inventory.report(comparison.problems, comparison.count)
    if comparison.rounding:
        inventory.warn(
            f"totals differ from their parts by up to {comparison.rounding:.6g}, "
            "which rounding could explain. The parts are used."
        )


def drop_total_component(inventory: Inventory, structure: Structure) -> None:
    """Drops a component called total from beside the others of its file.

    Components may differ in their dimensions, so only the grand totals are compared.
    """
    files = {(key.scope, inventory.origins[key][0]) for key in structure.details}
    beside = {scope for scope, file in files if (ALL, file) in files} - {ALL}
    if not beside:
        return
    sums = dict(inventory.scratch.rows("select key, sum(value) from ingest_cells group by key"))
    whole = [key for key in structure.details if key.scope == ALL]
    parts = [key for key in structure.details if key.scope in beside]
    total, summed = (sum(sums.get(inventory.keys[k]) or 0 for k in keys) for keys in (whole, parts))
    file_number, line = inventory.origins[whole[0]]
    checked = inventory.request.files[file_number].source.totals == "check"
    off = abs(total - summed) > inventory.grain * (len(whole) + len(parts)) / 2
    if off and checked and "scope" not in inventory.filtered:
        inventory.report(
            [
                f"{inventory.place(file_number, line)}: the total is {total:,.12g}, but the other "
                f'components sum to {summed:,.12g}. Correct the file, or set totals = "ignore".'
            ]
        )
    structure.details = [key for key in structure.details if key.scope != ALL]
    structure.expected = [key for key in structure.expected if key.scope != ALL]
    inventory.note("the total of the components is not counted beside them.")


def check_differences(inventory: Inventory) -> None:
    """A subgroup taken as a difference cannot have fewer than nobody."""
    rows, count = inventory.scratch.sample(
        """select arg_max(file_number, sign), arg_max(line, sign), arg_max(heading, sign), area,
            arg_max(key, sign), subgroup, sum(value * sign)
        from ingest_details join ingest_outputs using (key)
        group by area, scope, birthplace, sex, subgroup, age_start, period_start
        having sum(value * sign) < -1e-6""",
        SHOWN_PROBLEMS,
    )
    problems = [
        f"{inventory.place(file_number, line, heading)}: subgroup {subgroup} comes to "
        f"{value:,.12g} for {inventory.cell(area, key)}. The categories subtracted overlap, or are "
        for file_number, line, heading, area, key, subgroup, value in rows
    ]
    inventory.report(problems, count)
