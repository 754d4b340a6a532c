"""Gives a column each to the dimensions that are nested in one, or that title its sections."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass

from netmig.ingest.files.table import Row
from netmig.ingest.layouts.general.block import Block, text_of
from netmig.ingest.layouts.general.folds import LINES_PER_FOLD
from netmig.ingest.layouts.general.labels import (
    KINDS,
    heading_means,
    initials_among,
    is_age,
    is_time,
    kind_of,
)
from netmig.ingest.layouts.layout import OpenedFile
from netmig.ingest.parse.dates import years_named
from netmig.ingest.parse.sexes import sex_named
from netmig.ingest.parse.text import is_unknown

LEADERS = " .…·-–>"
TOTAL, ROW = "total", "row"
# Labels that do not show which dimension they belong to.
UNPLACED = (TOTAL, "no_count")


@dataclass
class NestedRow:
    """A row, and the label that it gives to itself and to the rows below."""

    row: Row
    label: str
    kind: str
    is_section: bool
    indent: int


class Indents:
    """How far each row's first label stands from the left. The file is read only if asked."""

    def __init__(self, opened: OpenedFile, block: Block) -> None:
        self.table, self.last = opened.table, max((row.line for row in block.rows), default=0)
        self.spaces: dict[int, int] | None = None

    def of(self, row: Row) -> int:
        """The indent of a row, in which a column outweighs any spaces."""
        if self.spaces is None:
            self.spaces = self.table.indents(self.last)
        column, text = next((n, cell) for n, cell in enumerate(row.cells) if cell)
        return 100 * column + self.spaces.get(row.line, 0) + len(text) - len(text.lstrip(LEADERS))


def kinds_in_column(labels: list[str]) -> dict[str, str]:
    """The kind of each label of one column. Numbers are ages or years only among others."""
    kinds = {label: _kind(label) for label in dict.fromkeys(labels) if label}
    letters = {label.casefold() for label in kinds if len(label) == 1 and label.isalpha()}
    if initials_among(letters) and len(letters - {"t"}) == 2:
        kinds |= {label: "sex" for label in kinds if label.casefold() in letters}
    if not any(map(is_age, kinds)):
        kinds |= {label: "" for label in kinds if is_unknown(label)}
    bare = [label for label in kinds if label.isdecimal()]
    worded = next((label for label in kinds if is_age(label) and not label.isdecimal()), "")
    times = Counter(filter(None, labels))
    code_lengths = {len(label) for label in bare if not kinds[label]}
    for label in bare:
        # Ages come as often as one another, and the codes of areas more seldom.
        padded = len(label) > 1 and label[0] == "0" and "00" not in kinds
        padded = padded and not 1 < times[label] == times[worded]
        lone = kinds[label] == "age" and not worded and "0" not in kinds
        if padded or lone or len(label) in code_lengths:
            kinds[label] = ""
    return kinds


def _kind(label: str) -> str:
    bare = label.strip(" .…·:>")
    code, _, text = bare.partition(" ")
    coded = kind_of(text) if re.fullmatch(r"[A-Z\d_]+", code) else ""
    return kind_of(bare) or kind_of(bare.lstrip(LEADERS)) or (coded if coded != "age" else "")


def section_label(text: str) -> tuple[str, str]:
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


def nested_column(block: Block, indents: Indents) -> int | None:
    """The column that holds the labels of several dimensions, if one does."""
    repeats = len({tuple(map(row.at, block.labels)) for row in block.rows}) < len(block.rows)
    if not repeats and (len(block.labels) > 1 or len(block.rows) > 250):
        return None
    return next((n for n in block.labels if _is_nested(block, n, indents, repeats)), None)


def _is_nested(block: Block, column: int, indents: Indents, repeats: bool) -> bool:
    rows = [row for row in block.rows if row.at(column)]
    labels = [row.cells[column] for row in rows]
    kinds = kinds_in_column(labels)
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


def entries_of(
    rows: list[Row], sections: set[int], nested: int | None, indents: Indents
) -> list[NestedRow]:
    """Each row with the label that it gives, as a section or in the nested column."""
    cells = [row.at(nested) for row in rows if nested is not None and row.line not in sections]
    kinds = kinds_in_column(cells)
    codes = kinds_in_column([text_of(row) for row in rows if row.line in sections])
    entries = []
    for row in rows:
        if row.line in sections:
            label, kind = section_label(text_of(row))
            kind = codes.get(label, kind) if label.isdecimal() or len(label) == 1 else kind
            kind = kind or f"section {indents.of(row)}"
        elif nested is None:
            label, kind = "", ROW
        else:
            label = row.at(nested)
            kind = kinds.get(label, TOTAL)
        if kind != "heading":
            label = label.strip(" .…·:>") if is_age(label) else label.strip(LEADERS + ":")
            entries.append(NestedRow(row, label, kind, row.line in sections, indents.of(row)))
    return entries


def unnest(block: Block, entries: list[NestedRow], nested: int | None) -> None:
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
        line = skipped[0].line % LINES_PER_FOLD
        block.warnings.append(
            f"the rows from line {line} are headed as a rate or a mean. They are skipped, though "
            "their figures are whole."
        )
    block.rows = [row for row in block.rows if row.line in written]
    if nested is not None:
        block.labels.remove(nested)
    origin = "the sections" if nested is None else f"column {nested + 1}"
    stub = block.labels[-1:] if nested is None else [nested]
    columns = [
        block.add_column(f"level {level + 1} of {origin}", [one[level] for one in written.values()])
        for level, kind in enumerate(order)
        if kind != ROW
    ]
    names = block.headings[stub[0]].split(" / ") if stub else []
    if len(names) == len(order) and all(map(_may_name, names, order)):
        block.parts_of_headings = dict(zip([*columns, *stub], names, strict=False))


def _may_name(name: str, kind: str) -> bool:
    """Whether a part of a heading does not speak against what the labels of a level show."""
    meaning = heading_means(name)
    return meaning in ("", kind) if kind in KINDS else kind == ROW or meaning not in KINDS


def _level_of_total(
    entries: list[NestedRow], order: list[str], above: int, seen: list[set[str]]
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
