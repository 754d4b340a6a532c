"""Census tables P12 and DP1, from American FactFinder, data.census.gov or the Census API."""

import datetime as dt
import re

from netmig.ingest.files.table import Row
from netmig.ingest.layouts import bureau
from netmig.ingest.layouts.layout import Field, Layout, OpenedFile, Values
from netmig.ingest.parse.text import parse_code

FIVES = [f"{age}-{age + 4}" for age in range(0, 85, 5)]
P12_AGES = [
    *("total", *FIVES[:3], "15-17", "18-19", "20", "21", "22-24", *FIVES[5:12]),
    *("60-61", "62-64", "65-66", "67-69", *FIVES[14:], "85+"),
]
P12 = [("total", "total"), *((sex, age) for sex in ("male", "female") for age in P12_AGES)]
DP1 = {
    first + place: (sex, age)
    for first, sex in ((1, "total"), (25, "male"), (49, "female"))
    for place, age in enumerate(["total", *FIVES, "85+"])
}
# The codes of a table's cells, and the census that they show.
CODES = (
    ("P12", r"VD(?P<cell>\d\d)", 2000),
    ("P12", r"D(?P<cell>\d{3})", 2010),
    ("P12", r"P012(?P<race>[A-I]?)0?(?P<cell>\d{3})", None),
    ("P12", r"P12(?P<race>[A-Z]?)_(?P<cell>\d{3})N", 2020),
    ("DP1", r"DP1_(?P<cell>\d{4})C", 2020),
)


def recognise(opened: OpenedFile) -> Layout | None:
    """Sex by age, with the geography in GEO_ID or in the API's own columns."""
    for header in opened.table.head[:10]:
        for table, pattern, year in CODES:
            matches = [re.fullmatch(pattern, cell.upper()) for cell in header.cells]
            coded = {column: found for column, found in enumerate(matches) if found}
            if len(coded) > 1 and (fields := _geography(header)):
                return _plan(opened, header, table, coded, fields, year)
    return None


def _plan(
    opened: OpenedFile,
    header: Row,
    table: str,
    coded: dict[int, re.Match[str]],
    fields: dict[str, Field],
    year: int | None,
) -> Layout:
    layout = f"Census table {table}"
    opened.expect(layout, ["population"])
    below = opened.table.row(header.line + 1)
    described = any(re.search("Total|ale", below.at(column)) for column in coded)
    cells = dict(enumerate(P12, 1)) if table == "P12" else DP1
    # FactFinder numbered every table's cells alike, so only the descriptions tell P12.
    if "race" not in next(iter(coded.values())).groupdict() and table == "P12":
        last = below.at(max(coded, key=lambda column: coded[column]["cell"]))
        if len(coded) != len(P12) or (described and "85" not in last):
            raise opened.refusal("a FactFinder table, but not P12 (sex by age) with its 49 cells.")
    result = Layout(layout, header, header.line + 1 + described, fields, [], us_codes=True)
    races = {found.groupdict().get("race") for found in coded.values()}
    for column, found in coded.items():
        if int(found["cell"]) in cells:
            sex, age = cells[int(found["cell"])]
            labels = {"sex": sex, "age": age}
            if any(races) and (len(races) > 1 or "subgroup" not in opened.source.constants):
                labels["subgroup"] = found["race"] or "total"
            result.values.append(Values(column, header.cells[column], labels))
    result.date = dt.date(year, 4, 1) if year else None
    return result


def _geography(header: Row) -> dict[str, Field]:
    columns = {cell.upper().replace(".", "_"): n for n, cell in enumerate(header.cells)}
    fields = {}
    if "GEO_ID" in columns:
        skips = "urban, rural or other parts of areas"
        fields["area"] = Field((columns["GEO_ID"],), _code, skips)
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


def _code(geo_id: str) -> str | None:
    found = re.fullmatch(r"(\d{3})\w\w(\w\w)US(\w*)", geo_id)
    if not found:
        raise ValueError("is not a GEO_ID such as 0500000US39049")
    if found[2] != "00":
        return None
    # The codes of regions and divisions would pass for those of states.
    return geo_id if found[1] in ("020", "030") else found[3] or "US"
