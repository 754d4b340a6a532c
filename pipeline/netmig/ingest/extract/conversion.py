"""Converts a file's cells to numbers: plain ones in SQL, and each unusual text once in Python."""

import re

from netmig.errors import Advice, Problem
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.extract.keys import LabelParser
from netmig.ingest.extract.records import CORRECTED, Mark
from netmig.ingest.layouts.layout import Layout, OpenedFile
from netmig.ingest.parse.numbers import Gap, decimal_marks, parse_number
from netmig.ingest.parse.text import same_label
from netmig.ingest.queries import Query
from netmig.ingest.scratch import Scratch

WHOLE = "-?[0-9]{1,15}"
DECIMAL = WHOLE + r"(\.[0-9]+)?"


def store_values(parser: LabelParser, texts: Query, superset: Query | None) -> None:
    """Adds cells with a `text` to the inventory. A `superset` has their texts, and maybe more."""
    opened, layout, inventory = parser.opened, parser.layout, parser.inventory
    scratch, unit = inventory.scratch, opened.source.unit
    shapes = _number_shapes(superset or texts, scratch)
    if shapes and superset:
        shapes = _number_shapes(texts, scratch)
    decimal = _decimal_mark(opened, layout, shapes, texts)
    places = [len(digits) for text in shapes for digits in re.findall(rf"[{decimal}](\d+)", text)]
    cells = texts.select("* exclude (text), text::double as value")
    plain = DECIMAL if decimal == "." else WHOLE
    if shapes and (odd := scratch.query("unusual_texts", texts=texts, plain=plain).rows()):
        readings = scratch.put(
            "text varchar, value double, mark",
            [(text, *_read(text, decimal, opened, layout, inventory)) for (text,) in odd],
        )
        cells = scratch.query("converted_cells", texts=texts, readings=readings)
    # Whole people that were saved as 390387.0 or 4.65E7 were still rounded to whole people.
    if places and unit == 1 and not cells.where("value <> round(value)").count():
        places = []
    if opened.role.measure == "population" and 1 <= max(places, default=0) <= 3:
        _warn_of_thousands(opened, layout)
    inventory.grain = max(inventory.grain, unit * 10.0 ** -min(max(places, default=0), 15))
    if unit != 1:
        cells = cells.select("* replace (round(value * $unit::double, 9) as value)", unit=unit)
    inventory.cells.append(cells.select("*, $file as file_number", file=parser.file_number))
    if opened.source.corrected:
        _correct(opened, inventory, parser.file_number)


def _warn_of_thousands(opened: OpenedFile, layout: Layout) -> None:
    """Offices give thousands to three decimals at most, and may say so only beside the download."""
    if "unit" not in opened.source.model_fields_set:
        options = [Advice({"unit": 1000}, "they are thousands"), Advice({"unit": 1}, "not")]
        cause = "its figures have decimals, and are taken as people."
        layout.warnings.append(Problem(cause, options))


def _number_shapes(texts: Query, scratch: Scratch) -> list[str]:
    unusual = scratch.query("unusual_texts", texts=texts, plain=WHOLE)
    return [shape for (shape,) in scratch.query("number_shapes", texts=unusual).rows()]


def _decimal_mark(opened: OpenedFile, layout: Layout, shapes: list[str], texts: Query) -> str:
    if stated := opened.table.decimal or opened.source.decimal:
        return stated
    proven, doubtful = decimal_marks(shapes)
    if proven or not doubtful:
        return proven[0] if proven else "."
    # Only ambiguous figures remain, such as 1,234 or 1.234.
    people = opened.role.additive and opened.role.measure != "weight" and opened.source.unit == 1
    continental = opened.table.separator == ";"
    if doubtful == {","} and (people or opened.role.measure == "Lx") and not continental:
        layout.notes.append("commas in numbers are taken to mark thousands.")
        return "."
    ungrouped = texts.where("regexp_full_match(text, '-?[0-9]{4,}')")
    if doubtful == {"."} and ungrouped.count():
        return "."
    is_usual = doubtful == {"."} and not people and not continental and not layout.unit
    if is_usual and opened.source.unit <= 1:
        return "."
    grouped = texts.where("regexp_matches(text, '[0-9][.,][0-9]{3}')")
    ((line, text),) = grouped.select("line, text").rows(1)
    cause, marks = f"'{text}' could have decimals or thousands.", {".": "point", ",": "comma"}
    options = [Advice({"decimal": mark}, f"decimals follow a {marks[mark]}") for mark in marks]
    if not is_usual:
        raise opened.refusal(cause, line, options)
    layout.warnings.append(Problem(f"{cause} It is taken to have decimals.", options))
    return "."


def _read(
    text: str, decimal: str, opened: OpenedFile, layout: Layout, inventory: Inventory
) -> tuple[float | None, int | None]:
    """A cell's value, and the number of its mark."""
    value: float | None = None
    try:
        found = parse_number(text, decimal)
    except ValueError as error:
        mark = Mark(None, text, f"{error}. Correct it.")
    else:
        if not isinstance(found, Gap):
            return found, None
        value, remedy = _treat(found, opened, layout)
        mark = Mark(found.kind, text, remedy if value is None else None)
    inventory.marks.append(mark)
    return value, len(inventory.marks) - 1


def _treat(gap: Gap, opened: OpenedFile, layout: Layout) -> tuple[float | None, str]:
    source = opened.source
    if not opened.role.additive:
        return None, f"is {gap.kind}. Give the value."
    if gap.kind == "missing":
        none = Advice({"missing": "zero"}, "it means none")
        remedy = Problem("is missing. Give the count.", [none])
        return (0 if source.missing == "zero" else None), remedy
    midpoint = gap.midpoint or layout.midpoint
    choices = {"error": None, "zero": 0, "midpoint": midpoint}
    chosen = source.suppressed
    advice = Advice({"suppressed": 5}, "5 may stand for it (or another number)")
    if midpoint:
        advice = Advice({"suppressed": "midpoint"}, "the middle of its range may stand for it")
    rangeless = ", and shows no range with a midpoint" if chosen == "midpoint" else ""
    is_fitted = opened.role.measure == "deaths" and not opened.role.national
    totals = ", or list a file of the areas' totals for all the years" if is_fitted else ""
    remedy = Problem(f"is suppressed{rangeless}. Give the count{totals}.", [advice])
    return (choices[chosen] if isinstance(chosen, str) else chosen), remedy


def _correct(opened: OpenedFile, inventory: Inventory, number: int) -> None:
    for correction in opened.source.corrections:
        on_line = "file_number = $file and line = $line"
        at = {"file": number, "line": correction.line}
        cells = inventory.cells.where(on_line, **at).select("heading, value")
        found = [
            (heading, value / opened.source.unit if value is not None else None)
            for heading, value in cells.rows()
            if not correction.column
            or same_label(correction.column, inventory.headings[heading] or correction.column)
        ]
        matching = [h for h, v in found if v is not None and abs(v - correction.was) < 1e-9]
        if not found:
            inventory.note(f"line {correction.line} is not used, nor is its correction.", number)
        elif len(matching) != 1:
            cause = "several columns hold" if matching else "it does not hold"
            said = f"a correction expects {correction.was}, but {cause} that. Review it."
            inventory.fault(said, number, correction.line)
        else:
            inventory.cells.update(
                "value = $value, mark = $mark",
                f"{on_line} and heading = $heading and abs(value / $unit - $was) < 1e-9",
                unit=opened.source.unit,
                was=correction.was,
                value=correction.value * opened.source.unit,
                mark=CORRECTED,
                heading=matching[0],
                **at,
            )
            said = f"{correction.was} is corrected to {correction.value} ({correction.reason})."
            inventory.note(said, number, correction.line)
