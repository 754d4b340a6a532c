"""Writes out the labels that a printed table gives once: in merged cells, sections or indents."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import islice, pairwise, takewhile

from netmig.ingest.files.table import Row
from netmig.ingest.layouts.general.block import Block, text_of
from netmig.ingest.layouts.general.labels import (
    heading_means,
    initials_among,
    is_age,
    is_code,
    is_figure,
    is_time,
    kind_of,
)
from netmig.ingest.layouts.layout import OpenedFile
from netmig.ingest.parse.dates import years_named
from netmig.ingest.parse.headings import CREDIT
from netmig.ingest.parse.sexes import sex_named

# A column that is empty in this share of the rows may have its labels written once.
MOSTLY_EMPTY = 0.4
LEADERS = " .…·-–>"
TOTAL, ROW = "total", "row"
# Labels that do not show which dimension they belong to.
UNPLACED = (TOTAL, "no_count")


@dataclass
class _Entry:
    """A row, and the label that it gives to itself and to the rows below."""

    row: Row
    label: str
    kind: str
    is_section: bool
    indent: int


def repeats_header(block: Block, row: Row) -> bool:
    """Whether a row is one of the header's again, as on each page or over each section."""
    return any(row.cells[: len(one.cells)] == one.cells for one in block.stack)


def write_out(opened: OpenedFile, block: Block) -> None:
    """Gives every row of figures all its labels, and drops the rows that only held some."""
    if not block.labels or not block.figures:
        return
    rows = _without_headers(block)
    _drop_repeated_columns(block, rows)
    indents = _Indents(opened, block)
    sections = _sections(block, rows, indents)
    rows = _carried_down(block, rows, sections)
    figures = _filled_down(block, [row for row in rows if row.line not in sections])
    block.is_rewritten, block.rows = figures != block.rows, figures
    nested = _nested_column(block, indents)
    if len(rows) > len(figures) or nested is not None:
        filled = {row.line: row for row in figures}
        rows = [filled.get(row.line, row) for row in rows]
        _unnest(block, _entries(rows, sections, nested, indents), nested)


def _without_headers(block: Block) -> list[Row]:
    """The rows that are no header or credit, with the title of the first section if it has one."""
    again = {row.line for row in block.rows if repeats_header(block, row)}
    rows = [row for row in block.rows if row.line not in again and not CREDIT.match(row.cells[0])]
    # As many lines as stand above the second header stand for a section above the first.
    second = min(again, default=0)
    above = [row for row in rows if row.line < second]
    titled = len([*takewhile(lambda row: not block.has_figures(row), reversed(above))])
    return (block.titles[-titled:] if titled else []) + rows


class _Indents:
    """How far each row's first label stands from the left. The file is read only if asked."""

    def __init__(self, opened: OpenedFile, block: Block) -> None:
        self.table, self.last = opened.table, max((row.line for row in block.rows), default=0)
        self.spaces: dict[int, int] | None = None

    def of(self, row: Row) -> int:
        if self.spaces is None:
            self.spaces = self.table.indents(self.last)
        column, text = next((n, cell) for n, cell in enumerate(row.cells) if cell)
        return 100 * column + self.spaces.get(row.line, 0) + len(text) - len(text.lstrip(LEADERS))


def _sections(block: Block, rows: list[Row], indents: _Indents) -> set[int]:
    """The lines that label the rows below them. A row that only lacks its figures is not one."""
    figured = [*islice(filter(block.has_figures, rows), 500)]
    innermost = max(reversed(block.labels), key=lambda n: sum(bool(r.at(n)) for r in figured))
    always = [n for n in block.labels if all(row.at(n) for row in figured)]
    usual, found = None, set()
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
            usual = usual or Counter(_kinds([one.at(innermost) for one in figured]).values())
            kind = _section_label(text_of(row))[1]
            foreign = 2 * usual[kind] < usual.total() or text_of(row).endswith(":")
            if foreign or indents.of(following) > indents.of(row):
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


def _carried_down(block: Block, rows: list[Row], sections: set[int]) -> list[Row]:
    """The rows, with the labels of those sections that have a column to themselves."""
    figured = [row for row in rows if row.line not in sections]
    empty = [n for n in block.labels if sections and not any(row.at(n) for row in figured)]
    kinds = {n: {*_kinds([row.at(n) for row in rows]).values()} - {*UNPLACED} for n in empty}
    own = [n for n in empty if len(kinds[n]) < 2 and any(row.at(n) for row in rows)]
    own = [n for n in own if block.headings[n] or n + 1 in own or n - 1 in own]
    block.labels = [n for n in block.labels if n in own or n not in empty]
    if not own:
        return rows
    above: dict[int, str] = {}
    carried = []
    for row in rows:
        given = [n for n in block.labels if row.at(n)]
        if row.line not in sections:
            width = max(len(row.cells), own[-1] + 1)
            carried.append(Row(row.line, [above.get(n) or row.at(n) for n in range(width)]))
        elif given and set(given) <= set(own):
            # A name without a code ends the code above it too.
            code = given[0] - 1
            uncoded = is_code(above.get(code, "")) and kinds[code] == kinds[code + 1]
            above |= {n: row.at(n) for n in own if n >= (code if uncoded else given[0])}
        else:
            carried.append(row)
    return carried


def _filled_down(block: Block, rows: list[Row]) -> list[Row]:
    """The rows, with each label that is written once repeated down to the next."""
    once = [n for n in block.labels[:-1] if _is_written_once(block, n, rows)]
    if not once:
        return rows
    counts = {n: sum(bool(row.at(n)) for row in rows) for n in block.labels}
    # A code may be lacking beside its text, which then stands alone.
    coded = {n for n in once if n + 1 in once and counts[n + 1] < 1.4 * counts[n]}
    innermost = max(reversed(block.labels), key=counts.__getitem__)
    block.notes.append("empty labels are taken to repeat those above them.")
    above: dict[int, str] = {}
    filled = []
    for row in rows:
        cells = [*map(row.at, range(max(len(row.cells), len(block.headings))))]
        written = [column for column in once if cells[column]]
        for column in [*once, innermost]:
            partner = column + 1 if column in coded else column - 1 if column - 1 in coded else None
            if cells[column] or partner in written:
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


def _kinds(labels: list[str]) -> dict[str, str]:
    """The kind of each label of one column. Numbers are ages or years only among others."""
    kinds = {label: _kind(label) for label in dict.fromkeys(labels) if label}
    letters = {label.casefold() for label in kinds if len(label) == 1 and label.isalpha()}
    if initials_among(letters) and len(letters - {"t"}) == 2:
        kinds |= {label: "sex" for label in kinds if label.casefold() in letters}
    bare = [label for label in kinds if label.isdecimal()]
    worded = any(is_age(label) for label in kinds if not label.isdecimal())
    code_lengths = {len(label) for label in bare if not kinds[label]}
    for label in bare:
        padded = len(label) > 1 and label[0] == "0" and "00" not in kinds
        lone = kinds[label] == "age" and not worded and "0" not in kinds
        if padded or lone or len(label) in code_lengths:
            kinds[label] = ""
    return kinds


def _kind(label: str) -> str:
    bare = label.strip(" .…·:>")
    code, _, text = bare.partition(" ")
    coded = kind_of(text) if re.fullmatch(r"[A-Z\d_]+", code) else ""
    return kind_of(bare) or kind_of(bare.lstrip(LEADERS)) or (coded if coded != "age" else "")


def _section_label(text: str) -> tuple[str, str]:
    """The label in a section's title, such as 'Year: 2010' or 'Table 2. Females', and its kind."""
    heading, _, rest = text.partition(":")
    text = rest.strip() if rest.strip() and heading_means(heading) else text
    if kind := _kind(text):
        return text, kind
    words = text.split()
    if len(years := years_named(text)) == 1 and not words[0].isdecimal() and not sex_named(text):
        endings = (" ".join(words[n:]) for n in range(len(words)))
        return next(filter(is_time, endings), str(years[0])), "time"
    if (sex := sex_named(text)) and len(words) > 1 and not words[0].isdecimal():
        return sex, "sex"
    return text, "heading" if heading_means(text) else ""


def _nested_column(block: Block, indents: _Indents) -> int | None:
    """The column that holds the labels of several dimensions, if one does."""
    repeats = len({tuple(map(row.at, block.labels)) for row in block.rows}) < len(block.rows)
    if not repeats and (len(block.labels) > 1 or len(block.rows) > 250):
        return None
    return next((n for n in block.labels if _is_nested(block, n, indents, repeats)), None)


def _is_nested(block: Block, column: int, indents: _Indents, repeats: bool) -> bool:
    rows = [row for row in block.rows if row.at(column)]
    labels = [row.cells[column] for row in rows]
    kinds = _kinds(labels)
    counts = Counter(kinds[label] for label in labels if kinds[label] not in UNPLACED)
    if len(counts) < 2:
        return False
    inner = counts.most_common(1)[0][0]
    outer = [row for row in rows if kinds[row.cells[column]] in counts.keys() - {inner}]
    first = next(row for row in rows if kinds[row.cells[column]] == inner)
    if indents.of(outer[0]) < indents.of(first):
        return True
    # One odd label among ages is a fault, to be reported on its line.
    several = len({row.cells[column] for row in outer}) > 1
    return several and repeats and first is not rows[0]


def _entries(
    rows: list[Row], sections: set[int], nested: int | None, indents: _Indents
) -> list[_Entry]:
    cells = [row.at(nested) for row in rows if nested is not None and row.line not in sections]
    kinds = _kinds(cells)
    codes = _kinds([text_of(row) for row in rows if row.line in sections])
    entries = []
    for row in rows:
        if row.line in sections:
            label, kind = _section_label(text_of(row))
            kind = codes.get(label, kind) if label.isdecimal() or len(label) == 1 else kind
            kind = kind or f"section {indents.of(row)}"
        elif nested is None:
            label, kind = "", ROW
        else:
            label = row.at(nested)
            kind = kinds.get(label, TOTAL)
        if kind != "heading":
            label = label.strip(" .…·:>") if is_age(label) else label.strip(LEADERS + ":")
            entries.append(_Entry(row, label, kind, row.line in sections, indents.of(row)))
    return entries


def _unnest(block: Block, entries: list[_Entry], nested: int | None) -> None:
    """Gives each kind of label a column. The kind that changes least often is the outermost."""
    counts = Counter(entry.kind for entry in entries if entry.kind not in UNPLACED)
    order = sorted(counts, key=lambda kind: (kind == ROW, counts[kind]))
    indented = defaultdict(set)
    for entry in entries:
        if entry.kind not in UNPLACED:
            indented[entry.indent, entry.is_section].add(order.index(entry.kind))
    is_indented = len({indent for indent, _ in indented}) > 1
    current, level = [TOTAL] * len(order), -1
    seen: list[set[str]] = [set() for _ in order]
    written: dict[int, list[str]] = {}
    # The level of the median or percentage whose rows are being passed over.
    skipping: int | None = None
    for place, entry in enumerate(entries):
        if entry.kind not in UNPLACED:
            level = order.index(entry.kind)
        elif len(same := indented[entry.indent, entry.is_section]) == 1 and is_indented:
            level = min(same)
        else:
            level = _level_of_total(entries[place : place + len(order) + 2], order, level, seen)
        if skipping is not None and (level <= skipping or entry.kind == "contents"):
            skipping = None
        if skipping is None and entry.kind == "no_count":
            skipping = level
            block.notes.append(f"skipped, as no count: {entry.label}.")
        level = max(level, 0)
        current[level:] = [entry.label or TOTAL, *[TOTAL] * (len(order) - level - 1)]
        seen[level].add(entry.label)
        seen[level + 1 :] = [set() for _ in order[level + 1 :]]
        if not entry.is_section and skipping is None:
            written[entry.row.line] = [*current]
    skipped = [row for row in block.rows if row.line not in written]
    if skipped and not block.has_fractions(skipped):
        block.warnings.append(
            f"the rows from line {skipped[0].line} are headed as a rate or a mean. They are "
            "skipped, though their figures are whole."
        )
    block.rows = [row for row in block.rows if row.line in written]
    if nested is not None:
        block.labels.remove(nested)
    origin = "the sections" if nested is None else f"column {nested + 1}"
    for level, kind in enumerate(order):
        if kind != ROW:
            block.add_column(
                f"level {level + 1} of {origin}", [one[level] for one in written.values()]
            )


def _level_of_total(
    entries: list[_Entry], order: list[str], above: int, seen: list[set[str]]
) -> int:
    """Which dimension a bare 'Total' belongs to, from the level above it and the rows below."""
    total, *below = entries
    following = next((entry for entry in below if entry.kind not in UNPLACED), None)
    if above < 0 or not following:
        return max(above, 0)
    level = order.index(following.kind)
    between = below[: below.index(following)]
    if above < level and (above + 1 < level or not total.is_section):
        return above + 1
    if total.is_section:
        return level - 1 - sum(entry.is_section for entry in between)
    # A label that comes again shows that the total begins a new run of them.
    begins = following.label in seen[level] and not between
    return max(level - 1, 0) if begins else above
