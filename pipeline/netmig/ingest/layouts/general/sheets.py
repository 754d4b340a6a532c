"""Chooses among a workbook's sheets or an extract's files, and joins sheets of years or sexes."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from netmig.errors import Advice, InputError, Problem, listing
from netmig.ingest.files.table import Row, Table
from netmig.ingest.layouts.general.axes import SEX_INITIALS
from netmig.ingest.layouts.general.block import Block, find_block, text_of
from netmig.ingest.layouts.general.labels import MEASURES, is_sex, is_time, kind_of, mentions
from netmig.ingest.layouts.general.reading import block_of, layout_of
from netmig.ingest.layouts.layout import Field, Layout, OpenedFile, OtherTimesError
from netmig.ingest.parse.dates import years_named
from netmig.ingest.parse.sexes import parse_sex, sex_named
from netmig.ingest.parse.text import fold

Recognise = Callable[[OpenedFile], Layout]


class _Sheet(NamedTuple):
    """A sheet, and the year and sex that set it apart from the others."""

    name: str
    load: Callable[[], Table]
    year: int | None = None
    sex: str | None = None


def choose(opened: OpenedFile, recognise: Recognise) -> Layout:
    """The layout of the part that holds the input. The opened table becomes that part."""
    first = opened.table
    sheets = [_Sheet(first.part, lambda: first), *map(_Sheet._make, _padded(first))]
    if not first.codebook and (layout := _joined(opened, sheets)):
        return layout
    found, refusals = [], []
    for table in _tables(sheets):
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


def _padded(first: Table) -> Iterator[tuple[object, ...]]:
    return ((name, load, None, None) for name, load in first.other_parts.items())


def _tables(sheets: list[_Sheet]) -> Iterator[Table]:
    yield sheets[0].load()
    yield from (table for sheet in sheets[1:] if (table := sheet.load()).head)


def _joined(opened: OpenedFile, sheets: list[_Sheet]) -> Layout | None:
    """The sheets as one table, if each is that of another year, sex, age or area."""
    own = opened.role.measure
    others = [measure for measure in MEASURES if measure != own]
    sheets = [s for s in sheets if mentions(s.name, own) or not mentions(s.name, *others)]
    named = _told_apart(opened, sheets, lambda sheet: sheet.name)
    told = named or _told_apart(opened, sheets, lambda sheet: _titles(opened, sheet))
    if not told:
        return _by_names(opened, sheets)
    years = {sheet.year for sheet in told if sheet.year}
    chosen = [sheet for sheet in told if not years or sheet.year in _years_needed(opened, years)]
    if not chosen:
        cause = f"has no sheet for the study's dates, only for {listing(sorted(years), 12)}."
        raise OtherTimesError(f"{opened.table.name}: {cause}", years)
    blocks = [block_of(replace(opened, table=sheet.load())) for sheet in chosen]
    try:
        return _stacked(opened, chosen, blocks)
    except _UnlikeError as error:
        exact = [
            n for n, s in enumerate(chosen) if s.year == (opened.source.year or opened.census.year)
        ]
        if opened.role.events or not 0 < len(exact) < len(chosen):
            raise InputError(str(error)) from None
        return _stacked(opened, [chosen[n] for n in exact], [blocks[n] for n in exact])


def _titles(opened: OpenedFile, sheet: _Sheet) -> str:
    try:
        block = find_block(replace(opened, table=sheet.load()))
    except InputError:
        return ""
    return " ".join([sheet.name, *map(text_of, block.titles)])


def _told_apart(
    opened: OpenedFile, sheets: list[_Sheet], text: Callable[[_Sheet], str]
) -> list[_Sheet]:
    """The sheets that these texts give a year or a sex, or both, if no two have the same."""
    texts = [text(sheet) for sheet in sheets]
    found = [set(years_named(one)) for one in texts]
    # A title may also name the years of the whole series.
    shared = set.intersection(*filter(None, found)) if sum(map(bool, found)) > 1 else set()
    years = [min(own) if len(own := one - shared or one) == 1 else None for one in found]
    initials = next((pair for pair in SEX_INITIALS if pair.keys() <= {*map(fold, texts)}), {})
    alone = [parse_sex(one) if len(one) > 1 and is_sex(one) else None for one in texts]
    sexes = [
        initials.get(fold(t)) or sex or sex_named(t) for t, sex in zip(texts, alone, strict=True)
    ]
    given = opened.source.constants
    by_year = len(set(years) - {None}) > 1 and "year" not in given
    by_sex = {"male", "female"} <= set(sexes) and "sex" not in given
    told = [
        sheet._replace(year=year if by_year else None, sex=sex if by_sex else None)
        for sheet, year, sex in zip(sheets, years, sexes, strict=True)
        if (year or not by_year) and (sex or not by_sex)
    ]
    distinct = len({sheet[2:] for sheet in told}) == len(told)
    return told if (by_year or by_sex) and distinct else []


def _years_needed(opened: OpenedFile, years: set[int]) -> set[int]:
    """The years that could serve. Which of them do is decided with their days."""
    request, census = opened.request, opened.census
    if opened.role.events:
        return {year for year in years if request.start.year <= year <= request.end.year + 1}
    if opened.source.year:
        return {opened.source.year}
    if opened.role.measure != "population" or getattr(opened.role, "dates", "census") != "census":
        return years
    return {census.year, census.year - (census.month <= 3), census.year + (census.month >= 10)}


def _by_names(opened: OpenedFile, sheets: list[_Sheet]) -> Layout | None:
    """Sheets with the same header, whose names are the areas or ages that they do not show."""
    if "area" not in opened.role.required or "area" in opened.source.constants:
        return None
    found = []
    for sheet in sheets:
        one = replace(opened, table=sheet.load())
        try:
            block = block_of(one)
            found.append((sheet, block_of(one)))
            layout_of(replace(one, table=replace(one.table)), block)
        except InputError:
            continue
        if kind_of(sheet.name) not in ("age", "total"):
            return None
    largest = max((_header(*pair) for pair in found), key=lambda cells: len(str(cells)), default=[])
    alike = [pair for pair in found if _header(*pair) == largest]
    if len(alike) < 2 or any(re.fullmatch(r"(sheet|table) ?\d+", fold(s.name)) for s, _ in alike):
        return None
    try:
        return _stacked(opened, [sheet for sheet, _ in alike], [block for _, block in alike])
    except InputError:
        return None


class _UnlikeError(InputError):
    """Sheets that cannot be joined."""


def _header(sheet: _Sheet, block: Block) -> list[list[str]]:
    """The headings of a sheet's figures, without its own year, sex or name."""

    def bare(cell: str) -> str:
        own = cell == sheet.name or (is_sex(cell) and parse_sex(cell) == sheet.sex)
        if own or (is_time(cell) and years_named(cell) == [sheet.year]):
            return "Total" if mentions(cell, "total") else ""
        return cell.replace(str(sheet.year), "").strip() if sheet.year else cell

    return [[bare(row.at(n)) for n in range(len(block.headings))] for row in block.stack]


def _time(sheet: _Sheet, block: Block) -> str:
    """A sheet's year as its name or its header gives it, which may be with the day."""
    texts = [sheet.name, *(cell for row in block.stack for cell in row.cells if cell)]
    own = (text for text in texts if is_time(text) and years_named(text) == [sheet.year])
    return max(own, key=len, default=str(sheet.year))


def _stacked(opened: OpenedFile, sheets: list[_Sheet], blocks: list[Block]) -> Layout:
    """One block of the rows of all, each row with its own line and the labels of its sheet."""
    whole, header = blocks[0], _header(sheets[0], blocks[0])
    for sheet, block in zip(sheets, blocks, strict=True):
        if (_header(sheet, block), block.figures) != (header, whole.figures):
            raise _UnlikeError(
                f"{opened.table.name}: sheets '{sheets[0].name}' and '{sheet.name}' do not have "
                f'the same columns. Give each as an entry of its own, with sheet = "{sheet.name}".'
            )
    owners = [sheet for sheet, block in zip(sheets, blocks, strict=True) for _ in block.rows]
    joined = replace(
        whole,
        stack=[Row(row.line, cells) for row, cells in zip(whole.stack, header, strict=True)]
        if len(sheets) > 1
        else whole.stack,
        rows=[row for block in blocks for row in block.rows],
        first_line=min(block.first_line for block in blocks),
        headings=[*whole.headings],
        labels=[*whole.labels],
        added={**whole.added},
        warnings=[warning for block in blocks for warning in block.warnings],
    )
    if owners and owners[0].year:
        times = {sheet.name: _time(sheet, b) for sheet, b in zip(sheets, blocks, strict=True)}
        joined.add_column("the sheets' years", [times[sheet.name] for sheet in owners])
    if owners and owners[0].sex:
        joined.add_column("the sheets' sexes", [str(sheet.sex) for sheet in owners])
    names = joined.add_column("the sheets' names", [sheet.name for sheet in owners])
    if sheets[0].year or sheets[0].sex:
        joined.labels.remove(names)
    table = replace(sheets[0].load(), other_sheets=[], other_parts={})
    table.notes = [f"sheet{'s' * (len(sheets) > 1)} {listing(repr(s.name) for s in sheets)}."]
    layout = layout_of(replace(opened, table=table), joined)
    layout.fields["sheet"] = Field((names,))
    opened.table.become(table)
    return layout
