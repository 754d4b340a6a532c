"""Reports missing and impossible values, and the cells that the study's options filled."""

from functools import partial
from typing import Any

from netmig.errors import Advice, Problem
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.extract.records import WITHHELD, Tally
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


def check_values(inventory: Inventory, structure: Structure | None = None) -> None:
    """Reports the details, or else any cells, that have no number or an impossible one."""
    keys = structure.details if structure else list(inventory.keys)
    tallies, fillers = inventory.tally(keys), _scaled(FILLERS, inventory)
    if structure and tallies and inventory.role.additive:
        _warn_of_nines(inventory, inventory.select(keys), tallies)
    unreadable = [n for n, mark in enumerate(inventory.marks) if mark.fault and not mark.flag]
    # Figures between these are sound, which spares most tables a second pass.
    high = min(map(abs, fillers)) / 2
    low = -high if inventory.role.signed else 0
    doubtful = (
        one.blanks
        or one.lowest < low
        or one.highest > min(high, HIGHEST.get(one.key.measure, high))
        for one in tallies
    )
    if unreadable or any(doubtful):
        limits = {key: [HIGHEST.get(key.measure, LARGEST)] for key in keys}
        found = inventory.query(
            "impossible_values",
            cells=inventory.select(),
            every_cell=inventory.cells,
            limits=inventory.key_table("highest double", limits),
            lowest=-LARGEST if inventory.role.signed else 0,
            fillers=fillers,
            unreadable_marks=unreadable,
            unwanted_areas=[area.number for area in inventory.areas.values() if not area.wanted],
        )
        inventory.refuse(found, partial(_cause, inventory, structure))


def _scaled(figures: list[int], inventory: Inventory) -> list[float]:
    units = {source.unit for source in inventory.sources}
    return [round(float(figure * unit), 9) for unit in units for figure in figures]


def _cause(inventory: Inventory, structure: Structure | None, row: Any) -> str:
    if row.value is not None:
        return Problem(_impossible(row.value, inventory)).framed(
            f"{row.value:.15g} for {row.cell} "
        )
    mark = inventory.marks[row.mark]
    cause, text = Problem(mark.fault or ""), mark.text.strip()[:60]
    if structure and mark.flag and (left := advice.remainder_hint(inventory, structure, row)):
        # A total shows that the cell is not empty.
        cause = Problem(f"{cause} {left}", [] if mark.flag == "missing" else cause.options)
    what = f"'{text}'" if text else "the value"
    what = "the count" if text.lower() in ("suppressed", "missing") else what
    return cause.framed(f"{what} for {row.cell} ")


def _impossible(value: float, inventory: Inventory) -> str:
    if value in _scaled(FILLERS, inventory):
        return "is a publisher's missing-value code. Give the count, in the file or by corrections."
    if value < 0 and not inventory.role.signed:
        return "is negative. Correct it."
    if inventory.role.additive:
        return "is implausibly large. Correct it."
    units = {0.01: "they are percentages", 0.001: "they are rates per 1,000"}
    return Problem("is too large.", [Advice({"unit": unit}, when) for unit, when in units.items()])


def _warn_of_nines(inventory: Inventory, cells: Query, tallies: list[Tally]) -> None:
    extremes = {min(one.lowest for one in tallies), max(one.highest for one in tallies)}
    for value in sorted(extremes & {*_scaled(SHORT_FILLERS, inventory)}):
        repeats = inventory.query("repeats_of_value", cells=cells, value=value)
        place, count, others = repeats.row()
        if abs(value) > FAR_BEYOND * (others or abs(value)) or (value < 0 and count > 1):
            said = f"{value:.15g} is taken as a count, in {counted(count, 'cell')}"
            inventory.warn(f"{said}, but looks like a missing-value code. Check it.", *place)


def warn_of_filled_cells(inventory: Inventory, structure: Structure) -> None:
    """Warns of the cells that have a value only because the study gave them one."""
    filled = [one for one in inventory.tally(structure.details) if (one.mark or 0) > WITHHELD]
    for flag in ("suppressed", "missing"):
        if own := [one for one in filled if one.mark in inventory.marks_flagged(flag)]:
            cells = counted(sum(one.cells for one in own), f"{flag} cell")
            total = sum(one.total for one in own)
            inventory.warn(f"{cells} filled as the study says, with {total:,.10g} in all.")
