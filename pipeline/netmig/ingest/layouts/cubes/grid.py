"""Finds a cross-table's header, its columns of labels, and the line where its notes begin."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice, takewhile

from netmig.ingest.files import limits
from netmig.ingest.files.sniffing import looks_numeric
from netmig.ingest.files.table import Row, Table
from netmig.ingest.layouts.cubes.axes import Axis, Label, heading_means
from netmig.ingest.layouts.cubes.headings import are_paired, joined_axes, stacked_axes
from netmig.ingest.parse.headings import CREDIT
from netmig.ingest.parse.numbers import MISSING, SUPPRESSED
from netmig.ingest.parse.text import fold
from netmig.ingest.parse.words import any_word_for, words_for

MOST_TITLES = 12
MOST_NOTES = 500


@dataclass
class Grid:
    """The header rows, and the `width` columns of labels to the left of the figures."""

    stack: list[Row]
    width: int
    titles: list[str]
    # Whether a label is written once, for all the rows down to the next.
    written_once: bool = False
    last_line: int | None = None
    remarks: list[str] = field(default_factory=list)

    @property
    def header(self) -> Row:
        """The lowest header row."""
        return self.stack[-1]

    @property
    def columns(self) -> list[int]:
        """The columns of figures."""
        every = range(self.width, max(len(row.cells) for row in self.stack))
        return [column for column in every if any(row.at(column) for row in self.stack)]

    def filled(self, rows: Iterator[Row]) -> Iterator[Row]:
        """The rows with all their labels, and without those that only begin a section."""
        current = [""] * self.width
        for row in rows:
            labels, figures = [row.at(n) for n in range(self.width)], row.cells[self.width :]
            start = next((n for n, label in enumerate(labels) if label), None)
            if row.line <= self.header.line or start is None:
                yield row
                continue
            current[start:] = labels[start:]
            if labels[-1] or any(figures):
                yield Row(row.line, current + figures)


def is_figure(text: str) -> bool:
    """Whether a cell is a number, or a mark that stands in for one."""
    gap = text and (MISSING.fullmatch(text) or SUPPRESSED.fullmatch(text))
    return text.isdecimal() or looks_numeric(text) or bool(gap)


def find_grid(table: Table) -> Grid | None:
    """How a table that could be a cross-table is laid out, from its first rows."""
    if cube := table.cube:
        header = table.row(cube.header_line)
        width = cube.width or len(header.cells) - 1
        return Grid([header], width, [cube.title, *cube.about], remarks=[*cube.remarks])
    for place, row in enumerate(table.head[:MOST_TITLES]):
        titles = [" ".join(filter(None, above.cells)) for above in table.head[:place]]
        rows = table.head[place:]
        if any(row.cells[1:]) and (grid := (_headed if row.cells[0] else _bare)(rows, titles)):
            return grid
        if any(map(looks_numeric, row.cells[1:])):
            break
    return None


def _bare(rows: list[Row], titles: list[str]) -> Grid | None:
    """Header rows that are empty above the labels, unless the lowest has their headings."""
    width = next(column for column, cell in enumerate(rows[0].cells) if cell)
    stack = list(takewhile(lambda row: not any(row.cells[:width]), rows))
    if len(stack) < len(rows) and any(map(heading_means, rows[len(stack)].cells[:width])):
        stack.append(rows[len(stack)])
    grid = Grid(stack, width, titles, written_once=True)
    first = next((row for row in rows[len(stack) :] if any(row.cells[width:])), None)
    headings = (heading_means(cell) for row in stack for cell in row.cells[width:])
    if not first or not any(map(is_figure, first.cells[width:])) or any(headings):
        return None
    return grid


def _headed(rows: list[Row], titles: list[str]) -> Grid | None:
    header, below = rows[0], rows[1:20]
    named = list(takewhile(bool, header.cells))
    below = [row for row in below if is_figure(row.at(len(named) - 1))]
    if not below or below[0] != rows[1] or any(header.cells[len(named) :]):
        return None
    labelled = [
        column
        for column, heading in enumerate(named)
        if heading_means(heading) or 2 * sum(is_figure(r.at(column)) for r in below) < len(below)
    ]
    if not labelled or labelled[-1] == len(named) - 1:
        return None
    return Grid([header], labelled[-1] + 1, titles)


def find_axes(table: Table, grid: Grid) -> list[Axis]:
    """Every dimension, those down the side first. Notes where the table ends."""
    if len(grid.header.cells) > limits.COLUMNS:
        raise limits.too_wide(table.name)
    pairs = _survey(table, grid)
    cube, header, axes, column = table.cube, grid.header, [], 0
    while pairs[0] and column < grid.width:
        paired = column + 1 < grid.width and (
            cube.paired if cube else not header.at(column + 1) and are_paired(pairs[column])
        )
        labels = (Label(*pair) if paired else Label("", pair[0]) for pair in pairs[column])
        columns = (column, column + 1) if paired else (column,)
        known = [label for label in dict.fromkeys(labels) if label.text]
        axes.append(Axis(header.at(column), known, columns))
        column += len(columns)
    if not axes:
        return []
    if grid.written_once or (cube and cube.across):
        axes += stacked_axes(grid.stack, grid.columns)
        axes[-1].heading = cube.across if cube else ""
    elif len(grid.columns) > 1 or fold(header.at(grid.width)) not in words_for("value"):
        axes += joined_axes(header, grid.columns)
    if grid.titles and not any(axis.heading for axis in axes):
        _name_from_title(axes, grid.titles)
    return axes


def _survey(table: Table, grid: Grid) -> list[dict[tuple[str, str], None]]:
    """For each column of labels, the pairs that it makes with the next."""
    pairs: list[dict[tuple[str, str], None]] = [{} for _ in range(grid.width)]
    rows = table.rows(grid.header.line + 1)
    last, padding = grid.header.line, [""] * grid.width
    for row in grid.filled(rows) if grid.written_once else rows:
        labels, figures = (row.cells + padding)[: grid.width], row.cells[grid.width :]
        # A last row that only lacks its figures stays, to be reported.
        prose = not any(labels[1:]) and (CREDIT.match(labels[0]) or len(labels[0].split()) > 5)
        follows = row.line == last + 1 and labels[-1] and not prose
        if follows or any(map(is_figure, figures)):
            last = row.line
            for found, pair in zip(pairs, zip(labels, [*labels[1:], ""], strict=True), strict=True):
                found[pair] = None
    if not table.cube:
        notes = islice(table.rows(last + 1), MOST_NOTES)
        grid.remarks = [" ".join(filter(None, row.cells)) for row in notes]
    grid.last_line = last
    return pairs


def dimensions_in(title: str) -> list[str]:
    """The names after the last 'by' of a title: 'Deaths by sex, age, region and time'."""
    by, conjunction = ("|".join(map(re.escape, words_for(word))) for word in ("by", "and"))
    *subject, names = re.split(rf"(?i) (?:{by}) ", title)
    return re.split(rf",\s*| (?:{conjunction}) ", names.strip(" .")) if subject else []


def subject_of(title: str) -> str:
    """What a title says is counted, in bare letters."""
    return any_word_for("by").split(fold(title))[0]


def _name_from_title(axes: list[Axis], titles: list[str]) -> None:
    """A title lists the dimensions in order, but may name the contents when they are not shown."""
    for names in map(dimensions_in, titles):
        shown = [name for name in names if heading_means(name) != "contents"]
        for found in (names, shown):
            if len(found) == len(axes):
                for axis, name in zip(axes, found, strict=True):
                    axis.heading = name
                return
