"""Unfolds a table that goes on beside itself, as a page does with ages 0-44 beside 45-89."""

from itertools import product

from netmig.ingest.files.table import Row
from netmig.ingest.layouts.general.block import Block
from netmig.ingest.layouts.layout import OpenedFile

# Rows are told apart by their lines, so until their labels are written out, each fold has its own.
LINES_PER_FOLD = 10**9
MOST_FOLDS, WIDEST_GAP = 6, 2


def unfold(opened: OpenedFile, block: Block) -> bool:
    """Puts the rows of each later fold under those of the first. False if there are none."""
    numbered = any(isinstance(n, int) for named in opened.source.columns.values() for n in named)
    folds = [] if numbered else _folds(block)
    if len(folds) < 2:
        return False
    width = folds[0][-1] + 1
    block.rows = [
        row for number in range(len(folds)) for row in _rows_of(block, folds, number, width)
    ]
    block.stack = [Row(row.line, row.cells[:width]) for row in block.stack]
    block.headings = block.headings[:width]
    block.labels = [column for column in block.labels if column < width]
    block.figures = [column for column in block.figures if column < width]
    block.notes.append(f"its {len(folds)} blocks side by side are read as one, from the left.")
    return True


def restore_lines(block: Block) -> None:
    """Gives the rows of an unfolded block the lines that they have in the file."""
    block.rows = [Row(row.line % LINES_PER_FOLD, row.cells) for row in block.rows]
    block.is_rewritten = True


def _folds(block: Block) -> list[list[int]]:
    """The columns of each fold. They have the same header, and labels of their own."""
    used = sorted([*block.labels, *block.figures])
    starts = [column for column in block.labels if column < block.figures[0]]
    for start, count, gap in product(starts, range(MOST_FOLDS, 1, -1), range(WIDEST_GAP + 1)):
        size, rest = divmod(used[-1] + 1 + gap - start, count)
        first = [column for column in used if start <= column < start + size - gap]
        if rest or not first or first[-1] not in block.figures:
            continue
        folds = [[column + size * number for column in first] for number in range(count)]
        covered = {column for fold in folds for column in fold}
        if all(n in covered for n in block.figures) and _are_folds(block, folds):
            return folds
    return []


def _are_folds(block: Block, folds: list[list[int]]) -> bool:
    first, *later = folds
    for row, fold in product(block.stack, later):
        # An upper heading may be written once, over all the folds.
        is_spanned = row is not block.stack[-1] and not any(map(row.at, fold))
        if [*map(row.at, fold)] != [*map(row.at, first)] and not is_spanned:
            return False
    # Tables under titles of their own count other things.
    for row, fold in product(block.titles, later):
        if any(cell and cell not in row.cells[: fold[0]] for cell in row.cells[fold[0] :]):
            return False
    places = [place for place, column in enumerate(first) if column in block.labels]
    for row, fold in product(block.rows, later):
        own, firsts = ([row.at(columns[place]) for place in places] for columns in (fold, first))
        if any(own) and own != firsts:
            return True
    return False


def _rows_of(block: Block, folds: list[list[int]], number: int, width: int) -> list[Row]:
    """One fold's rows, in the columns of the first.

    Labels to the left of that are shared, and so are the titles of sections that span the folds.
    """
    first, fold = folds[0], folds[number]
    last = max((row.line for row in block.rows if any(map(row.at, fold))), default=0)
    rows: list[Row] = []
    # The shared labels of rows in which this fold is empty. They may be written only there.
    waiting: dict[int, str] = {}
    for row in (row for row in block.rows if row.line <= last):
        cells = [row.at(column) or waiting.get(column, "") for column in range(width)]
        if any(map(row.at, fold)):
            for column, source in zip(first, fold, strict=True):
                cells[column] = row.at(source)
        elif block.has_figures(row) or not any(row.cells[:width]):
            waiting = dict(enumerate(cells[: first[0]]))
            continue
        waiting = {}
        beyond = row.cells[len(block.headings) :]
        rows.append(Row(row.line + number * LINES_PER_FOLD, cells + beyond * any(beyond)))
    return rows
