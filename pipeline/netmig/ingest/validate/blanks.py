"""Cells without a figure that the rest of their table explains."""

import re
from collections import defaultdict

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
    """Offices go on listing abolished areas, with no figure at all. The plan misses any other."""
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
    inventory.void_areas = [*void]
    cause = f"areas with no figure at all are left out, as if abolished: {listing(void, 4)}."
    advice = Advice({"missing": "zero"}, "they exist, and have nobody")
    inventory.warn(Problem(cause, [advice]), *min(area.place for area in void.values()))


def take_dashes_as_nil(
    inventory: Inventory, structure: Structure, areas: Query | None = None
) -> None:
    """A dash is 0 in a file where totals hold some, and the other parts make up each of those."""
    dashes = [n for n in _unfilled(inventory) if DASH.fullmatch(inventory.marks[n].text.strip())]
    if not dashes or inventory.role.signed:
        return
    keys, cells = inventory.keys, inventory.select(every_area=True)
    pairs = [(keys[t], keys[part], *rest) for t, part, *rest in structure.sums if part in keys]
    listed = inventory.scratch.put(PAIRS, pairs)
    parts = [inventory.query("parts_by_key", cells=cells, pairs=listed)]
    parts += [inventory.query("parts_by_area", cells=cells, pairs=areas)] if areas else []
    verdicts, totals = defaultdict(set), inventory.summed_terms(cells)
    for own in parts:
        found = inventory.query("totals_over_dashes", totals=totals, parts=own, dashes=dashes)
        for mark, is_made_up in found.rows():
            verdicts[mark].add(is_made_up)
    for mark in (mark for mark in verdicts if verdicts[mark] == {True}):
        count, place = cells.where("mark = $mark", mark=mark).row("count(*), min(file_number)")
        inventory.cells.update("value = 0, mark = null", "mark = $mark", mark=mark)
        said = f"'{inventory.marks[mark].text.strip()}' is read as 0 in {counted(count, 'cell')}"
        inventory.warn(f"{said}, since the totals leave nothing for them.", place)


def _unfilled(inventory: Inventory) -> list[int]:
    """The marks of missing cells that no option has given a value."""
    marks = inventory.marks_flagged("missing") if inventory.role.additive else []
    return [number for number in marks if inventory.marks[number].fault]
