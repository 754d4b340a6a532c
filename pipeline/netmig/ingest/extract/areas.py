"""Reads the areas of a file's rows or columns, and which of them the study wants."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from netmig.ingest.extract.inventory import ListedArea
from netmig.ingest.extract.keys import AREA, Labeller
from netmig.ingest.extract.labelled import Labelled
from netmig.ingest.parse.area_codes import look_american, padded
from netmig.ingest.parse.text import parse_code, tidy
from netmig.ingest.scratch import among

# The rows or the column of one area, and the cells that name it.
Named = tuple[Labelled, dict[int, str]]


class _Judged(NamedTuple):
    rows: Labelled
    code: str
    selected: bool
    wanted: bool


def area_columns(labeller: Labeller) -> list[int]:
    """The columns that hold each row's area and its name; none if areas are in the keys."""
    fields = labeller.layout.fields
    if "area" not in fields or not labeller.areas_apart:
        return []
    return sorted({column for name in AREA if name in fields for column in fields[name].columns})


def wanted_rows(labeller: Labeller) -> str:
    """The part of `ingest_raw` that `where` and `exclude` leave, going by the area alone."""
    columns = area_columns(labeller)
    if not columns or not any(rule.dimension in AREA for rule in labeller.filters):
        return "ingest_raw"
    # Faults are reported later, and only for the rows that are taken.
    quiet = replace(labeller, faults={}, skipped=Counter())
    judged = _judge(quiet, _list_areas(quiet, "ingest_raw as raw"))
    unwanted = among("id", (area.rows.number for area in judged if not area.wanted))
    names = ", ".join(f"c{column}" for column in columns)
    return f"ingest_raw anti join (from ingest_row_areas where {unwanted}) using ({names})"


def map_areas(labeller: Labeller, rows: str) -> None:
    """Makes `ingest_area_map`, from the cells that name an area in these rows to its number."""
    scratch = labeller.inventory.scratch
    numbers = register(labeller, _list_areas(labeller, rows))
    scratch.put("ingest_listed", {"id": "integer", "area": "integer"}, numbers.items())
    scratch.table("ingest_area_map", "from ingest_row_areas join ingest_listed using (id)")


def register(labeller: Labeller, found: list[Named]) -> dict[int, int]:
    """Enters areas in the inventory, and gives the area's number for each row or column."""
    areas, numbers = labeller.inventory.areas, {}
    for one, code, selected, wanted in _judge(labeller, found):
        if code not in areas:
            name = tidy(one.texts.get("area_name", "")) or None
            place = (labeller.file_number, one.line)
            areas[code] = ListedArea(len(areas) + 1, name, *place, wanted, selected)
        numbers[one.number] = areas[code].number
    return numbers


def _list_areas(labeller: Labeller, rows: str) -> list[Named]:
    scratch, columns = labeller.inventory.scratch, area_columns(labeller)
    names = [name for name in AREA if name in labeller.layout.fields]
    scratch.table(
        "ingest_row_areas",
        f"""select (row_number() over ())::integer as id, min(raw.line) as line, count(*) as n,
        {", ".join(f"raw.c{column}" for column in columns)} from {rows} group by all""",
    )
    found = []
    for row_id, line, count, *texts in scratch.rows("from ingest_row_areas order by line"):
        cells = dict(zip(columns, map(str.strip, texts), strict=True))
        one = Labelled(row_id, line, count, {})
        if labeller.read_fields(one, names, cells):
            found.append((one, cells))
    return found


def _judge(labeller: Labeller, found: list[Named]) -> Iterator[_Judged]:
    layout = labeller.layout
    codes = [parse_code(one.texts["area"]) for one, _ in found]
    names = (one.texts.get("area_name", "") for one, _ in found)
    american = layout.us_codes or (any(" County" in n for n in names) and look_american(codes))
    whole = padded(set(codes), labeller.opened.source.area_digits, american)
    if whole:
        short = min(whole)
        layout.notes.append(f"codes such as {short} are read as {whole[short]}; see area_digits.")
    rules = [rule for rule in labeller.filters if rule.dimension in AREA]
    for (one, cells), code in zip(found, codes, strict=True):
        if not code:
            labeller.fault(
                one,
                "the area is empty. If it is the area of the row above, as with merged cells, "
                "set fill_down = true",
            )
            continue
        one.texts["area"] = whole.get(code, code)
        refusing = [rule for rule in rules if not rule.passes(one.texts, cells)]
        yield _Judged(one, one.texts["area"], not any(r.keeps for r in refusing), not refusing)
