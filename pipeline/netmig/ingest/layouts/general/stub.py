"""Writes out the labels that a printed table gives once: in merged cells, steps or sections."""

import re
from bisect import bisect
from collections import Counter
from itertools import islice, pairwise, takewhile

from netmig.ingest.files.table import Row
from netmig.ingest.layouts.general import folds, nesting
from netmig.ingest.layouts.general.block import Block, text_of
from netmig.ingest.layouts.general.labels import is_figure, is_time, mentions
from netmig.ingest.layouts.general.nesting import TOTAL, UNPLACED, Indents, kinds_in_column
from netmig.ingest.layouts.layout import OpenedFile
from netmig.ingest.parse.headings import CREDIT

# A column that is empty in this share of the rows may have its labels written once.
MOSTLY_EMPTY = 0.4
NAMES_A_TITLE = re.compile(r"(.*)(?::| # (\d+))", re.DOTALL)


def repeats_header(block: Block, row: Row) -> bool:
    """Whether a row is one of the header's again, as on each page or over each section."""
    return any(row.cells[: len(one.cells)] == one.cells for one in block.stack)


def write_out(opened: OpenedFile, block: Block) -> None:
    """Gives every row of figures all its labels, and drops the rows that only held some."""
    if not block.labels or not block.figures:
        return
    is_folded = folds.unfold(opened, block)
    rows, titles = _without_headers(block)
    _drop_repeated_columns(block, rows)
    indents = Indents(opened, block)
    sections = _sections(block, rows, indents) | titles
    steps = _steps(block, rows, sections)
    sections -= steps
    filled = {row.line: row for row in _filled_down(block, rows, sections, steps)}
    rows = [filled.get(row.line, row) for row in rows if row.line not in steps]
    figures = [row for row in rows if row.line not in sections]
    block.is_rewritten, block.rows = figures != block.rows, figures
    nested = nesting.nested_column(block, indents)
    if sections or nested is not None:
        nesting.unnest(block, nesting.entries_of(rows, sections, nested, indents), nested)
    if is_folded:
        folds.restore_lines(block)


def _without_headers(block: Block) -> tuple[list[Row], set[int]]:
    """The rows that are no header or credit, and the lines of titles if each header has its own."""
    if any(row.cells == block.stack[-1].cells for row in block.rows):
        while block.stack[1:] and _as_one_cell(block, block.stack[0]) != block.stack[0]:
            block.titles, block.stack = [*block.titles, block.stack[0]], block.stack[1:]
    again = {row.line for row in block.rows if repeats_header(block, row)}
    rows = [row for row in block.rows if row.line not in again and not CREDIT.match(row.cells[0])]
    if not again:
        return rows, set()
    rows = [_as_one_cell(block, row) for row in rows]
    lines = [row.line for row in rows]
    runs = [_run_above(block, rows, bisect(lines, line)) for line in sorted(again)]
    titles = [_as_one_cell(block, row) for row in block.titles]
    # What stands above every header, or below every table, tells none from another.
    fixed = set.intersection(*({*map(text_of, run)} for run in runs))
    fixed &= {*map(text_of, titles), *block.remarks}
    idle = {row.line for run in (titles, *runs) for row in run if text_of(row) in fixed}
    turned = (row for row in rows if not block.has_figures(row))
    idle |= {row.line for row in turned if mentions(text_of(row), "continued")}
    # As many lines as stand above the second header stand for a section above the first.
    titled = sum(row.line not in idle for row in runs[0])
    titles = [row for row in titles if row.line not in idle]
    titles = titles[-titled:] if titled else []
    own = [[row.line for row in run if row.line not in idle] for run in (titles, *runs)]
    sections = {line for lines in own for line in lines} if all(own) else set()
    return titles + [row for row in rows if row.line not in idle], sections


def _run_above(block: Block, rows: list[Row], place: int) -> list[Row]:
    """The rows without figures that come just before a place."""
    above = (rows[n] for n in reversed(range(place)))
    return [*takewhile(lambda row: not any(is_figure(row.at(n)) for n in block.figures), above)]


def _as_one_cell(block: Block, row: Row) -> Row:
    """A title such as 'Date: 2006' or 'Area # 01 Ash' may have its label in the next cell."""
    first, label, *others = [*filter(None, row.cells), "", ""]
    named = NAMES_A_TITLE.fullmatch(first)
    # 'Ward # 12' beside a figure is a row of the table.
    if not named or (named[2] and is_figure(label)):
        return row
    if not label or any(others) or len(block.figures) < 2:
        return row
    return Row(row.line, [" ".join(filter(None, (f"{named[1].rstrip(' :')}:", named[2], label)))])


def _sections(block: Block, rows: list[Row], indents: Indents) -> set[int]:
    """The lines that label the rows below them. A row that only lacks its figures is not one."""
    figured = [*islice(filter(block.has_figures, rows), 500)]
    innermost = max(reversed(block.labels), key=lambda n: sum(bool(r.at(n)) for r in figured))
    always = [n for n in block.labels if all(row.at(n) for row in figured)]
    usual, found, known = None, set(), {row.at(innermost) for row in figured}
    for row, following in pairwise(rows):
        if block.has_figures(row):
            # A title may be centred over the figures, or merged across them.
            text = text_of(row) if len({*row.cells} - {""}) == 1 else ""
            alone = text and (row.cells.count(text) == 1 or len(text) > 4)
            if alone and (not is_figure(text) or (is_time(text) and len(block.figures) > 1)):
                found.add(row.line)
        elif not all(map(row.at, [innermost, *always[:1]])):
            found.add(row.line)
        elif len({*row.cells} - {""}) == 1:
            usual = usual or Counter(kinds_in_column([r.at(innermost) for r in figured]).values())
            kind = nesting.section_label(text_of(row))[1]
            foreign = 2 * usual[kind] < usual.total() or text_of(row).endswith(":")
            step = indents.of(following) - indents.of(row)
            # An abolished area has the same rows as the others, all without figures.
            in_run = text_of(following) in known and not block.has_figures(following)
            is_void = text_of(row) in known and (step < 0 or in_run)
            if (foreign and not is_void) or step > 0:
                found.add(row.line)
    return found


def _drop_repeated_columns(block: Block, rows: list[Row]) -> None:
    """Blocks side by side each have the same labels again."""
    for later in [column for column in block.labels if column > block.figures[0]]:
        for first in (n for n in block.labels if n < block.figures[0]):
            if (
                block.headings[first] == block.headings[later]
                and all(row.at(first) == row.at(later) for row in rows[:500] if row.at(later))
                and any(row.at(later) for row in rows[:500])
            ):
                block.labels.remove(later)
                break


def _steps(block: Block, rows: list[Row], sections: set[int]) -> set[int]:
    """The sections whose labels have columns to themselves. Other empty columns hold no labels."""
    figured = [row for row in rows if row.line not in sections]
    empty = [n for n in block.labels if sections and not any(row.at(n) for row in figured)]
    kinds = {n: {*kinds_in_column([row.at(n) for row in rows]).values()} for n in empty}
    own = [n for n in empty if kinds[n] and len(kinds[n] - {*UNPLACED}) < 2]
    own = [n for n in own if block.headings[n] or n + 1 in own or n - 1 in own]
    block.labels = [n for n in block.labels if n in own or n not in empty]
    given = {row.line: {*filter(row.at, block.labels)} for row in rows if row.line in sections}
    return {line for line, columns in given.items() if columns and columns <= {*own}}


def _filled_down(block: Block, rows: list[Row], sections: set[int], steps: set[int]) -> list[Row]:
    """The rows, with each label that is written once repeated down to the next."""
    rows = [row for row in rows if row.line not in sections]
    figured = [row for row in rows if row.line not in steps]
    stepped = {n for row in rows if row.line in steps for n in block.labels if row.at(n)}
    once = [n for n in block.labels if n in stepped or _is_written_once(block, n, figured)]
    if not once:
        return rows
    lines = {n: {row.line for row in rows if row.at(n)} for n in block.labels}
    # The same labels may stand again beyond the figures, in another language.
    once += [n for n in block.labels if n > block.figures[-1] and lines[n] in map(lines.get, once)]
    # A code may be lacking beside its text, which then stands alone.
    coded = [
        n for n in once if n + 1 in once and len(lines[n + 1]) < 1.4 * len(lines[n] & lines[n + 1])
    ]
    partners = {n + 1: n for n in coded} | {n: n + 1 for n in coded}
    innermost = max(reversed(block.labels), key=lambda n: len(lines[n]))
    block.notes.append("empty labels are taken to repeat those above them.")
    above: dict[int, str] = {}
    filled = []
    for row in rows:
        cells = [*map(row.at, range(max(len(row.cells), len(block.headings))))]
        written = [column for column in once if cells[column]]
        for column in [*once, innermost]:
            if cells[column] or partners.get(column) in written:
                above[column] = cells[column]
            elif written and written[0] < column and not row.at(innermost):
                # Beside an outer label and no inner one stands the outer one's total.
                above[column] = TOTAL
            elif column == innermost:
                continue
            cells[column] = above.get(column, "")
        filled.append(Row(row.line, cells))
    return filled


def _is_written_once(block: Block, column: int, rows: list[Row]) -> bool:
    cells = [row.at(column) for row in rows]
    if cells.count("") < MOSTLY_EMPTY * len(cells) or not any(cells[:2]):
        return False
    if any(one and one == following for one, following in pairwise(cells)):
        return False
    # A column of flags or remarks has no other labels between it and the figures.
    return any(column < other < block.figures[-1] for other in block.labels)
