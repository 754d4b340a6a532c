"""The Bureau's components of change: co-est2020-alldata and its kin."""

import datetime as dt
import re

from netmig.ingest.layouts import bureau
from netmig.ingest.layouts.layout import Layout, OpenedFile, Values

LAYOUT = "Census Bureau components of change"
PREFIXES = {
    "births": "BIRTHS",
    "deaths": "DEATHS",
    "natural_increase": "NATURALINC|NATURALCHG",
    "net_immigration": "INTERNATIONALMIG",
}


def recognise(opened: OpenedFile) -> Layout | None:
    """Events by county and year; or, for a population, its total."""
    found = bureau.find_header(opened)
    if not found or not any(re.fullmatch(r"(BIRTHS|DEATHS)\d{4}", name) for name in found[1]):
        return None
    header, columns = found
    opened.expect(LAYOUT, [*PREFIXES, "population"])
    dates = bureau.dated_columns(columns)
    if not any(date.month == 4 for date in dates.values()):
        raise opened.refusal("lacks ESTIMATESBASE, which shows when its first year begins.")
    base, vintage = min(dates.values()), max(dates.values()).year
    result = Layout(LAYOUT, header, header.line + 1, bureau.geography(columns), [], us_codes=True)
    result.boundaries = dt.date(vintage, 1, 1)
    if opened.role.measure == "population":
        name = bureau.nearest(opened, dates)
        result.values, result.date = [Values(columns[name], name)], dates[name]
        return result
    for name, column in columns.items():
        if event := re.fullmatch(rf"(?:{PREFIXES[opened.role.measure]})_?(\d{{4}})", name):
            year = int(event[1])
            start = base if year == base.year else dt.date(year - 1, 7, 1)
            result.values.append(
                Values(column, name, {"start": str(start), "end": f"{year}-06-30"})
            )
    result.notes.append(f"years run from July to June, and the first from {base}.")
    return result
