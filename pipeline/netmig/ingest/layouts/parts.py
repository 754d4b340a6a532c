"""Chooses among a workbook's sheets, or an extract's files, by what each turns out to hold."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from netmig.errors import InputError, listing
from netmig.ingest.files.table import Row, Table
from netmig.ingest.layouts.layout import Layout, OpenedFile, Values
from netmig.ingest.parse.sexes import sex_named

Found = list[tuple[Table, Layout]]


def choose(opened: OpenedFile, recognise: Callable[[OpenedFile], Layout]) -> Layout:
    """The layout of the part that holds the input. The opened table becomes that part."""
    first = opened.table
    sheets, names = not first.codebook, [first.part, *first.other_parts]
    by_sex = sheets and "sex" not in opened.source.constants and sex_named(first.part)
    found: Found = []
    refusals = []
    for table in _tables(first):
        try:
            found.append((table, recognise(replace(opened, table=table))))
        except InputError as refusal:
            refusals.append(refusal)
        if sheets and not by_sex and table is first and found:
            return found[0][1]
    option, kind = ("sheet", "sheets") if sheets else ("member", "files")
    if not found:
        raise InputError(
            f"{refusals[0]} That is in '{first.part}'. None of its {kind} ({listing(names)}) reads "
            f'as it is: name the right one, as in {option} = "{names[1]}", to see what that needs.'
        )
    if joined := sheets and _join_sexes(opened, found):
        found = [joined]
    elif found[0][0] is first and sheets:
        return found[0][1]
    if len(found) > 1:
        raise opened.refusal(
            f"{kind} {listing(table.part for table, _ in found)} could each be "
            f'{opened.request.role}. Name one, as in {option} = "{found[0][0].part}".'
        )
    first.become(found[0][0])
    return found[0][1]


def _tables(first: Table) -> Iterator[Table]:
    yield first
    yield from (table for load in first.other_parts.values() if (table := load()).head)


def _join_sexes(opened: OpenedFile, found: Found) -> tuple[Table, Layout] | None:
    """A sheet of males and one of females, side by side, if they have the same rows."""
    sexed = [(sex_named(table.part), table, layout) for table, layout in found]
    sexed = sorted((one for one in sexed if one[0]), key=lambda one: one[0] != "male")
    if [sex for sex, _, _ in sexed] != ["male", "female"] or "sex" in opened.source.constants:
        return None
    (_, males, layout), (_, females, other) = sexed
    labels = sorted({column for field in layout.fields.values() for column in field.columns})

    def keys(table: Table, shown: Layout) -> list[tuple[int, list[str]]]:
        rows = table.rows(shown.header.line)
        filled = (row for row in rows if any(row.at(one.column) for one in shown.values))
        return [(row.line, [row.at(column) for column in labels]) for row in filled]

    own = layout.dimensions - layout.constants.keys()
    if "sex" in own or own != other.dimensions - other.constants.keys():
        return None
    if keys(males, layout) != keys(females, other):
        raise opened.refusal(
            f"sheets '{males.part}' and '{females.part}' do not have the same rows. Give each "
            f'as an entry of its own, as in sheet = "{males.part}", constants = {{ sex = "male" }}.'
        )
    width = max(len(row.cells) for row in males.rows())
    right = dict(females.rows())
    cells: list[list[str]] = [[] for _ in males.cells]
    for row in males.rows():
        cells[row.line - 1] = [*map(row.at, range(width)), *right.get(row.line, [])]
    layout.values = [
        Values(one.column + shift, f"{table.part} / {one.heading}", one.labels | {"sex": sex})
        for sex, table, shown, shift in (
            ("male", males, layout, 0),
            ("female", females, other, width),
        )
        for one in shown.values
    ]
    # The labels' headings stand once, so that an option can name them.
    headings = [*map(layout.header.at, range(width)), *[""] * len(other.header.cells)]
    for one in layout.values:
        headings[one.column] = one.heading
    layout.header = Row(layout.header.line, headings)
    layout.constants.pop("sex", None)
    note = f"sheets '{males.part}' and '{females.part}'."
    return Table(males.name, males.scratch, cells=cells, notes=[note]), layout
