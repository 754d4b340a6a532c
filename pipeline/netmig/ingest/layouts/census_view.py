"""A table as data.census.gov displays it: areas across, and each sex a section of the rows."""

from collections.abc import Iterator

from netmig.ingest.files.table import Row
from netmig.ingest.layouts.census_tables import SURVEY
from netmig.ingest.layouts.general.labels import is_age
from netmig.ingest.layouts.layout import Field, Layout, OpenedFile, Values
from netmig.ingest.parse.ages import parse_age
from netmig.ingest.parse.text import fold

LAYOUT = "data.census.gov table view"
SECTIONS = {"total": "total", "male": "male", "female": "female"}
SECTIONS |= {f"{word} population": sex for word, sex in SECTIONS.items()}
COUNTS = ("", "count", "estimate", "number")
ADVICE = "Download it as a ZIP instead, or choose table P12, DP1, B01001 or S0101."


def recognise(opened: OpenedFile) -> Layout | None:
    """The counts by sex and age, without margins, percentages or the categories that overlap."""
    head = opened.table.head
    starts = [fold(row.cells[0]) for row in head]
    place = next(
        (n for n in range(len(head[:10])) if starts[n] in ("label grouping", "label")), None
    )
    if place is None or (starts[place] == "label" and not SECTIONS.keys() & starts[place:][:4]):
        return None
    opened.expect(LAYOUT, ["population"])
    header, width = head[place], len(head[place].cells)
    # In a workbook, the parts of a heading stand one above another.
    above = [row for row in head[:place] if not row.cells[0]]
    layout = Layout(LAYOUT, header, header.line + 1, {}, _values([*above, header]))
    if not layout.values or not any(map(is_age, (row.cells[0] for row in head[place:]))):
        raise opened.refusal(f"a table from data.census.gov, but its rows are not ages. {ADVICE}")
    layout.fields["age"] = Field((width + 1,))
    if "sex" not in layout.dimensions:
        layout.fields["sex"] = Field((width,))
    _check_widths(opened, header)
    layout.header = Row(header.line, [*header.cells, "sex", "age"])
    opened.table.reshape(lambda rows: _labelled(rows, header))
    layout.notes.append("its areas have names and no codes. The ZIP download has both.")
    if any("estimate" in fold(cell) for cell in header.cells):
        layout.warnings.append(SURVEY)
    return layout


def _values(stack: list[Row]) -> list[Values]:
    values, current = [], [""] * len(stack)
    for column in range(1, len(stack[-1].cells)):
        current = [row.at(column) or text for row, text in zip(stack, current, strict=True)]
        heading = "!!".join(current)
        area, *kinds = (part.strip() for part in heading.split("!!"))
        others = [kind for kind in map(fold, kinds) if kind not in COUNTS]
        if stack[-1].at(column) and len(others) < 2 and all(kind in SECTIONS for kind in others):
            sex = {"sex": SECTIONS[others[0]]} if others else {}
            values.append(Values(column, heading, {"area": area, **sex}))
    return values


def _check_widths(opened: OpenedFile, header: Row) -> None:
    for row in opened.table.rows(header.line):
        if any(row.cells[len(header.cells) :]):
            raise opened.refusal("more cells than the header has. Download it again.", row.line)


def _labelled(rows: Iterator[Row], header: Row) -> Iterator[Row]:
    """Each sex's total and its ages, down to the open group, with the two labels added."""
    sex, reading, seen = "total", True, set()
    for row in rows:
        label = row.cells[0]
        if row.line <= header.line or not (any(row.cells[1:]) or is_age(label)):
            continue
        if section := SECTIONS.get(fold(label)):
            # The same words come again over median ages and the like.
            sex, reading, label = section, section not in seen, "total"
            seen.add(section)
        if reading:
            yield Row(row.line, [*map(row.at, range(len(header.cells))), sex, label])
        if is_age(label) and (age := parse_age(label)) and age.is_open:
            reading = False
