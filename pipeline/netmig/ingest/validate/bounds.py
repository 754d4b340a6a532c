"""Reports cells that have no number or an impossible one, and those that the study filled."""

from netmig.errors import SHOWN_PROBLEMS
from netmig.ingest.extract.inventory import ABSENT, Inventory
from netmig.ingest.parse.numbers import LARGEST
from netmig.ingest.parse.text import counted
from netmig.ingest.scratch import among

# Census survival rates exceed 1 where the first census missed people, but never by this much.
HIGHEST = {"qx": 1, "survival_rate": 5}


def check_values(inventory: Inventory, cells: str) -> None:
    """Reports cells with no number or an impossible one. A gap matters only among these `cells`."""
    unreadable = [n for n, mark in enumerate(inventory.marks) if mark.fault and not mark.flag]
    faults = ["value is null", f"abs(value) > {LARGEST}"]
    if not inventory.role.signed:
        faults.append("value < 0")
    for measure, highest in HIGHEST.items():
        if keys := [n for key, n in inventory.keys.items() if key.measure == measure]:
            faults.append(f"(value > {highest} and {among('key', keys)})")
    columns = "file_number, line, heading, area, key, value, mark"
    query = f"select {columns} from {cells} where {' or '.join(faults)}"
    if unreadable:
        query += f" union select {columns} from ingest_cells where {among('mark', unreadable)}"
    rows, count = inventory.scratch.sample(query, SHOWN_PROBLEMS)
    problems = []
    for file_number, line, heading, area, key, value, mark in rows:
        if value is None:
            text, cause = inventory.marks[mark].text.strip()[:60], inventory.marks[mark].fault
            what = f"'{text}'" if text else "the value"
            what = "the count" if text.lower() in ("suppressed", "missing") else what
        else:
            what = f"{value:.15g}"
            cause = "is too large. For percentages, set unit = 0.01."
            cause = "is negative. Correct it." if value < 0 else cause
        place = inventory.place(file_number, line, heading)
        problems.append(f"{place}: {what} for {inventory.cell(area, key)} {cause}")
    inventory.report(problems, count)


def note_treated(inventory: Inventory) -> None:
    """Warns of the cells that have a value only because the study gave them one."""
    if len(inventory.marks) == ABSENT + 1:
        return
    counts: dict[str | None, tuple[int, float]] = {}
    for mark, cells, total in inventory.scratch.rows(
        f"""select mark, count(*), sum(value) from ingest_details
        where mark > {ABSENT} group by mark order by mark"""
    ):
        before = counts.get(inventory.marks[mark].flag, (0, 0))
        counts[inventory.marks[mark].flag] = (before[0] + cells, before[1] + total)
    for flag, (cells, total) in counts.items():
        filled = counted(cells, f"{flag} cell")
        inventory.warn(f"{filled} filled as the study says, with {total:,.10g} in all.")
