"""What the figures of a whole table show: its mark for thousands, and totals and medians."""

import re
from collections import defaultdict

from netmig.ingest.layouts.general.axes import Axis, Label
from netmig.ingest.layouts.general.labels import is_sex, kind_of, measure_of
from netmig.ingest.layouts.general.sides import Sides
from netmig.ingest.parse.numbers import decimal_marks
from netmig.ingest.parse.sexes import is_other_sex

GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
COUNT = re.compile(r"\d{1,15}|\d{1,3}(\W\d{3}){1,4}")


def settle_thousands(sides: Sides) -> None:
    """Takes 1.234 for 1234 people, where the table shows that its figures are whole."""
    opened, block, layout = sides.opened, sides.block, sides.layout
    source, role = opened.source, opened.role
    people = role.additive and role.measure != "weight" and source.unit == 1
    if source.decimal or opened.table.decimal or not opened.table.text or not people:
        return
    cells = {row[n] for row in sides.rows for n in block.figures if block.is_whole}
    grouped = [found for cell in cells if (found := GROUPED.fullmatch(cell))]
    if len(marks := {found[1] for found in grouped}) != 1:
        return
    mark, other = min(marks), "," if "." in marks else "."
    proven, _ = decimal_marks({re.sub(r"(?<=.)\d|[1-9]", "9", cell) for cell in cells})
    if mark in proven or any(re.fullmatch(r"\d{4,}", cell) for cell in cells):
        return
    # Decimals that keep their last 0, as in 1.230, would not be left off 845.
    plain = sum(cell.isdecimal() and cell != "0" for cell in cells)
    whole = plain > len(grouped) or (plain and any(found[0].endswith("0") for found in grouped))
    units = (re.split("[:：(（]", title)[-1].strip(" )）") for title in layout.titles[1:])
    if proven or whole or ("count" in map(measure_of, units) and not layout.unit):
        opened.table.decimal = other
        name = "commas" if mark == "," else "points"
        layout.notes.append(f"{name} in numbers are taken to mark thousands.")


def whole_number(cell: str) -> int:
    """A count, whatever marks its thousands. Anything else is 0."""
    return int(re.sub(r"\D", "", cell)) if COUNT.fullmatch(cell) else 0


def told_by_figures(sides: Sides, axis: Axis) -> dict[Label, str | None]:
    """Of rows by sex or age, the labels that are neither: a total, or None for a median or such."""
    if axis.kind not in ("sex", "age") or not axis.columns:
        return {}
    texts = {label: text for label in axis.labels if (text := axis.read(label)) is not None}
    odd = [label for label, text in texts.items() if not (kind_of(text) or is_sex(text))]
    meant: dict[Label, str | None] = dict.fromkeys(_statistics_among(sides, axis, odd))
    odd = [label for label in odd if not is_other_sex(label.text)]
    if len(odd) == 1 and is_the_sum(sides, axis, odd[0]):
        sides.layout.notes.append(f"by its figures, '{odd[0].text}' is the total of {axis.name}.")
        meant[odd[0]] = "total"
    return meant


def is_the_sum(sides: Sides, axis: Axis, label: Label) -> bool:
    """Whether the figures of a label, such as 999 or an empty one, are the sums of the others'."""
    if not sides.layout.values or not sides.opened.role.additive:
        return False
    # Neither a row's own number nor a code of this axis tells which rows belong together.
    others = [a for a in sides.axes if not (sides.settles(a, axis) or sides.settles(axis, a))]
    totals: dict[tuple[str, ...], int] = {}
    parts = defaultdict(list)
    for row in sides.rows:
        key = tuple(row[column] for other in others for column in other.columns)
        count = whole_number(row[sides.layout.values[0].column])
        if axis.label_of([row[column] for column in axis.columns]) == label:
            totals[key] = count
        elif count:
            parts[key].append(count)
    agreeing = sum(len(parts[key]) > 1 and sum(parts[key]) == n for key, n in totals.items())
    # In a long table, these are only some of the rows. The rest are checked like any total.
    return agreeing > 1 and 2 * agreeing > len(totals)


def _statistics_among(sides: Sides, axis: Axis, labels: list[Label]) -> list[Label]:
    """Those of some labels whose rows alone have fractions."""
    odd, column = {label.text: label for label in labels if label.text}, axis.columns[-1]
    rows = [row for row in sides.block.rows if odd and kind_of(row.at(column)) != "no_count"]
    split = {row.at(column) for row in rows if sides.block.has_fractions([row])}
    return [odd[text] for text in split] if split <= odd.keys() else []
