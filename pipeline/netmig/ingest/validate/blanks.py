"""Cells without a figure that the rest of their table explains."""

import re

from netmig.errors import Advice, Problem, listing
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.parse.text import counted
from netmig.ingest.queries import Query
from netmig.ingest.validate.structure import Structure
from netmig.ingest.validate.totals import PAIRS

# Fewer blanks than this may be a slip, and are reported on their lines.
FEWEST_BLANKS = 3
# An empty cell or NA is left out of a spreadsheet's sums too, so no total can vouch for those.
DASH = re.compile("[-–—]+")


def skip_idle_year(inventory: Inventory) -> None:
    """A year that begins with the second census has no day in the study, and may be unfinished."""
    end = inventory.request.end
    idle = [key for key in inventory.keys if key.period and key.period.start == end]
    if idle and inventory.role.events and any(t.blanks for t in inventory.tally(idle, True)):
        inventory.rekey(dict.fromkeys(idle))
        inventory.filtered.add("period")


def skip_void_areas(inventory: Inventory) -> None:
    """Offices go on listing abolished areas, with no figure at all. The plan finds any other."""
    role, missing = inventory.role, _unfilled(inventory)
    is_matched = role.events or (role.measure == "population" and role.dates == "census")
    if not missing or role.national or not is_matched:
        return
    counts = inventory.cells.grouped(
        "area, count(*) as cells, count(*) filter (mark in ($marks)) as blanks", marks=missing
    )
    found = counts.where("blanks = cells and cells >= $fewest", fewest=FEWEST_BLANKS)
    numbers = {number for number, *_ in found.rows()}
    void = {code: area for code, area in inventory.kept_areas.items() if area.number in numbers}
    if not void or len(void) == len(inventory.kept_areas):
        return
    inventory.cells.delete("area in ($numbers)", numbers=numbers)
    inventory.leave_out(void)
    inventory.reading.void_areas = {code: inventory.place(*a.place) for code, a in void.items()}
    cause = f"areas with no figure at all are left out, as if abolished: {listing(void, 4)}."
    advice = Advice({"missing": "zero"}, "they exist, and have nobody")
    inventory.warn(Problem(cause, [advice]), *min(area.place for area in void.values()))


def take_dashes_as_nil(
    inventory: Inventory, structure: Structure, areas: Query | None = None
) -> None:
    """A file's dashes are 0 if totals hold them all, and the other parts make up each of those."""
    dashes = [n for n in _unfilled(inventory) if DASH.fullmatch(inventory.marks[n].text.strip())]
    if not dashes or inventory.role.signed:
        return
    keys, cells = inventory.keys, inventory.select(every_area=True)
    pairs = [(keys[t], keys[part], *rest) for t, part, *rest in structure.sums if part in keys]
    parts = inventory.query("parts_by_key", cells=cells, pairs=inventory.scratch.put(PAIRS, pairs))
    parts = parts.select("*, false as of_areas")
    if areas:
        of_areas = inventory.query("parts_by_area", cells=cells, pairs=areas)
        parts = parts.union(of_areas.select("*, true as of_areas"))
    found = inventory.query(
        "nil_dashes",
        totals=inventory.summed_terms(cells),
        parts=parts,
        details=inventory.select(structure.details),
        dashes=dashes,
    )
    for mark, count, file_number in found.rows():
        inventory.cells.update("value = 0, mark = null", "mark = $mark", mark=mark)
        said = f"'{inventory.marks[mark].text.strip()}' is read as 0 in {counted(count, 'cell')}"
        inventory.warn(f"{said}, since the totals leave nothing for them.", file_number)


def _unfilled(inventory: Inventory) -> list[int]:
    """The marks of missing cells that no option has given a value."""
    marks = inventory.marks_flagged("missing") if inventory.role.additive else []
    return [number for number in marks if inventory.marks[number].fault]
