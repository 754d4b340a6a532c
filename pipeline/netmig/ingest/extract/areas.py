"""Reads the areas of a file's rows or columns, and which of them the study wants."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from netmig.errors import Problem
from netmig.ingest.extract.inventory import ListedArea
from netmig.ingest.extract.keys import AREA, FILL_DOWN, LabelParser
from netmig.ingest.extract.labelled import LabelledRows
from netmig.ingest.extract.rows import RowGroups
from netmig.ingest.parse.area_codes import look_like_fips, padded
from netmig.ingest.parse.text import parse_code, tidy
from netmig.ingest.queries import Query

# The rows or the column of one area, and the cells that name it.
Named = tuple[LabelledRows, dict[int, str]]


class _Judged(NamedTuple):
    rows: LabelledRows
    code: str
    selected: bool
    wanted: bool


def area_columns(parser: LabelParser) -> list[int]:
    """The columns that hold each row's area and its name; none if areas are in the keys."""
    fields = parser.layout.fields
    if "area" not in fields or not parser.areas_outside_keys:
        return []
    return sorted({column for name in AREA if name in fields for column in fields[name].columns})


def wanted_rows(parser: LabelParser, rows: Query) -> Query:
    """The rows that `where` and `exclude` leave, judged by the area alone."""
    columns = area_columns(parser)
    if not columns or not any(rule.dimension in AREA for rule in parser.filters):
        return rows
    # Faults are reported later, and only for the rows that are taken.
    quiet = replace(parser, faults={}, skipped=Counter())
    groups = RowGroups(rows, columns)
    judged = _judge(quiet, _list_areas(quiet, groups))
    return groups.rows_outside([area.rows.number for area in judged if not area.wanted])


def with_areas(parser: LabelParser, rows: Query, taken: Query) -> Query:
    """Rows with the number of their `area`. Only the areas of those `taken` are entered."""
    groups = RowGroups(taken, area_columns(parser))
    numbers = register(parser, _list_areas(parser, groups))
    return groups.attach(rows, parser.inventory.scratch.put("id, area", numbers.items()))


def register(parser: LabelParser, found: list[Named]) -> dict[int, int]:
    """Enters areas in the inventory, and gives the area's number for each row or column."""
    areas, numbers = parser.inventory.areas, {}
    for one, code, selected, wanted in _judge(parser, found):
        if code not in areas:
            name = tidy(one.texts.get("area_name", "")) or None
            place = (parser.file_number, one.line)
            areas[code] = ListedArea(len(areas) + 1, name, *place, wanted, selected)
        numbers[one.number] = areas[code].number
    return numbers


def _list_areas(parser: LabelParser, groups: RowGroups) -> list[Named]:
    names = [name for name in AREA if name in parser.layout.fields]
    return [(one, cells) for one, cells in groups if parser.read_fields(one, names, cells)]


def _judge(parser: LabelParser, found: list[Named]) -> Iterator[_Judged]:
    layout = parser.layout
    codes = [parse_code(one.texts["area"]) for one, _ in found]
    names = (one.texts.get("area_name", "") for one, _ in found)
    american = layout.us_codes or (any(" County" in n for n in names) and look_like_fips(codes))
    whole = padded(set(codes), parser.opened.source.area_digits, american)
    if whole:
        short = min(whole)
        layout.notes.append(f"codes such as {short} are read as {whole[short]}; see area_digits.")
    rules = [rule for rule in parser.filters if rule.dimension in AREA]
    for (one, cells), code in zip(found, codes, strict=True):
        if not code:
            parser.fault(one, Problem("the area is empty", [FILL_DOWN]))
            continue
        one.texts["area"] = whole.get(code, code)
        refusing = [rule for rule in rules if not rule.passes(one.texts, cells)]
        yield _Judged(one, one.texts["area"], not any(r.keeps for r in refusing), not refusing)
