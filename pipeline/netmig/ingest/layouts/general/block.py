"""Finds the block of figures in a grid of cells, and the rows above and the columns beside it."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise

from netmig.ingest.files import limits
from netmig.ingest.files.table import HEAD_ROWS, Row, Stacked
from netmig.ingest.layouts.general.labels import (
    KINDS,
    heading_means,
    is_code_heading,
    is_figure,
    is_heading,
    is_number,
    is_serial,
    is_time,
    kind_of,
    measure_of,
    mentions,
)
from netmig.ingest.layouts.layout import OpenedFile
from netmig.ingest.parse.text import fold, parse_code

# A cell with more words than this is a title or a note.
LONGEST_LABEL = 8
FRACTION = re.compile(r"\d+[.,](\d?[1-9]|\d{3,}[1-9]) ?%?")


@dataclass
class Block:
    """A table as it is laid out, before anything is known of its dimensions."""

    titles: list[Row]
    # The header rows, from the top.
    stack: list[Row]
    first_line: int
    # The rows of figures. Of a long table, only enough of them to tell its dimensions.
    rows: list[Row]
    is_whole: bool = False
    last_line: int | None = None
    # The columns of labels and of figures, and a heading for every column.
    labels: list[int] = field(default_factory=list)
    figures: list[int] = field(default_factory=list)
    headings: list[str] = field(default_factory=list)
    # Whether `rows` take the place of the file's, their labels having been written out.
    is_rewritten: bool = False
    # Where the labels came from, for each column that the file does not have.
    added: dict[int, str] = field(default_factory=dict)
    # Those of them that tell which sheet a row is from.
    of_sheets: range = range(0)
    # Under 'Sex / Birthplace / District', the name that goes with each column of labels.
    parts_of_headings: dict[int, str] = field(default_factory=dict)
    # The code of a label across, by its header row and column, where a format has both.
    codes: dict[tuple[int, int], str] = field(default_factory=dict)
    across: str = ""
    remarks: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def header(self) -> Row:
        """One heading for each column, on the line of the header."""
        return Row(self.stack[-1].line, self.headings)

    def copy(self) -> "Block":
        """A block that can be given more columns and notes without changing this one."""
        lists = {
            name: getattr(self, name).copy() for name in ("headings", "labels", "added", "notes")
        }
        return replace(self, **lists, warnings=[*self.warnings])

    def name_of(self, column: int) -> str:
        """What the study and the messages call a column."""
        return self.headings[column] or self.added.get(column) or f"column {column + 1}"

    def named_by(self, column: int) -> str:
        """The heading of a column, or its own part of one that names several dimensions."""
        return self.parts_of_headings.get(column) or self.headings[column]

    def has_figures(self, row: Row) -> bool:
        """Whether a row has anything in the columns of figures."""
        return any(map(row.at, self.figures))

    def heading_of_level(self, level: int) -> str:
        """What a header row is called, in a cell above the headings of the labels."""
        row, below = self.stack[level], self.stack[level + 1 :]
        cells = [row.at(n) for n in range(self.figures[0]) if any(one.at(n) for one in below)]
        named = [cell for cell in cells if cell and cell not in self.headings]
        return named[-1] if named else self.across

    def has_fractions(self, rows: Iterable[Row], columns: Sequence[int] = ()) -> bool:
        """Whether some figures have a decimal or two, as medians have and counts have not."""
        cells = (row.at(column) for row in rows for column in columns or self.figures)
        return any(map(FRACTION.fullmatch, cells))

    def add_column(self, origin: str, cells: Sequence[str]) -> int:
        """Gives each row one more label, before any cells that it has beyond the header."""
        column = len(self.headings)
        self.rows = [
            Row(row.line, [*map(row.at, range(column)), cell, *row.cells[column:]])
            for row, cell in zip(self.rows, cells, strict=True)
        ]
        self.headings.append("")
        self.labels.append(column)
        self.added[column], self.is_rewritten = origin, True
        return column


def text_of(row: Row) -> str:
    """A row as one text. A merged cell may be repeated in each of its columns."""
    return " ".join(dict.fromkeys(filter(None, row.cells)))


def extent(row: Row) -> int:
    """How far to the right a row has cells."""
    return next((n + 1 for n in reversed(range(len(row.cells))) if row.cells[n]), 0)


def find_block(opened: OpenedFile) -> Block:
    """The header, and the first rows below it."""
    table, source = opened.table, opened.source
    top = source.header_row or (table.cube.header_line if table.cube else 1)
    rows = list(islice(table.rows(top), HEAD_ROWS)) if top > 1 else table.head
    if not rows:
        raise opened.refusal("has no rows under its header.", top)
    if max(len(row.cells) for row in rows) > limits.COLUMNS:
        raise limits.too_wide(table.name)
    shape = _Shape(rows)
    if table.cube or (source.header_row and (source.across or source.first_row)):
        stack = [table.row(top + n) for n in range(len(source.across) or 1)]
        body = [row for row in rows if row.line > stack[-1].line]
    else:
        start = _first_of_body(opened, rows, shape)
        stack, body = _stack(rows[:start], shape), rows[start:]
        stack = rows[:start] if source.header_row else stack
        if _heads_the_places(rows[:start], stack, body, shape):
            stack, body = [*stack, body[0]], body[1:]
        # The study may know of header rows that look like figures.
        while len(stack) < len(source.across) and body:
            stack, body = [*stack, body[0]], body[1:]
    titles = [row for row in table.head if row.line < stack[0].line]
    block = Block(titles, stack, source.first_row or stack[-1].line + 1, body)
    if cube := table.cube:
        block.across = cube.across
        _add_stacked(block, cube.stacked, cube.width or 0)
    elif not source.first_row and body and _numbers_the_columns(body):
        block.notes.append(f"line {body[0].line} numbers the columns, and is skipped.")
        block.first_line = body[0].line + 1
    if not cube and not opened.is_described and not stack[1:]:
        _unpack_pairs(block)
    block.rows = list(islice(table.rows(block.first_line), HEAD_ROWS))
    return block


def _add_stacked(block: Block, stacked: Stacked, width: int) -> None:
    """A header row for each of the dimensions that are listed as being across, from a column on."""
    header, rows = block.stack[0], []
    for level, (heading, labels) in enumerate(stacked):
        rows.append(Row(header.line, [heading, *[""] * width][:width] + [t for _, t in labels]))
        block.codes |= {(level, n): code for n, (code, _) in enumerate(labels, width)}
    if rows:
        block.stack = [*rows, Row(header.line, header.cells[:width])]


def _unpack_pairs(block: Block) -> None:
    """Headings such as 'Sex: Males; Age: 0-4' name their dimensions, which each get a row."""

    def pairs(heading: str) -> dict[str, str]:
        pieces = (piece.split(": ") for piece in heading.split("; "))
        return {name: [t for t in own if t != name][-1] for name, *own in pieces if {*own} - {name}}

    headings = block.stack[0].cells[: extent(block.stack[0])]
    named = [
        h for h in headings if {*map(heading_means, re.split("[:;] ", h)[:-1])} & {"sex", "age"}
    ]
    keyed = [*map(pairs, named)]
    alike = len({(*own,) for own in keyed}) == 1 < len({(*own.values(),) for own in keyed})
    if alike and headings[-len(named) :] == named != headings:
        stacked = [(name, [("", own[name]) for own in keyed]) for name in keyed[0]]
        _add_stacked(block, stacked, len(headings) - len(named))


class _Shape:
    """What most rows with numbers look like."""

    def __init__(self, rows: list[Row]) -> None:
        numbered = [row for row in rows if any(map(is_number, row.cells))]
        wide = [row for row in numbered if extent(row) > 1] or numbered or rows
        # Notes and titles with numbers may outnumber the rows of a small table, but not its cells.
        sizes: Counter[int] = Counter()
        for row in wide:
            sizes[extent(row)] += sum(map(is_figure, row.cells))
        self.width = max(sizes, key=lambda size: (sizes[size], size))
        self.left = min(next(n for n, c in enumerate(row.cells) if c) for row in rows[1:] or rows)
        full = [row for row in wide if extent(row) >= self.width]
        self.numeric = [
            column
            for column in range(self.width)
            if 2 * sum(is_figure(row.at(column)) for row in full) >= len(full)
            and any(is_number(row.at(column)) for row in full)
        ]
        columns = [[row.at(n) for row in full] for n in range(self.width + 1)]
        self.figures = [n for n in self.numeric[:-1] if not self._labels_rows(columns, n)]
        self.figures += self.numeric[-1:]
        # The columns of an abolished area have headings, and nothing below them.
        among = range(min(self.figures, default=0), max(self.figures, default=0))
        self._void = {n for n in among if not any(columns[n][len(full) // 2 :])}

    def _labels_rows(self, columns: list[list[str]], place: int) -> bool:
        """Whether a column of numbers is the first, has years, or has the codes of the next."""
        if place == self.left or all(is_time(cell) for cell in columns[place] if cell):
            return True
        following = columns[place + 1]
        named = place + 1 not in self.numeric and 2 * following.count("") < len(following)
        # Blocks side by side repeat their names, and their codes with them.
        return named and (following not in columns[:place] or columns[place] in columns[:place])

    def stub_of(self, row: Row) -> list[str]:
        """The cells of a row that are not in the columns of figures."""
        taken = {*self.figures, *self._void}
        return [cell for n, cell in enumerate(row.cells) if cell and n not in taken]

    def is_covered_by(self, rows: Sequence[Row]) -> bool:
        """Whether these rows have headings as far as the figures reach."""
        if self.width == 1:
            return any(extent(row) == 1 for row in rows)
        return any(extent(row) >= self.width and text_of(row) != row.at(self.left) for row in rows)

    def is_told_apart_by(self, rows: Sequence[Row]) -> bool:
        """Whether these rows give each column of figures a heading of its own."""
        columns = [n for n in self.figures if any(row.at(n) for row in rows)]
        levels = [filled_right([row.at(n) for n in columns]) for row in rows]
        return self.is_covered_by(rows) and len(set(zip(*levels, strict=True))) == len(columns)


def filled_right(cells: Sequence[str]) -> list[str]:
    """The cells, with each heading repeated in the empty ones to its right."""
    current = ""
    return [current := cell or current for cell in cells]


def _first_of_body(opened: OpenedFile, rows: list[Row], shape: _Shape) -> int:
    """The place of the first row that is neither a title nor a header."""
    source = opened.source
    for place, row in enumerate(rows):
        if source.first_row and row.line >= source.first_row and place:
            return place
        above = _stack(rows[:place], shape)
        if (source.header_row and not place) or _is_header(row, above, shape):
            continue
        if shape.is_covered_by(above) or (
            above and extent(row) >= shape.width and above != rows[:1]
        ):
            return place
        if extent(row) >= shape.width and all(
            any(map(is_figure, r.cells)) for r in rows[place:][:2]
        ):
            if above and (sum(map(bool, above[0].cells)) > 1 or not above[0].cells[0]):
                return place
            raise opened.refusal(
                "has figures, but no row of headings above them. Add one.", row.line
            )
    raise opened.refusal("has no rows under its header.", (_stack(rows, shape) or rows)[-1].line)


def _is_header(row: Row, above: list[Row], shape: _Shape) -> bool:
    """Whether a row belongs above the figures, given the header rows before it."""
    settled = shape.is_told_apart_by(above)
    numbers = [cell for cell in row.cells if is_number(cell)]
    stub = shape.stub_of(row)
    over = [row.at(n) for n in shape.figures if row.at(n)]
    if settled and _numbers_the_columns([row]):
        return False
    if above and stub and over and shape.stub_of(above[-1]) == stub:
        # The headings of the labels may be repeated beside each header row.
        return True
    # The x that heads a life table's ages is also a label, or a figure withheld.
    headed = any(is_heading(cell) for cell in stub if not (settled and len(cell) == 1))
    if settled and len(over) == 1 < len(shape.figures) and not stub:
        # A label alone under a header is the first of the sections.
        return False
    if not over and len(stub) == 1 and kind_of(stub[0]) in KINDS and shape.is_covered_by(above):
        return False
    worded = sum(not is_figure(cell) and bool(kind_of(cell)) for cell in over)
    # Until a row has a first label, marks such as '-' stand in for no figures.
    is_idle = bool(over) and not numbers and not any(one.at(shape.left) for one in above)
    if not row.at(shape.left) and (is_idle or not shape.is_covered_by(above)):
        return True
    if numbers and (over or not settled) and 2 * worded <= len(over):
        if _are_labels(numbers):
            # Under a column that is named for what it counts, 2010 is a count.
            named = bool(above) and any(measure_of(above[-1].at(n)) for n in shape.figures)
            led = bool(stub) and len(stub[0]) > 1 and not named
            led = led and (is_heading(stub[0]) or is_code_heading(stub[0]))
            return not settled or not stub or (led and len(numbers) == len(over))
        # Only the heading of a column of notes may stand beside a row of codes.
        first = min(shape.figures, default=0)
        unlabelled = not stub or (first > shape.left and not any(row.cells[:first]))
        return not settled and (
            unlabelled or (headed and not shape.is_covered_by(above)) or is_heading(stub[0])
        )
    if numbers and stub and not headed and shape.is_covered_by(above) and not _are_labels(numbers):
        return False
    if not settled or not stub:
        return bool(over) or not shape.is_covered_by(above) or headed
    if not shape.figures:
        return False
    if not over:
        # The headings of the labels may have a row to themselves.
        bare = not any(one.at(n) for one in above for n in range(shape.figures[0]))
        full = len(stub) == shape.figures[0] - shape.left > 1
        return (bare and (full or headed)) or 2 * sum(map(is_heading, stub)) >= len(stub)
    if all(map(is_figure, over)):
        return False
    # The same headings may follow in another language.
    again = len(over) == len(shape.figures) > 2 and not any(map(is_figure, over))
    return again or headed or any(map(kind_of, over)) or len(set(over)) < len(over)


def _heads_the_places(above: list[Row], stack: list[Row], body: list[Row], shape: _Shape) -> bool:
    """Whether the first row has the headings that the header lacks, as in 'Name of district'."""
    figured = [any(map(row.at, shape.figures)) for row in body]
    after = [later.cells for one, later in pairwise(body) if one.cells == stack[-1].cells]
    if after and not figured[0] and all(cells == body[0].cells for cells in after):
        return True
    # With other such rows, or with ages below it, it begins a section.
    if figured[:2] != [False, True] or (False, True) in pairwise(figured[1:]):
        return False
    column, text = next((n, cell) for n, cell in enumerate(body[0].cells) if cell)
    places = all(kind_of(row.at(column)) in ("", "total") for row in body[1:4])
    titled = any(fold(text) in fold(text_of(row)) for row in above)
    named = titled or mentions(text, "area") or mentions(text.removesuffix("s"), "area")
    return places and named and not any(row.at(column) for row in stack)


def _are_labels(numbers: list[str]) -> bool:
    """Whether the numbers of a row are years, dates or a run of ages."""
    codes = list(dict.fromkeys(map(parse_code, numbers)))
    if all(is_time(code) or is_serial(code) for code in codes):
        return True
    if not all(code.isdecimal() and len(code) < 4 for code in codes) or len(codes) < 5:
        return False
    ages = sorted(map(int, codes))
    # Small counts may happen to make a run, but not in order.
    if [*map(int, codes)] not in (ages, ages[::-1]) and codes != sorted(codes):
        return False
    return {later - one for one, later in pairwise(ages[2:])} in ({1}, {5}) and ages[0] < 2


def _stack(above: list[Row], shape: _Shape) -> list[Row]:
    """Those of the rows above the figures that head them. The others are titles."""
    stack: list[Row] = []
    for row in reversed(above):
        over = [row.at(n) for n in shape.figures if row.at(n)]
        stub = [n for n, cell in enumerate(row.cells) if cell and n not in shape.figures]
        alone = len({*filter(None, row.cells)}) == 1 and shape.width > 1
        prose = alone and (not over or stub or len(text_of(row).split()) > LONGEST_LABEL)
        if stack and (prose or not over) and shape.is_covered_by(stack):
            if prose or shape.is_told_apart_by(stack) or len(stub) < 2:
                break
        elif stack and shape.is_told_apart_by(stack):
            spans = all(
                is_heading(row.cells[n]) or stack[0].at(n) in ("", row.cells[n]) for n in stub
            )
            if not spans or row.line < stack[0].line - 1:
                break
        stack.insert(0, row)
    return stack


def _numbers_the_columns(body: list[Row]) -> bool:
    """Whether the first row only counts the columns, as in 1, 2, 3, 4 or A, (1), (2)."""
    cells = [parse_code(cell.strip("()-")) for cell in body[0].cells if cell]
    lettered = [cell for cell in cells if re.fullmatch(r"[^\W\d]", cell)]
    numbers = cells[len(lettered) :]
    counts = numbers == [str(n + 1) for n in range(len(numbers))]
    ranked = len(body) > 1 and parse_code(body[1].cells[0]) == "2"
    return counts and len(numbers) >= (6 if lettered else 4) and not ranked
