"""Converts a file's cells to numbers: plain ones in SQL, and each unusual text once in Python."""

import re

from netmig.errors import Advice, Problem
from netmig.ingest.extract.inventory import CORRECTED, Inventory, Mark
from netmig.ingest.layouts.layout import Layout, OpenedFile
from netmig.ingest.parse.numbers import Gap, decimal_marks, parse_number
from netmig.ingest.parse.text import same_label

WHOLE = "regexp_full_match(text, '-?[0-9]{1,15}')"
DECIMAL = r"regexp_full_match(text, '-?[0-9]{1,15}(\.[0-9]+)?')"


def store_values(opened: OpenedFile, layout: Layout, inventory: Inventory, number: int) -> None:
    """Moves the cells of `ingest_texts` to `ingest_cells`."""
    scratch, unit = inventory.scratch, opened.source.unit
    shapes = _number_patterns(layout, inventory)
    decimal = _decimal_mark(opened, layout, shapes)
    places = [len(digits) for text in shapes for digits in re.findall(rf"[{decimal}](\d+)", text)]
    inventory.grain = max(inventory.grain, unit * 10.0 ** -min(max(places, default=0), 15))
    plain = DECIMAL if decimal == "." else WHOLE
    value, mark, join = "text::double", "null", ""
    if shapes:
        odd = scratch.rows(f"select distinct text from ingest_texts where not {plain} order by 1")
        scratch.put(
            "ingest_numbers",
            {"text": "varchar", "number": "double", "mark": "integer"},
            [(text, *_read(text, decimal, opened, layout, inventory)) for (text,) in odd],
        )
        value = f"case when {plain} then text::double else number end"
        mark, join = "mark", "left join ingest_numbers using (text)"
    if unit != 1:
        value = f"round(({value}) * {unit!r}::double, 9)"
    scratch.rows(
        f"""insert into ingest_cells
        select {number}, line, heading, area, key, {value}, {mark} from ingest_texts {join}"""
    )
    if opened.source.corrected:
        _correct(opened, inventory, number)


def _number_patterns(layout: Layout, inventory: Inventory) -> list[str]:
    """The distinct cells that are not integers, with each digit but a leading zero made 9."""
    if len(layout.values) == 1:
        # Quicker than the view, which joins before it filters.
        texts = f"(select c{layout.values[0].column} as text from ingest_raw)"
        if not inventory.scratch.count(f"{texts} where not {WHOLE}"):
            return []
    shape = r"regexp_replace(trim(text), '\B0|[1-8]', '9', 'g')"
    query = f"select distinct {shape} from ingest_texts where not {WHOLE}"
    return [text for (text,) in inventory.scratch.rows(query)]


def _decimal_mark(opened: OpenedFile, layout: Layout, shapes: list[str]) -> str:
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
    ungrouped = "ingest_texts where regexp_full_match(text, '-?[0-9]{4,}')"
    if len(doubtful) == 1 and opened.table.scratch.count(ungrouped) and "." in doubtful:
        return "."
    if doubtful == {"."} and not people and not continental:
        return "."
    query = (
        "select line, text from ingest_texts where regexp_matches(text, '[0-9][.,][0-9]{3}') "
        "order by all limit 1"
    )
    line, text = opened.table.scratch.rows(query)[0]
    marks = {".": "point", ",": "comma"}
    raise opened.refusal(
        f"'{text}' could have decimals or thousands.",
        line,
        [Advice({"decimal": mark}, f"decimals follow a {word}") for mark, word in marks.items()],
    )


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
    remedy = Problem(f"is suppressed{rangeless}. Give the count.", [advice])
    return (choices[chosen] if isinstance(chosen, str) else chosen), remedy


def _correct(opened: OpenedFile, inventory: Inventory, number: int) -> None:
    for correction in opened.source.corrections:
        cell = f"file_number = {number} and line = {correction.line}"
        found = [
            (heading, value / opened.source.unit if value is not None else None)
            for heading, value in inventory.scratch.rows(
                f"select heading, value from ingest_cells where {cell}"
            )
            if not correction.column
            or same_label(correction.column, inventory.headings[heading] or correction.column)
        ]
        place = inventory.place(number, correction.line)
        matching = [h for h, v in found if v is not None and abs(v - correction.was) < 1e-9]
        if not found:
            inventory.note(f"line {correction.line} is not used, nor is its correction.", number)
        elif len(matching) != 1:
            cause = "several columns hold" if matching else "it does not hold"
            inventory.report(
                [f"{place}: a correction expects {correction.was}, but {cause} that. Review it."]
            )
        else:
            value = correction.value * opened.source.unit
            inventory.scratch.rows(
                f"""update ingest_cells set value = {value!r}::double,
                mark = {CORRECTED} where {cell} and heading = {matching[0]}"""
            )
            inventory.reading.notes.append(
                f"{place}: {correction.was} is corrected to {correction.value} "
                f"({correction.reason})."
            )
