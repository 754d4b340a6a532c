"""The Bureau's national projections by single age: np2023_d1_mid and its kin."""

from netmig.ingest.layouts.layout import Field, Layout, OpenedFile, Values
from netmig.ingest.parse.formulas import categories_named

LAYOUT = "Census Bureau national projections"
SEXES = {"0": "total", "1": "male", "2": "female"}
# Named as in the county files. Other codes of RACE are combinations, which overlap.
CATEGORIES = {
    (str(origin), str(race)): of_origin + of_race or "TOT"
    for origin, of_origin in enumerate(("", "NH", "H"))
    for race, of_race in enumerate(("", "WA", "BA", "IA", "AA", "NA", "TOM"))
}


def recognise(opened: OpenedFile) -> Layout | None:
    """Every year, for all races or for the categories that the study's subgroups name."""
    for header in opened.table.head[:1]:
        columns = {cell.upper(): number for number, cell in enumerate(header.cells)}
        if {"SEX", "ORIGIN", "RACE", "YEAR", "TOTAL_POP", "POP_0"} <= columns.keys():
            break
    else:
        return None
    opened.expect(LAYOUT, ["population"])
    named = {name.upper() for name in categories_named(opened.request, [*CATEGORIES.values()])}
    wanted: dict[tuple[str, ...], str] = {
        codes: name for codes, name in CATEGORIES.items() if name in (named or {"TOT"})
    }
    fields = {
        "subgroup" if named else "selected": Field(
            (columns["ORIGIN"], columns["RACE"]), lambda *codes: wanted.get(codes), "other races"
        ),
        "sex": Field((columns["SEX"],), lambda code: SEXES.get(code, code)),
        "date": Field((columns["YEAR"],), lambda year: f"{year}-07-01"),
    }
    ages = {name: name.removeprefix("POP_") for name in columns if name.startswith("POP_")}
    ages[[*ages][-1]] += "+"
    values = [Values(columns[name], name, {"age": age}) for name, age in ages.items()]
    return Layout(LAYOUT, header, header.line + 1, fields, values)
