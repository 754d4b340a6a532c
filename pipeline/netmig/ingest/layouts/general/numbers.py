"""What the figures of a whole table show: its mark for thousands, and rows that count nobody."""

import re

from netmig.ingest.layouts.general.axes import Axis, Label
from netmig.ingest.layouts.general.block import FRACTION
from netmig.ingest.layouts.general.labels import kind_of, measure_of
from netmig.ingest.layouts.general.sides import Sides
from netmig.ingest.layouts.layout import Layout
from netmig.ingest.parse.numbers import decimal_marks

GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")


def settle_thousands(sides: Sides, layout: Layout) -> None:
    """Takes 1.234 for 1234 people, where the table shows that its figures are whole."""
    opened, block = sides.opened, sides.block
    source, role = opened.source, opened.role
    people = role.additive and role.measure != "weight" and source.unit == 1
    if source.decimal or opened.table.decimal or not opened.table.text or not people:
        return
    cells = (
        {row[column] for row in sides.rows for column in block.figures} if block.is_whole else ()
    )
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
    if proven or whole or "count" in map(measure_of, units):
        opened.table.decimal = other
        name = "commas" if mark == "," else "points"
        layout.notes.append(f"{name} in numbers are taken to mark thousands.")


def statistics_among(sides: Sides, axis: Axis) -> set[Label]:
    """The labels that are no sex or age, and whose rows alone have fractions, as a median's do."""
    odd = {
        label.text: label
        for label in axis.labels
        if axis.kind in ("sex", "age") and axis.columns and not kind_of(axis.read(label) or "total")
    }
    if not odd:
        return set()
    column, figures = axis.columns[-1], sides.block.figures
    rows = [row for row in sides.rows if kind_of(row[column]) != "no_count"]
    split = {row[column] for row in rows if any(FRACTION.fullmatch(row[n]) for n in figures)}
    return {odd[text] for text in split} if split <= odd.keys() else set()
