"""Reads the rows of a block, down to where its notes or another table begin."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from netmig.errors import Advice, Problem
from netmig.ingest.files.table import Row
from netmig.ingest.layouts.general import stub
from netmig.ingest.layouts.general.block import Block, text_of
from netmig.ingest.layouts.general.headings import split_headings
from netmig.ingest.layouts.general.labels import (
    heading_means,
    is_figure,
    is_number,
    kind_of,
    mentions,
)
from netmig.ingest.layouts.layout import OpenedFile
from netmig.ingest.parse.headings import CREDIT, NOTE
from netmig.ingest.parse.text import same_label

# A table with more lines than this is first judged by its first rows.
LONG, FIRST_ROWS = 10_000, 300
MOST_ROWS, MOST_LABELS, MOST_NOTES = 20_000, 200_000, 500
MOST_JOINED = 500


def read_body(opened: OpenedFile, block: Block) -> None:
    """Gives the block its rows, each with all its labels."""
    table = opened.table
    rows = _rows(opened, block)
    if table.cube:
        block.rows = _with_every_label(block, rows)
    elif not table.text or table.text.lines <= LONG or _is_printed(opened, block):
        block.rows, block.is_whole = list(rows), True
        stub.write_out(opened, block)
        _split_joined(opened, block)
    elif len(block.stack) == 1 and any(heading_means(h) == "area" for h in block.headings):
        # A clean table goes to DuckDB without a pass through Python.
        block.rows = list(islice(rows, FIRST_ROWS))
    else:
        block.rows = _with_every_label(block, rows)


def _split_joined(opened: OpenedFile, block: Block) -> None:
    """Gives columns of their own to what labels such as 'Males 0-4' or 'White male' join."""
    source = opened.source
    for column in () if source.columns or source.labels else [*block.labels]:
        heading, texts = block.headings[column], [*dict.fromkeys(r.at(column) for r in block.rows)]
        is_filtered = any(same_label(name, heading) for name in opened.filtered)
        if len(texts) > MOST_JOINED or heading_means(heading) == "area" or is_filtered:
            continue
        ends = [text for text in texts[:3] + texts[-3:] if kind_of(text) in ("", "no_count")]
        if not any(mentions(text, "male", "female") for text in ends):
            continue
        split = split_headings(texts, ("sex", "age"))
        kinds = ("sex", "age") if any("age" in told for told, _ in split.values()) else ("sex",)
        others = [name for name in re.split(" ?/ ?", heading) if not mentions(name, *kinds)]
        # Without ages, only a heading such as 'Race/Sex' shows that the rest is a dimension.
        if 2 * sum(len(told) == len(kinds) for told, _ in split.values()) < len(texts) or not (
            kinds[1:] or (len(others) == 1 and others != [heading])
        ):
            continue
        block.labels.remove(column)
        parts = [split[row.at(column)] for row in block.rows]
        for kind in kinds:
            block.add_column(
                f"the {kind} in column {column + 1}", [t.get(kind, "total") for t, _ in parts]
            )
        block.add_column(f"the rest of column {column + 1}", [rest or "total" for _, rest in parts])
        block.headings[-1] = "" if kinds[1:] else others[0]


def _is_printed(opened: OpenedFile, block: Block) -> bool:
    """Whether the first rows have labels to be written out."""
    rows = list(islice(opened.table.rows(block.first_line), FIRST_ROWS))
    trial = replace(block.copy(), rows=rows)
    stub.write_out(opened, trial)
    _split_joined(opened, trial)
    return trial.is_rewritten


def _with_every_label(block: Block, rows: Iterable[Row]) -> list[Row]:
    """The first rows, and each later one that has a new label."""
    seen: dict[int, set[str]] = {column: set() for column in block.labels}
    kept = []
    for count, row in enumerate(rows):
        new = [
            n for n, known in seen.items() if row.at(n) not in known and len(known) < MOST_LABELS
        ]
        for column in new:
            seen[column].add(row.at(column))
        if new or count < MOST_ROWS:
            kept.append(row)
        block.is_whole = count < MOST_ROWS
    return kept


def _rows(opened: OpenedFile, block: Block) -> Iterator[Row]:
    """The rows down to the last with figures. Notes what follows."""
    table, last_row = opened.table, opened.source.last_row
    rows = table.rows(block.first_line)
    waiting: list[Row] = []
    first: list[Row] = []
    last, is_followed = block.first_line - 1, False
    for row in rows:
        if last_row and row.line > last_row:
            break
        apart = bool(waiting) or row.line > last + 1
        if not last_row and first and apart and _begins_a_table(block, row, first):
            waiting += [row, *islice(rows, MOST_NOTES)]
            is_followed = _warn_of_table(block, row, waiting)
            break
        if table.cube or _has_figures(block, row, waiting):
            yield from waiting
            yield row
            waiting, last = [], row.line
            first += [row] * (len(first) < FIRST_ROWS)
        else:
            waiting.append(row)
    while waiting and (last_row or not first or _lacks_only_figures(block, waiting[0], last)):
        if is_followed and waiting[0].line > last + 1:
            break
        last = waiting[0].line
        yield waiting.pop(0)
    block.remarks = [text_of(row) for row in waiting[:MOST_NOTES]]
    # The notes of CDC WONDER's exports get a warning of their own, where the rows are loaded.
    if waiting and "Query Parameters:" not in block.remarks:
        block.last_line = last
        block.notes.append(f"the notes from line {waiting[0].line} on are skipped.")


def _has_figures(block: Block, row: Row, waiting: list[Row]) -> bool:
    if not any(is_figure(row.at(column)) for column in block.figures):
        return False
    first = next(filter(None, row.cells))
    if ":" in first and CREDIT.match(first):
        return False
    if not waiting or not any(_is_marked(one) for one in waiting[-MOST_NOTES:]):
        return True
    # Among the notes, a date or a telephone number may stand under the figures.
    labelled = any(map(row.at, block.labels)) and not first.endswith(":")
    return labelled and 2 * sum(is_figure(row.at(n)) for n in block.figures) > len(block.figures)


def _is_marked(row: Row) -> bool:
    first = next(filter(None, row.cells))
    return bool(CREDIT.match(first) or NOTE.match(first)) or first.endswith(":")


def _begins_a_table(block: Block, row: Row, first: list[Row]) -> bool:
    """Whether a row has headings where the figures should be, other than the table's own."""
    cells = [row.at(column) for column in block.figures]
    words = {cell for cell in cells if cell and not is_figure(cell)}
    if stub.repeats_header(block, row) or len(set(filter(None, row.cells))) < 2 or _is_marked(row):
        return False
    if stub.NAMES_A_TITLE.fullmatch(next(filter(None, row.cells))):
        return False
    labels = [column for column in block.labels if row.at(column)]
    if any(row.at(n) == other.at(n) for n in labels for other in first):
        return False
    headed = labels and all(row.at(n) == block.headings[n] for n in labels)
    return bool(headed and any(cells)) or (bool(words) and not any(map(is_number, cells)))


def _warn_of_table(block: Block, header: Row, rows: list[Row]) -> bool:
    """Whether figures stand under a later header, which is then worth a warning."""
    below = (row for row in rows if row.line > header.line)
    if found := any(is_number(row.at(column)) for row in below for column in block.figures):
        cause = f"another table begins on line {header.line}, and is not read."
        advice = Advice({"header_row": header.line}, "that is the one to read")
        block.warnings.append(Problem(cause, [advice]))
    return found


def _lacks_only_figures(block: Block, row: Row, last: int) -> bool:
    """Whether a last row is one of the table's. It then stays, to be reported."""
    first = next(filter(None, row.cells))
    prose = len(first.split()) > 5 or any(mark in first for mark in ":：。、※")
    labelled = sum(map(bool, row.cells)) > 1 or len(block.labels) == 1
    if row.line > last + 1:
        labelled = sum(map(bool, row.cells)) > max(len(block.labels) - 1, 2)
    return labelled and not prose and not _is_marked(row) and any(map(str.isalnum, first))
