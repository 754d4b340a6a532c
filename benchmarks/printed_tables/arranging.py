"""Lays the known table out in rows and columns: title, header, stub, figures and notes."""

import datetime as dt
import math
import random
from dataclasses import dataclass, field
from itertools import zip_longest

from benchmarks.printed_tables.known import Dimension, Fact, KnownTable, Label, Position, positions

WIDEST = 400
LONGEST_SHEET_NAME = 31


@dataclass(frozen=True)
class Figure:
    """A number in the table, and the fact that it belongs to."""

    value: int | float | None
    fact: Fact | None = None


@dataclass(frozen=True)
class Text:
    """A label that a workbook can indent, merge across columns or hold as a date."""

    text: str
    indent: int = 0
    span: int = 1
    day: dt.date | None = None


Cell = Figure | Text | str
Row = list[Cell]


@dataclass
class Sheet:
    """One page of rows."""

    name: str
    rows: list[Row] = field(default_factory=list)


def arrange(table: KnownTable, chance: random.Random) -> list[Sheet]:
    """The table's sheets. Only a workbook has more than one."""
    choices = table.choices
    free = [d for d in table.dimensions if d.name != choices.sheets]
    paged = [d for d in table.dimensions if d.name == choices.sheets]
    if choices.one_date and choices.title and not paged:
        paged = [table.dimension("time")]
        free.remove(paged[0])
    across = free[len(free) - min(choices.across or 0, len(free) - 1) :]
    while math.prod(len(dimension.labels) for dimension in across) > WIDEST:
        across = across[1:]
    page = _Page(table, free[: len(free) - len(across)], across, chance)
    return [page.sheet(fixed) for fixed in positions(paged)]


class _Page:
    """The arrangement that all of a table's sheets share."""

    def __init__(
        self,
        table: KnownTable,
        down: list[Dimension],
        across: list[Dimension],
        chance: random.Random,
    ) -> None:
        self.table, self.choices, self.phrases = table, table.choices, table.choices.phrases
        self.down, self.across, self.columns = down, across, positions(across)
        self.code_first = chance.random() < 0.75
        self.value_heading = chance.choice([table.subject, table.headings["value"]])
        self.extra = chance.choice(["unit", "footnote", "serial"])
        self.joiner = chance.choice([" ", " ", "_", ", "])
        self.order_seed = chance.random()

    def sheet(self, fixed: Position) -> Sheet:
        """The page for one year or sex, or the only one."""
        named = [label.text for label in fixed.values()]
        name = named[0].replace("*", "") if named and self.choices.sheets else "Sheet1"
        if len(name) > LONGEST_SHEET_NAME:
            name = name.partition(" (")[0][:LONGEST_SHEET_NAME]
        header, body = self._header(), self._body(fixed)
        rows = [self._side_by_side(*row) for row in header + body]
        if self.choices.folded:
            rows = self._folded(rows[: len(header)], rows[len(header) :])
        if self.choices.extra_columns:
            rows = self._with_extra_column(rows, len(header))
        if self.choices.reordered:
            order = list(range(len(rows[0])))
            random.Random(self.order_seed).shuffle(order)
            rows = [[row[column] for column in order] for row in rows]
        return Sheet(name, self._title(named) + rows + self._below())

    def _title(self, named: list[str]) -> list[Row]:
        if not self.choices.title:
            return []
        title = ", ".join([self.table.title, *named])
        unit = f"{self.phrases['unit'][0]}: {self.table.unit}"
        forms: list[list[Row]] = [[[title], []], [[title], [unit]], [["T-1204"], [title], [], []]]
        return forms[int(self.order_seed * len(forms))]

    def _below(self) -> list[Row]:
        notes = self.phrases["notes"]
        areas = [label for label in self.table.dimension("area").labels if len(label.parts) == 1]
        surfaces: list[Row] = [[area.text, Figure(412 + 97 * area.meaning)] for area in areas]
        forms: dict[str | None, list[Row]] = {
            None: [],
            "notes": [[], *([note] for note in notes)],
            "footnotes": [[], *([str(n), note] for n, note in enumerate(notes, 1))],
            "table": [[], [], [self.table.headings["area"], "km²"], *surfaces],
        }
        return forms[self.choices.below]

    def _text(self, name: str, label: Label) -> str:
        """A label in one cell."""
        if name != "area" or self.choices.area_form == "name":
            return label.text
        if self.choices.area_form == "code":
            return label.text if label.parts[1:] else label.code
        if self.choices.area_form == "bracketed":
            return f"{label.text} ({label.code})"
        return f"{label.code} {label.text}"

    def _stub_cells(self, name: str, label: Label) -> Row:
        if name == "area" and self.choices.area_form == "two_columns":
            return [label.code, label.text] if self.code_first else [label.text, label.code]
        return [Text(self._text(name, label), day=label.day)]

    def _stub_headings(self) -> Row:
        if self.choices.stub == "indented":
            return [" / ".join(dimension.heading for dimension in self.down)]
        row: Row = []
        for dimension in self.down:
            heading = Label(dimension.heading, self.table.headings["code"], (0,))
            has_code = len(self._stub_cells(dimension.name, heading)) > 1
            row += self._stub_cells(dimension.name, heading) if has_code else [dimension.heading]
        return row

    def _header(self) -> list[tuple[Row, Row]]:
        """Each row's stub and the rest of it."""
        headings, where = self._stub_headings(), self.choices.stub_headings
        if not self.across:
            return [(headings, [self.value_heading])]
        rows: list[Row] = [self._header_row(level) for level in range(len(self.across))]
        if self.choices.header == "joined" and len(self.across) > 1:
            texts = [[self._text(*item) for item in column.items()] for column in self.columns]
            rows = [[self.joiner.join(parts) for parts in texts]]
        if where == "below":
            rows.append([""] * len(self.columns))
        headed = {"first": 0, "none": None}.get(str(where), len(rows) - 1)
        blank: Row = headings if self.choices.reheaded else [""] * len(headings)
        return [(headings if n == headed else blank, row) for n, row in enumerate(rows)]

    def _header_row(self, level: int) -> Row:
        name, style = self.across[level].name, self.choices.header
        run = math.prod(len(dimension.labels) for dimension in self.across[level + 1 :])
        span = run if style == "merged" else 1
        return [
            Text(self._text(name, column[name]), span=span, day=column[name].day)
            if style == "repeated" or number % run == 0
            else ""
            for number, column in enumerate(self.columns)
        ]

    def _body(self, fixed: Position) -> list[tuple[Row, Row]]:
        rows: list[tuple[Row, Row]] = []
        before: Position = {}
        for position in positions(self.down):
            changed = next(n for n, k in enumerate(position) if position[k] != before.get(k))
            *headings, stub = self._stubs(position, changed)
            rows += [(heading, [""] * len(self.columns)) for heading in headings]
            cells = [fixed | position | column for column in self.columns]
            rows.append((stub, [Figure(self.table.figure(c), self.table.fact(c)) for c in cells]))
            before = position
        return rows

    def _stubs(self, position: Position, changed: int) -> list[Row]:
        """The stub of a row of figures, after those of any rows that only head it."""
        levels = range(len(position))
        if self.choices.stub == "indented":
            texts = [self._text(*item) for item in position.items()]
            return [[Text(texts[level], indent=level)] for level in levels[changed:]]
        cells = [self._stub_cells(*item) for item in position.items()]
        shown = {
            "repeated": [list(levels)],
            "once": [list(levels[changed:])],
            "staircase": [[level] for level in levels[changed:]],
        }[str(self.choices.stub)]
        return [
            [cell if level in row else "" for level in levels for cell in cells[level]]
            for row in shown
        ]

    def _side_by_side(self, stub: Row, rest: Row) -> Row:
        """A whole row, with any blank column or second stub between the header's outer groups."""
        run = len(rest) // len(self.across[0].labels) if len(self.across) > 1 else len(rest)
        spacer: Row = [""] if self.choices.spacers else []
        between = ["", *stub] if self.choices.blocks else spacer
        row = stub + spacer + rest[:run]
        for start in range(run, len(rest), run):
            row += between + rest[start : start + run]
        return row

    def _folded(self, header: list[Row], body: list[Row]) -> list[Row]:
        """The second half of the rows beside the first, under the same header."""
        half, gap = math.ceil(len(body) / 2), [""] * bool(self.choices.spacers)
        pairs = zip_longest(
            header + body[:half], header + body[half:], fillvalue=[""] * len(body[0])
        )
        return [[*left, *gap, *right] for left, right in pairs]

    def _with_extra_column(self, rows: list[Row], header_rows: int) -> list[Row]:
        heading, unit = self.phrases["unit"][0], self.table.unit
        heading = {"unit": heading, "footnote": "Note", "serial": "ID"}[self.extra]
        cells: Row = [*[""] * (header_rows - 1), heading]
        count = 0
        for row in rows[header_rows:]:
            has_figures = any(isinstance(cell, Figure) for cell in row)
            count += has_figures
            texts = {"unit": unit, "footnote": "" if count % 7 else "a", "serial": str(count)}
            cells.append(texts[self.extra] if has_figures else "")
        pairs = zip(rows, cells, strict=True)
        return [[cell, *row] if self.extra == "serial" else [*row, cell] for row, cell in pairs]
