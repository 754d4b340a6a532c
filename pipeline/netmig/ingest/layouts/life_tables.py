"""Life tables whose titles say whom they are for: NCHS, Social Security, the HMD and others."""

import re

from netmig.ingest.files.packaged import us_states
from netmig.ingest.layouts.general import reading
from netmig.ingest.layouts.layout import Layout, OpenedFile

NCHS = re.compile(
    r"life table for (?:the )?(.*?)\s*(males|females|population): (.+), (\d{4})", re.I
)
HMD = re.compile(r"Life tables \((period|cohort) \d+x\d+\)")


def recognise(opened: OpenedFile) -> Layout | None:
    """The table, with the sex, subgroup, area and year of its title."""
    titles = [" ".join(" ".join(row.cells).split()) for row in opened.table.head[:5]]
    if found := next(filter(None, map(NCHS.search, titles)), None):
        layout = "NCHS life table"
        group, sex, place, year = found.groups()
        constants = {"sex": "all" if sex.lower() == "population" else sex, "year": year}
        if group.lower() not in ("", "total"):
            constants["subgroup"] = group.rstrip(",")
        if place.lower() != "united states":
            codes = {name.lower(): code for code, name in us_states().items()}
            constants |= {"area": codes.get(place.lower(), place), "area_name": place}
    elif titles[0].startswith("United States life table functions"):
        layout = "Social Security life table"
        constants = {"sex": next((title for title in titles if title.endswith("ales")), "all")}
    elif found := HMD.search(titles[0]):
        layout, constants = "Human Mortality Database life table", {}
        if found[1] == "cohort":
            raise opened.refusal(
                "a cohort life table, whose years are birth years. Use a period life table."
            )
    else:
        return None
    opened.expect(layout, ["Lx"])
    result = reading.recognise(opened)
    result.name, result.unused = layout, []
    own = result.dimensions - result.constants.keys()
    result.constants |= {name: text for name, text in constants.items() if name not in own}
    return result
