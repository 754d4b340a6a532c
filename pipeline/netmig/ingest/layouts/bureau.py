"""What the Census Bureau's estimates files share: their geography and their dated columns."""

import datetime as dt
import re

from netmig.errors import listing
from netmig.ingest.files.table import Row
from netmig.ingest.layouts.layout import Field, OpenedFile, OtherTimesError
from netmig.ingest.parse.text import parse_code


def find_header(opened: OpenedFile) -> tuple[Row, dict[str, int]] | None:
    """The header of a county file, and its columns by their names in capitals."""
    for row in opened.table.head[:20]:
        columns = {cell.upper().replace(" ", "_"): n for n, cell in enumerate(row.cells)}
        if {"STATE", "COUNTY"} <= columns.keys() and {"SUMLEV", "STNAME", "CTYNAME"} & {*columns}:
            return row, columns
    return None


def county_code(state: str, county: str) -> str:
    """Five digits for a county, and two for a state."""
    state, county = parse_code(state), parse_code(county)
    if not re.fullmatch(r"[0-9]{1,2}-[0-9]{1,3}", f"{state}-{county}"):
        raise ValueError("is not a state and county code")
    return state.zfill(2) + (county.zfill(3) if int(county) else "")


def geography(columns: dict[str, int]) -> dict[str, Field]:
    """The area and its name."""
    fields = {"area": Field((columns["STATE"], columns["COUNTY"]), county_code)}
    if "CTYNAME" in columns:
        fields["area_name"] = Field(
            tuple(columns[n] for n in ("CTYNAME", "STNAME") if n in columns)
        )
    return fields


def dated_columns(columns: dict[str, int]) -> dict[str, dt.date]:
    """The population columns. A base comes before its census, which lacks the newer counties."""
    kinds = {r"ESTIMATESBASE(\d{4})": 4, r"CENSUS(\d{4})POP": 4, r"POPESTIMATE(\d{4})": 7}
    kinds[r"POPESTIMATE04(\d{4})"] = 4
    return {
        name: dt.date(int(found[1]), month, 1)
        for pattern, month in kinds.items()
        for name in columns
        if (found := re.fullmatch(pattern, name))
    }


def nearest(opened: OpenedFile, dates: dict[str, dt.date]) -> str:
    """Which of these dates stands for the census."""
    year = opened.year_among(date.year for date in dates.values())
    within = [name for name, date in dates.items() if date.year == year]
    if not within:
        years = listing(sorted({date.year for date in dates.values()}), 15)
        cause = f"has no population for {year}, only for {years}. Check the dates."
        raise OtherTimesError(f"{opened.table.name}: {cause}", dates.values())
    return min(within, key=lambda name: opened.distance(dates[name]))


def five_year_group(code: str) -> str:
    """AGEGRP where 0 is the total and 18 is 85 and over."""
    code = parse_code(code)
    if not code.isdecimal() or int(code) > 18:
        raise ValueError("is not an AGEGRP code from 0 to 18")
    start = 5 * (int(code) - 1)
    return {-5: "total", 85: "85+"}.get(start, f"{start}-{start + 4}")
