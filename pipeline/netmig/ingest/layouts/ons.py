"""The Office for National Statistics' mid-year estimates: the series MYEB1 to MYEB3."""

import datetime as dt
import re

from netmig.ingest.files.table import Row
from netmig.ingest.layouts import bureau
from netmig.ingest.layouts.layout import Field, Layout, OpenedFile, Values
from netmig.ingest.parse.headings import squash
from netmig.ingest.parse.text import parse_code

STEMS = {
    "population": "population",
    "births": "births",
    "deaths": "deaths",
    "natchange": "natural_increase",
    "internationalnet": "net_immigration",
}
CODE = r"lad\d*code\d*"
NAME = r"lad?\d*name\d*"
AGES = {"population": "age", "deaths": "age_at_death", "net_immigration": "age_at_entry"}


def recognise(opened: OpenedFile) -> Layout | None:
    """A series with years across, whose sexes and last age are coded."""
    for row in opened.table.head[:20]:
        names = [squash(cell) for cell in row.cells]
        if _column(names, CODE) is not None and _column(names, r"[a-z]+[12]\d{3}") is not None:
            return _series(opened, row, names)
    return None


def _column(names: list[str], pattern: str) -> int | None:
    return next((n for n, name in enumerate(names) if re.fullmatch(pattern, name)), None)


def _series(opened: OpenedFile, header: Row, names: list[str]) -> Layout:
    years: dict[str, dict[str, int]] = {}
    for column, name in enumerate(names):
        if (found := re.fullmatch(r"([a-z]+)([12]\d{3})", name)) and found[1] in STEMS:
            if found[2] in years.setdefault(STEMS[found[1]], {}):
                raise opened.refusal(f"has {header.cells[column]} twice. Keep one.", header.line)
            years[STEMS[found[1]]][found[2]] = column
    kind = "components of change" if "births" in years else "estimates"
    layout = Layout(f"ONS mid-year {kind}", header, header.line + 1, {}, [])
    opened.expect(layout.name, list(years))
    measure = opened.role.measure
    # Births all stand at age 0, and natural change has no ages, so those are summed.
    age = AGES.get(measure, "age at mid-year")
    for name, pattern in {"area": CODE, "area_name": NAME, "sex": "sex", age: "age"}.items():
        if (place := _column(names, pattern)) is not None:
            read = {"sex": _sex, age: _age}.get(name, str)
            layout.fields[name] = Field((place,), read)
    if measure == "population":
        days = {year: dt.date(int(year), 6, 30) for year in years[measure]}
        year = bureau.nearest(opened, days)
        layout.values = [Values(years[measure][year], header.cells[years[measure][year]])]
        layout.date = days[year]
        return layout
    layout.values = [Values(n, header.cells[n], {"year": y}) for y, n in years[measure].items()]
    layout.year_ends = "06-30"
    layout.notes.append("years end on 30 June.")
    if age in layout.fields and measure in AGES:
        layout.warnings.append(
            "its ages are those at the end of each year, half a year above those at the event on "
            f'average. To use its totals alone, set sum_over = ["{age}"].'
        )
    return layout


def _sex(code: str) -> str:
    return {"1": "male", "2": "female"}.get(parse_code(code), code)


def _age(code: str) -> str:
    return "90+" if parse_code(code) == "90" else code
