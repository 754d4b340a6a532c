"""Tells the columns of labels from the columns of figures. Both may hold numbers."""

import re
from collections import Counter
from itertools import groupby

from netmig.ingest.layouts.general.block import Block, extent
from netmig.ingest.layouts.general.headings import names_an_age, speaks
from netmig.ingest.layouts.general.labels import (
    MEASURES,
    heading_means,
    is_age,
    is_code_heading,
    is_figure,
    is_heading,
    is_number,
    is_serial,
    is_time,
    measure_of,
    mentions,
)
from netmig.ingest.layouts.layout import OpenedFile
from netmig.ingest.parse.headings import SYNONYMS, columns_named, squash
from netmig.ingest.parse.text import parse_code, same_label
from netmig.ingest.parse.words import words_for

FLAGGED = re.compile(r"\d[\d,. ]*[A-Za-z]")


def sort_columns(opened: OpenedFile, block: Block) -> None:
    """Gives each column a heading, and makes it one of labels or of figures."""
    source, cube = opened.source, opened.table.cube
    rows = [row for row in block.rows if sum(map(bool, row.cells)) > 1] or block.rows
    rows = [row for row in rows if any(map(is_figure, row.cells))] or rows
    width = max(map(extent, block.stack))
    block.headings = [_heading(opened, block, column) for column in range(width)]
    if cube:
        first = cube.width or width - 1
        block.labels, block.figures = list(range(first)), list(range(first, width))
        return
    # The rows of a second table, or of notes, say nothing of these columns.
    usual = Counter(map(extent, rows)).most_common(1)
    reach = min(width, max(usual[0][0], extent(rows[0]))) if rows else 0
    full = [row for row in rows if extent(row) >= reach] or rows
    full = [row for row in full if any(map(is_figure, row.cells[1:]))] or full
    cells = [[cell for row in full if (cell := row.at(n))] for n in range(width)]
    kinds = [_kind(opened, block.headings[n], cells[n], n == 0) for n in range(width)]
    first = next((n for n, kind in enumerate(kinds) if kind == "figure" and cells[n]), width - 1)
    leading = {*filter(None, block.headings[:first])}
    for column in (n for n in range(width) if n < first or block.headings[n] in leading):
        # It may be filled only in the rows that begin sections.
        if not cells[column] and any(row.at(column) for row in block.rows[:10]):
            kinds[column] = "text"
    for name in opened.filtered:
        if name not in " ".join(source.across).split():
            for column in columns_named(block.header, name):
                kinds[column] = "label"
    for name, columns in source.columns.items():
        found = (n for c in columns for n in _named(block, c))
        for column in found:
            kinds[column] = "label" if name in opened.role.labels else "figure"
    for column in range(width):
        if kinds[column] == "number":
            is_last = not {"number", "figure"} & {*kinds[:column], *kinds[column + 1 :]}
            labels = not is_last and _are_labels(block, kinds, column, cells)
            kinds[column] = "label" if labels else "figure"
    block.labels = [n for n, kind in enumerate(kinds) if kind in ("label", "text")]
    block.figures = [n for n, kind in enumerate(kinds) if kind == "figure"]


def _named(block: Block, name: str | int) -> list[int]:
    found = columns_named(block.header, str(name))
    return found or [n for n in range(len(block.headings)) if n + 1 == name]


def _heading(opened: OpenedFile, block: Block, column: int) -> str:
    """Of the cells above a column, the one that the study names, or else the lowest."""
    source = opened.source
    cells = [cell for row in reversed(block.stack) if (cell := row.at(column))]
    names = [str(name) for one in source.columns.values() for name in one]
    # Unless the study describes the header, a filter on an upper cell is on that cell's row.
    names += opened.filtered if source.across or source.first_row else ()
    named = (cell for cell in cells if any(same_label(cell, name) for name in names))
    return next(named, cells[-1 if source.across else 0] if cells else "")


def _kind(opened: OpenedFile, heading: str, cells: list[str], is_first: bool) -> str:
    """Label or figure where the heading settles it; else text, number, or nothing if empty."""
    measure = opened.role.measure
    if squash(heading) in (*SYNONYMS.get(measure, ()), *SYNONYMS["value"]) and (
        not cells or any(map(is_figure, cells)) or len(cells) < 3
    ):
        return "figure"
    texts = sum(not is_figure(cell) for cell in cells)
    if texts and not heading_means(heading) and speaks(heading):
        texts = sum(not is_figure(cell) and not FLAGGED.fullmatch(cell) for cell in cells)
    fractions = any(re.search(r"[.,]\d*[1-9]", cell) for cell in cells if is_number(cell))
    # Single years are bare numbers among such as 'Under 1' and '5-9'.
    groups = {cell for cell in cells if not is_figure(cell) and is_age(cell)}
    if 2 * texts > len(cells) or len(groups) > 2 or (texts and not any(map(is_number, cells))):
        return "text"
    if heading_means(heading) == "area" and _is_surface(heading, fractions, is_first):
        return ""
    # One heading may name several dimensions, as in 'Year / Age'.
    several = is_heading(heading) and not fractions and not mentions(heading, *MEASURES)
    if several or heading_means(heading) not in ("", "no_place"):
        return "label"
    if not cells:
        is_aside = squash(heading) in words_for("remarks") or is_code_heading(heading)
        return "figure" if heading and not is_aside else ""
    return "figure" if fractions else "number"


def _is_surface(heading: str, fractions: bool, is_first: bool) -> bool:
    """Whether numbers under such a heading as 'Area' measure land. Codes such as 1.2 come first."""
    with_unit = "(" in heading and (fractions or mentions(heading, "surface"))
    return with_unit or (fractions and heading in ("Area", "AREA") and not is_first)


def _are_labels(block: Block, kinds: list[str], column: int, cells: list[list[str]]) -> bool:
    """Whether a column of whole numbers holds codes, years or ages."""
    heading, before = block.headings[column], set(kinds[:column]) - {""}
    codes = [parse_code(cell) for cell in cells[column]]
    # 'Data' heads the figures in English, and the dates in Italian.
    if squash(heading) == "data":
        return all(is_time(code) or is_serial(code) for code in codes)
    if is_code_heading(heading) or (not before and not speaks(heading)):
        return True
    earlier = [n for n in range(column) if kinds[n] in ("label", "text")]
    repeated = (cells[n] == cells[column] and heading in ("", block.headings[n]) for n in earlier)
    if len(codes) > 1 and any(repeated):
        return True
    if speaks(heading) or mentions(heading, *MEASURES):
        return False
    if any(re.match(r"0\d", code) for code in codes):
        return True
    # Labels come before the figures, unless one column is named for what it counts.
    leading = "figure" not in before
    named = any(
        measure_of(h) for h, kind in zip(block.headings, kinds, strict=True) if kind == "figure"
    )
    if not leading and not named:
        return False
    # Counts may look like years or take turns, but not under a heading that other columns share.
    is_shared = bool(heading) and block.headings.count(heading) > 1
    if all(is_time(code) or is_serial(code) for code in codes):
        if (is_shared or mentions(heading, "total")) and not mentions(heading, "time"):
            return False
        if len(codes) < 4 and names_an_age(heading):
            return False
        repeats = 2 * len(set(codes)) <= len(codes) + 1
        return len(codes) < 4 or repeats or not heading or mentions(heading, "time")
    if leading and not heading:
        alike = len(codes) > 2 and len(set(map(len, codes))) == 1
        if alike or not any(block.headings[:column]):
            return True
    following = next((n for n in range(column + 1, len(kinds)) if kinds[n]), column)
    # A code stands before its text, but a heading that comes again begins the next block.
    is_text = kinds[following] in ("text", "label") and len(cells[following]) >= len(codes)
    if (
        leading
        and is_text
        and block.headings[following] not in filter(None, block.headings[:column])
    ):
        return True
    if is_shared:
        return False
    pairs = set(zip(cells[column - 1], codes, strict=False))
    coded = 1 < len(pairs) == len(set(codes)) == len(set(cells[column - 1])) <= len(codes) / 2
    return coded or _is_regular(codes)


def _is_regular(codes: list[str]) -> bool:
    """Whether numbers take turns, or run up from 0, as labels do and counts do not."""
    runs = [(code, len(list(same))) for code, same in groupby(codes)]
    order = list(dict.fromkeys(codes))
    if len(order) < 2 or len({length for _, length in runs[:-1]}) > 1:
        return False
    if any(code != order[place % len(order)] for place, (code, _) in enumerate(runs)):
        return False
    ages = len(order) > 5 and any(
        order == [str(n * step) for n in range(len(order))] for step in (1, 5)
    )
    return ages or len(codes) >= max(2 * len(order), 6)
