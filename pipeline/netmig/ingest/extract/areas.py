"""Reads the areas of a file's rows or columns, and which of them the study wants."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from netmig.errors import Problem
from netmig.ingest.extract.keys import AREA, FILL_DOWN, LabelParser
from netmig.ingest.extract.labels import LabelledRows
from netmig.ingest.extract.records import NO_AREA, ListedArea
from netmig.ingest.extract.rows import RowGroups
from netmig.ingest.parse.area_codes import look_like_fips, padded
from netmig.ingest.parse.text import parse_code, tidy
from netmig.ingest.queries import Query


def wanted_rows(parser: LabelParser, rows: Query) -> Query:
    """The rows that `where` and `exclude` leave, judged by the area alone."""
    if not _has_areas(parser) or not any(rule.dimension in AREA for rule in parser.filters):
        return rows
    # Faults are reported later, and only for the rows that are taken.
    quiet = replace(parser, faults={}, skipped=Counter())
    groups, named = _list_areas(quiet, rows)
    unwanted = {one.number for one, _, wanted in _judge(quiet, named) if not wanted}
    return groups.within(rows, {one.number for one in groups.all} - unwanted)


def with_areas(parser: LabelParser, rows: Query, taken: Query) -> Query:
    """Rows with the number of their `area`. Only the areas of those `taken` are entered."""
    if not _has_areas(parser):
        return rows.select("*, $none as area", none=NO_AREA)
    groups, named = _list_areas(parser, taken)
    return groups.within(rows, register(parser, named), "area")


def register(parser: LabelParser, found: list[LabelledRows]) -> dict[int, int]:
    """Enters areas in the inventory, and gives the area's number for each row or column."""
    areas, numbers = parser.inventory.areas, {}
    for one, selected, wanted in _judge(parser, found):
        if (code := one.texts["area"]) not in areas:
            name = tidy(one.texts["area_name"]) if "area_name" in one.texts else ""
            place = (parser.file_number, one.line)
            areas[code] = ListedArea(len(areas) + 1, name or None, place, wanted, selected)
        numbers[one.number] = areas[code].number
    parser.inventory.leave_out(code for code, area in areas.items() if not area.wanted)
    return numbers


def _has_areas(parser: LabelParser) -> bool:
    return "area" in parser.layout.fields and parser.areas_outside_keys


def _list_areas(parser: LabelParser, rows: Query) -> tuple[RowGroups, list[LabelledRows]]:
    fields = {name: field for name, field in parser.layout.fields.items() if name in AREA}
    columns = sorted({column for field in fields.values() for column in field.columns})
    groups = RowGroups(parser.inventory.scratch, rows, columns)
    return groups, [one for one in groups.all if parser.read_fields(one, fields)]


def _judge(
    parser: LabelParser, found: list[LabelledRows]
) -> Iterator[tuple[LabelledRows, bool, bool]]:
    """Each area with its code made whole, whether `where` takes it, and whether it is wanted."""
    layout = parser.layout
    codes = [parse_code(one.texts["area"]) for one in found]
    names = (one.texts["area_name"] for one in found if "area_name" in one.texts)
    american = layout.us_codes or (any(" County" in n for n in names) and look_like_fips(codes))
    whole = padded(set(codes), parser.opened.source.area_digits, american)
    if whole:
        short = min(whole)
        layout.notes.append(f"codes such as {short} are read as {whole[short]}; see area_digits.")
    rules = [rule for rule in parser.filters if rule.dimension in AREA]
    for one, code in zip(found, codes, strict=True):
        if not code:
            parser.fault(one, Problem("the area is empty", [FILL_DOWN]))
            continue
        one.texts["area"] = whole.get(code, code)
        refusing = rules and one.refused_by(rules)
        yield one, not (refusing and any(rule.keeps for rule in refusing)), not refusing
