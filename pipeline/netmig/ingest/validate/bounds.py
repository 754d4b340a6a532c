"""Reports missing and impossible values, and the cells that the study's options filled."""

from functools import reduce

from netmig.errors import SHOWN_PROBLEMS, Advice, Problem
from netmig.ingest.extract.inventory import CORRECTED, WITHHELD, Inventory
from netmig.ingest.parse.numbers import LARGEST
from netmig.ingest.parse.text import counted
from netmig.ingest.queries import Query
from netmig.ingest.validate import advice
from netmig.ingest.validate.structure import Structure

# Census survival rates exceed 1 where the first census missed people, but never by this much.
HIGHEST = {"qx": 1, "survival_rate": 5, "mx": 10, "completeness": 1}
# Missing-value codes: the Census API's -666666666 and others like it, and runs of nines.
FILLERS = [-int(digit * length) for digit in "23456789" for length in range(7, 13)]
FILLERS += [int("9" * length) for length in range(7, 13)]
# These may be counts, unless they are far beyond all others.
SHORT_FILLERS = [sign * (10**length - 1) for sign in (1, -1) for length in range(3, 7)]
FAR_BEYOND = 3


def check_values(inventory: Inventory, cells: Query, structure: Structure | None = None) -> None:
    """Reports those of some cells that have no number or an impossible one, and any unreadable.

    With the structure, the cells are its details.
    """
    lowest, highest, blank = cells.row("min(value), max(value), count(*) - count(value)")
    fillers = _scaled(FILLERS, inventory)
    faulty = [cells.where("value is null")] if blank else []
    if max(-(lowest or 0), highest or 0) >= min(map(abs, fillers)):
        faulty.append(cells.where("abs(value) > $largest", largest=LARGEST))
        uncorrected = cells.where("mark is distinct from $corrected", corrected=CORRECTED)
        faulty.append(uncorrected.where("value in ($fillers)", fillers=fillers))
    if not inventory.role.signed and (lowest or 0) < 0:
        faulty.append(cells.where("value < 0"))
    for measure, limit in HIGHEST.items():
        if keys := [n for key, n in inventory.keys.items() if key.measure == measure]:
            faulty.append(cells.among("key", keys).where("value > $limit", limit=limit))
    if unreadable := [n for n, mark in enumerate(inventory.marks) if mark.fault and not mark.flag]:
        faulty.append(inventory.wanted_cells.among("mark", unreadable))
    if structure and inventory.role.additive:
        _warn_of_nines(inventory, cells, {lowest, highest} & {*_scaled(SHORT_FILLERS, inventory)})
    if not faulty:
        return
    rows, count = reduce(Query.union, faulty).select("distinct *").sample(SHOWN_PROBLEMS)
    problems: list[str] = []
    for file_number, line, heading, area, key, value, mark in rows:
        if value is None:
            text = inventory.marks[mark].text.strip()[:60]
            cause = Problem(inventory.marks[mark].fault or "")
            what = f"'{text}'" if text else "the value"
            what = "the count" if text.lower() in ("suppressed", "missing") else what
            flag = inventory.marks[mark].flag
            if (
                structure
                and flag
                and (left := advice.remainder_hint(inventory, structure, area, key))
            ):
                cause = cause.framed("", f" {left}")
                # A total shows that the cell is not empty.
                cause.options = [] if flag == "missing" else cause.options
        else:
            what, cause = f"{value:.15g}", Problem(_impossible(value, inventory))
        place = inventory.place(file_number, line, heading)
        problems.append(cause.framed(f"{place}: {what} for {inventory.cell(area, key)} "))
    inventory.report(problems, count)


def _scaled(figures: list[int], inventory: Inventory) -> list[float]:
    units = {file.source.unit for file in inventory.request.files}
    return [round(float(figure * unit), 9) for unit in units for figure in figures]


def _impossible(value: float, inventory: Inventory) -> str:
    if value in _scaled(FILLERS, inventory):
        return "is a publisher's missing-value code. Give the count, in the file or by corrections."
    if value < 0 and not inventory.role.signed:
        return "is negative. Correct it."
    if inventory.role.additive:
        return "is implausibly large. Correct it."
    units = {0.01: "they are percentages", 0.001: "they are rates per 1,000"}
    return Problem("is too large.", [Advice({"unit": unit}, when) for unit, when in units.items()])


def _warn_of_nines(inventory: Inventory, cells: Query, extremes: set[float]) -> None:
    for value in sorted(extremes):
        repeats = inventory.scratch.query("repeats_of_value", cells=cells, value=value)
        place, count, others = repeats.row()
        if abs(value) > FAR_BEYOND * (others or abs(value)) or (value < 0 and count > 1):
            inventory.reading.warnings.append(
                f"{inventory.place(*place)}: {value:.15g} is taken as a count, in "
                f"{counted(count, 'cell')}, but looks like a missing-value code. Check it."
            )


def warn_of_filled_cells(inventory: Inventory, details: Query) -> None:
    """Warns of the cells that have a value only because the study gave them one."""
    if len(inventory.marks) == WITHHELD + 1:
        return
    counts: dict[str | None, tuple[int, float]] = {}
    marked = details.where("mark > $withheld", withheld=WITHHELD)
    for mark, cells, total in marked.grouped("mark, count(*), sum(value)").rows():
        before = counts.get(inventory.marks[mark].flag, (0, 0))
        counts[inventory.marks[mark].flag] = (before[0] + cells, before[1] + total)
    for flag, (cells, total) in counts.items():
        filled = counted(cells, f"{flag} cell")
        inventory.warn(f"{filled} filled as the study says, with {total:,.10g} in all.")
