"""Chooses among a workbook's sheets or an extract's files, and joins the sheets of one table."""

import re
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from netmig.errors import Advice, InputError, Problem, listing
from netmig.ingest.files.table import Row, Table
from netmig.ingest.layouts.general.block import LONGEST_LABEL, Block, find_block, text_of
from netmig.ingest.layouts.general.labels import (
    MEASURES,
    initials_among,
    is_no_count,
    is_sex,
    is_time,
    kind_of,
    mentions,
)
from netmig.ingest.layouts.general.reading import block_of, layout_of
from netmig.ingest.layouts.layout import Field, Layout, OpenedFile, OtherTimesError
from netmig.ingest.parse.dates import years_named
from netmig.ingest.parse.sexes import parse_sex, sex_named
from netmig.ingest.parse.text import fold
from netmig.ingest.parse.words import any_word_for

NUMBERED = re.compile(rf"{any_word_for('sheet').pattern}[ \d]*\d")


class _Sheet(NamedTuple):
    """A sheet, and the year and sex that set it apart from the others."""

    name: str
    load: Callable[[], Table]
    year: int | None = None
    sex: str | None = None


def choose(opened: OpenedFile, recognise: Callable[[OpenedFile], Layout]) -> Layout:
    """The layout of the part that holds the input. The opened table becomes that part."""
    first = opened.table
    sheets = [_Sheet(*part) for part in [(first.part, lambda: first), *first.other_parts.items()]]
    if not first.codebook and (layout := _joined(opened, sheets)):
        return layout
    found, refusals = [], []
    for table in (table for sheet in sheets if (table := sheet.load()) is first or table.head):
        try:
            found.append((table, recognise(replace(opened, table=table))))
        except InputError as refusal:
            refusals.append(refusal)
        if found and table is first and not first.codebook:
            return found[0][1]
    option, kind = ("member", "files") if first.codebook else ("sheet", "sheets")
    names = [sheet.name for sheet in sheets]
    if not found:
        after = f" That is in '{first.part}'. None of its {kind} ({listing(names)}) reads as it is."
        others = [{option: name} for name in names[1:4]]
        raise InputError(Problem(str(refusals[0])).framed("", after), others)
    if len(found) > 1:
        raise opened.refusal(
            f"{kind} {listing(t.part for t, _ in found)} could each be {opened.request.role}.",
            options=[Advice({option: t.part}, f"it is in {t.part}") for t, _ in found[:4]],
            ask=True,
        )
    first.become(found[0][0])
    return found[0][1]


def _joined(opened: OpenedFile, sheets: list[_Sheet]) -> Layout | None:
    """The sheets as one table, if each is that of another year, sex, age or area."""
    own = opened.role.measure
    others = [measure for measure in MEASURES if measure != own]
    sheets = [s for s in sheets if mentions(s.name, own) or not mentions(s.name, *others)]
    sheets = [sheet for sheet in sheets if not is_no_count(sheet.name)]
    told = _told_apart(opened, sheets, [sheet.name for sheet in sheets])
    told = told or _told_apart(opened, sheets, [_titles(opened, sheet) for sheet in sheets])
    if not told:
        return _by_names(opened, sheets) or _by_titles(opened, sheets)
    years = {sheet.year for sheet in told if sheet.year}
    chosen = [sheet for sheet in told if not sheet.year or _could_serve(opened, sheet.year)]
    if not chosen:
        cause = f"has no sheet for the study's dates, only for {listing(sorted(years), 12)}."
        raise OtherTimesError(f"{opened.table.name}: {cause}", years)
    blocks = {sheet: block_of(replace(opened, table=sheet.load())) for sheet in chosen}
    if _first_unlike(blocks) and not opened.role.events:
        blocks = {s: block for s, block in blocks.items() if s.year == opened.year} or blocks
    if odd := _first_unlike(blocks):
        raise opened.refusal(
            f"sheets '{next(iter(blocks)).name}' and '{odd.name}' do not have the same columns. "
            f'Give each as an entry of its own, with sheet = "{odd.name}".'
        )
    return _stacked(opened, blocks)


def _titles(opened: OpenedFile, sheet: _Sheet) -> str:
    try:
        block = find_block(replace(opened, table=sheet.load()))
    except InputError:
        return ""
    return " ".join([sheet.name, *map(text_of, block.titles)])


def _told_apart(opened: OpenedFile, sheets: list[_Sheet], texts: list[str]) -> list[_Sheet]:
    """The sheets that these texts give a year or a sex, or both, if no two have the same."""
    found = [set(years_named(text)) for text in texts]
    # A title may also name the years of the whole series.
    shared = set.intersection(*filter(None, found)) if sum(map(bool, found)) > 1 else set()
    years = [min(own) if len(own := one - shared or one) == 1 else None for one in found]
    initials = initials_among({*map(fold, texts)})
    sexes = [
        initials.get(fold(t)) or (parse_sex(t) if len(t) > 1 and is_sex(t) else sex_named(t))
        for t in texts
    ]
    given = opened.source.constants
    by_year = len(set(years) - {None}) > 1 and "year" not in given
    by_sex = {"male", "female"} <= set(sexes) and "sex" not in given
    told = [
        sheet._replace(year=year if by_year else None, sex=sex if by_sex else None)
        for sheet, year, sex in zip(sheets, years, sexes, strict=True)
        if (year or not by_year) and (sex or not by_sex)
    ]
    distinct = len({(sheet.year, sheet.sex) for sheet in told}) == len(told)
    return told if (by_year or by_sex) and distinct else []


def _could_serve(opened: OpenedFile, year: int) -> bool:
    """Whether the study may need a year. Which years it does is decided with their days."""
    request, census = opened.request, opened.census
    if opened.role.events:
        return request.start.year <= year <= request.end.year + 1
    if opened.source.year:
        return year == opened.source.year
    if opened.role.measure != "population" or opened.role.dates != "census":
        return True
    return census.year - (census.month <= 3) <= year <= census.year + (census.month >= 10)


def _by_names(opened: OpenedFile, sheets: list[_Sheet]) -> Layout | None:
    """Sheets with the same header, whose names are the areas or ages that they do not show."""
    if "area" not in opened.role.required or "area" in opened.source.constants:
        return None
    blocks = {}
    for sheet in sheets:
        try:
            blocks[sheet] = block_of(replace(opened, table=replace(sheet.load())))
        except InputError:
            continue
        # A sheet that can be read alone is a table of its own.
        if _reads_alone(opened, sheet, blocks[sheet]) and kind_of(sheet.name) not in (
            "age",
            "total",
        ):
            return None
    headers = {sheet: _header(sheet, block) for sheet, block in blocks.items()}
    largest = max(headers.values(), key=lambda cells: len(str(cells)), default=[])
    alike = {sheet: block for sheet, block in blocks.items() if headers[sheet] == largest}
    numbered = any(NUMBERED.fullmatch(fold(sheet.name)) for sheet in alike)
    try:
        return (
            None if len(alike) < 2 or numbered or _first_unlike(alike) else _stacked(opened, alike)
        )
    except InputError:
        return None


def _by_titles(opened: OpenedFile, sheets: list[_Sheet]) -> Layout | None:
    """Sheets with the same header, where each title line that differs gives a dimension."""
    groups: dict[str, dict[_Sheet, Block]] = defaultdict(dict)
    for sheet in sheets:
        with suppress(InputError):
            block = block_of(replace(opened, table=replace(sheet.load())))
            groups[str((_header(sheet, block), block.figures, len(block.titles)))][sheet] = block
    blocks = max(groups.values(), key=len, default={})
    lines = zip(*(block.titles for block in blocks.values()), strict=True)
    labels = [[[*filter(None, row.cells)][-1] for row in rows] for rows in lines]
    differing = {n: texts for n, texts in enumerate(labels) if len({*texts}) > 1}
    # A title that is a sentence, or numbers its table, is that of another subject.
    is_prose = any(
        len(text.split()) > LONGEST_LABEL
        or mentions(text, "by", *MEASURES)
        or NUMBERED.match(fold(text))
        for texts in differing.values()
        for text in texts
    )
    others = [(s, b) for own in groups.values() for s, b in own.items() if s not in blocks]
    if is_prose or any(_reads_alone(opened, *other) for other in others):
        return None
    if len({*zip(*differing.values(), strict=True)}) != len(blocks) or len(blocks) < 3:
        return None
    with suppress(InputError):
        return _stacked(opened, blocks, differing)
    return None


def _reads_alone(opened: OpenedFile, sheet: _Sheet, block: Block) -> bool:
    with suppress(InputError):
        return bool(layout_of(replace(opened, table=replace(sheet.load())), block.copy()))
    return False


def _header(sheet: _Sheet, block: Block) -> list[list[str]]:
    """The headings of a sheet's figures, without its own year, sex or name."""

    def bare(cell: str) -> str:
        own = cell == sheet.name or (is_sex(cell) and parse_sex(cell) == sheet.sex)
        if own or _is_own_time(sheet, cell):
            return "Total" if mentions(cell, "total") else ""
        return cell.replace(str(sheet.year), "").strip() if sheet.year else cell

    return [[bare(row.at(n)) for n in range(len(block.headings))] for row in block.stack]


def _is_own_time(sheet: _Sheet, text: str) -> bool:
    return is_time(text) and years_named(text) == [sheet.year]


def _time(sheet: _Sheet, block: Block) -> str:
    """A sheet's year as its name or its header gives it, which may be with the day."""
    texts = [sheet.name, *(cell for row in block.stack for cell in row.cells if cell)]
    return max((t for t in texts if _is_own_time(sheet, t)), key=len, default=str(sheet.year))


def _first_unlike(blocks: dict[_Sheet, Block]) -> _Sheet | None:
    """A sheet that does not have the columns of the first."""
    shapes = [(_header(sheet, block), block.figures) for sheet, block in blocks.items()]
    return next((s for s, shape in zip(blocks, shapes, strict=True) if shape != shapes[0]), None)


def _stacked(
    opened: OpenedFile, blocks: dict[_Sheet, Block], titles: dict[int, list[str]] | None = None
) -> Layout:
    """One block of the rows of all, each row with its own line and the labels of its sheet."""
    first = next(iter(blocks))
    joined = blocks[first].copy()
    if len(blocks) > 1:
        header = zip(joined.stack, _header(first, joined), strict=True)
        joined.stack = [Row(row.line, cells) for row, cells in header]
    joined.rows = [row for block in blocks.values() for row in block.rows]
    joined.first_line = min(block.first_line for block in blocks.values())
    joined.warnings = [warning for block in blocks.values() for warning in block.warnings]
    owners = [sheet for sheet, block in blocks.items() for _ in block.rows]
    if first.year:
        times = {sheet: _time(sheet, block) for sheet, block in blocks.items()}
        joined.add_column("the sheets' years", [times[sheet] for sheet in owners])
    if first.sex:
        joined.add_column("the sheets' sexes", [str(sheet.sex) for sheet in owners])
    for place, texts in (titles or {}).items():
        own = dict(zip(blocks, texts, strict=True))
        joined.add_column(f"line {joined.titles[place].line}", [own[sheet] for sheet in owners])
    joined.titles = [row for n, row in enumerate(joined.titles) if n not in (titles or ())]
    names = joined.add_column("the sheets' names", [sheet.name for sheet in owners])
    joined.of_sheets = range(len(blocks[first].headings), names + 1)
    if first.year or first.sex or titles:
        joined.labels.remove(names)
    table = replace(first.load(), other_sheets=[], other_parts={})
    table.notes = [f"sheet{'s' * (len(blocks) > 1)} {listing(repr(s.name) for s in blocks)}."]
    layout = layout_of(replace(opened, table=table), joined)
    layout.fields["sheet"] = Field((names,))
    opened.table.become(table)
    return layout
