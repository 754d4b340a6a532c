"""The Bureau's tables of sex by age, from data.census.gov, its API, FactFinder or tidycensus."""

import datetime as dt
import re
from functools import cache
from typing import NamedTuple

from netmig.ingest.files.packaged import reference_table
from netmig.ingest.files.table import Row
from netmig.ingest.layouts import bureau
from netmig.ingest.layouts.layout import Field, Layout, OpenedFile, Values
from netmig.ingest.parse.text import parse_code

SURVEY = (
    "the American Community Survey is a sample, pooled over its period and controlled to the "
    "Bureau's own estimates, so migration estimated from it is far less reliable than a census's."
)
PROFILE_BLOCK = 24
Labels = dict[str, dict[str, str]]


class Coding(NamedTuple):
    """How a table's cells are named, as config/reference/census-tables.toml has it."""

    table: str
    pattern: str
    ages: str
    year: int | None = None


@cache
def numbered_cells(ages: str) -> dict[int, dict[str, str]]:
    """The sex and age of each cell of a table with the ages of this name."""
    groups = ["total", *reference_table("census-tables")["ages"][ages]]
    firsts = {"male": 2, "female": 2 + len(groups)}
    if ages == "profile":
        firsts = {"total": 1, "male": 1 + PROFILE_BLOCK, "female": 1 + 2 * PROFILE_BLOCK}
    cells = {1: {"sex": "total", "age": "total"}}
    for sex, first in firsts.items():
        cells |= {number: {"sex": sex, "age": age} for number, age in enumerate(groups, first)}
    return cells


def recognise(opened: OpenedFile) -> Layout | None:
    """Sex by age, with the geography in GEO_ID, GEOID or the API's own columns."""
    for header in opened.table.head[:10]:
        if not (fields := _geography(header)):
            continue
        names = [cell.lower() for cell in header.cells]
        long = "variable" in names and bool({"value", "estimate"} & {*names})
        codes = header.cells
        if long:
            codes = opened.table.distinct(names.index("variable"), header.line + 1, len(names))
        for coding in (Coding(**one) for one in reference_table("census-tables")["codings"]):
            if len(labels := _labels(opened, coding, codes)) > (not long):
                layout = Layout(f"Census table {coding.table}", header, header.line + 1, fields, [])
                opened.expect(layout.name, ["population"])
                if long:
                    _read_down(layout, names, labels)
                else:
                    _read_across(opened, layout, coding, labels)
                layout.us_codes = True
                layout.date = dt.date(coding.year, 4, 1) if coding.year else None
                layout.warnings += [SURVEY] if coding.table == "B01001" else []
                return layout
    return None


def _labels(opened: OpenedFile, coding: Coding, codes: list[str]) -> Labels:
    """The sex, age and any subgroup of each code that is a cell of the table."""
    matches = {
        code: found for code in codes if (found := re.fullmatch(coding.pattern, code.upper()))
    }
    races = {found.groupdict().get("race") for found in matches.values()}
    divided = any(races) and (len(races) > 1 or "subgroup" not in opened.source.constants)
    labels = {}
    for code, found in matches.items():
        if cell := numbered_cells(coding.ages).get(int(found["cell"])):
            labels[code] = cell | ({"subgroup": found["race"] or "total"} if divided else {})
    return labels


def _read_across(opened: OpenedFile, layout: Layout, coding: Coding, labels: Labels) -> None:
    header = layout.header
    below = opened.table.row(header.line + 1)
    layout.values = [Values(n, c, labels[c]) for n, c in enumerate(header.cells) if c in labels]
    described = any(re.search("Total|ale", below.at(one.column)) for one in layout.values)
    layout.first_line += described
    # FactFinder numbered every table's cells alike, so only the descriptions tell P12.
    if "race" not in coding.pattern:
        last = below.at(max(layout.values, key=lambda one: one.heading).column)
        count = sum(bool(re.fullmatch(coding.pattern, cell.upper())) for cell in header.cells)
        if count != len(numbered_cells("P12")) or (described and "85" not in last):
            raise opened.refusal("a FactFinder table, but not P12 (sex by age) with its 49 cells.")


def _read_down(layout: Layout, names: list[str], labels: Labels) -> None:
    """tidycensus gives a row for each area and variable."""
    for name in next(iter(labels.values())):
        meant = {code: given[name] for code, given in labels.items()} | {"": ""}
        layout.fields[name] = Field((names.index("variable"),), meant.get, "other variables")
    column = names.index("value" if "value" in names else "estimate")
    layout.values = [Values(column, layout.header.cells[column])]
    layout.name += ", from tidycensus"


def _geography(header: Row) -> dict[str, Field]:
    columns = {cell.upper().replace(".", "_"): n for n, cell in enumerate(header.cells)}
    fields = {}
    if "GEO_ID" in columns:
        skips = "urban, rural or other parts of areas"
        fields["area"] = Field((columns["GEO_ID"],), _code, skips)
    elif "GEOID" in columns:
        fields["area"] = Field((columns["GEOID"],), _plain_code)
    elif "STATE" in columns and not {"PLACE", "COUNTY SUBDIVISION"} & columns.keys():
        widths = {"STATE": 2, "COUNTY": 3, "TRACT": 6, "BLOCK GROUP": 1}
        widths = {name: width for name, width in widths.items() if name in columns}

        def join(*codes: str) -> str:
            if len(codes) == 2:
                return bureau.county_code(*codes)
            return "".join(map(str.zfill, map(parse_code, codes), widths.values()))

        fields["area"] = Field(tuple(columns[name] for name in widths), join)
    elif "US" in columns:
        fields["area"] = Field((columns["US"],), lambda _: "US")
    for name in ("NAME", "GEO_DISPLAY-LABEL"):
        if fields and name in columns:
            fields["area_name"] = Field((columns[name],))
    return fields


def _plain_code(geoid: str) -> str | None:
    code = parse_code(geoid)
    # A tract that has lost its leading zero. Those of states and counties are restored later.
    return _code(code) if "US" in code[1:] else code.zfill(11) if len(code) == 10 else code


def _code(geo_id: str) -> str | None:
    found = re.fullmatch(r"(\d{3})\w\w(\w\w)US(\w*)", geo_id)
    if not found:
        raise ValueError("is not a GEO_ID such as 0500000US39049")
    if found[2] != "00":
        return None
    # The codes of regions and divisions would pass for those of states.
    return geo_id if found[1] in ("020", "030") else found[3] or "US"
