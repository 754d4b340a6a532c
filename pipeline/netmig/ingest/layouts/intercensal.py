"""The Bureau's intercensal file by age and sex, with years across: co-est00int-agesex-5yr."""

import datetime as dt

from netmig.ingest.layouts import bureau
from netmig.ingest.layouts.layout import Field, Layout, OpenedFile, Values
from netmig.ingest.parse.text import parse_code

LAYOUT = "Census Bureau intercensal estimates by age and sex"
SEXES = {"0": "total", "1": "male", "2": "female"}


def recognise(opened: OpenedFile) -> Layout | None:
    """The column for the census date."""
    found = bureau.find_header(opened)
    if not found or not {"SEX", "AGEGRP"} <= found[1].keys():
        return None
    header, columns = found
    if not (dates := bureau.dated_columns(columns)):
        return None
    opened.expect(LAYOUT, ["population"])
    name = bureau.nearest(opened, dates)
    fields = {
        **bureau.geography(columns),
        "sex": Field((columns["SEX"],), lambda code: SEXES.get(parse_code(code), code)),
        "age": Field((columns["AGEGRP"],), bureau.five_year_group),
    }
    return Layout(
        LAYOUT,
        header,
        header.line + 1,
        fields,
        [Values(columns[name], name)],
        us_codes=True,
        date=dates[name],
        boundaries=dt.date(max(dates.values()).year, 1, 1),
        notes=[f"column {name}."],
    )
