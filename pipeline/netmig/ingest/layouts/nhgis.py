"""IPUMS NHGIS extracts, whose coded columns a codebook or a second header row describes."""

import datetime as dt
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from netmig.errors import listing
from netmig.ingest.files.sniffing import looks_numeric
from netmig.ingest.files.table import Row
from netmig.ingest.layouts.census_tables import SURVEY, numbered_cells
from netmig.ingest.layouts.layout import Field, Layout, OpenedFile, Values
from netmig.ingest.parse.ages import parse_age
from netmig.ingest.parse.text import fold, parse_code

# A table's code, then a cell's number (after E for an estimate) or a time series and its year.
COLUMN = re.compile(r"(?P<table>[A-Z][A-Z0-9]{2,4}?)(?:E?\d{3}|[A-Z]{2}(?:\d{4})?)")
EVERYONE = ("", "total population", "persons", "all persons")
# Sex by age in the censuses of 2000, 2010 and 2020, and whether each has the totals.
KNOWN = {"FMZ": False, "H76": True, "U7S": True}
# The lengths of a GISJOIN with a county: the county, a subdivision, tract, block group or block.
WITHIN_COUNTIES = (8, 13, 14, 15, 18)


@dataclass
class CodedTable:
    """One table of an extract: each column's labels, or None where they are not sex and age."""

    code: str
    columns: dict[int, dict[str, str] | None] = field(default_factory=dict)
    universe: str = ""
    source: str = ""

    @property
    def detail(self) -> tuple[bool, int]:
        """What ranks the tables: one of everyone, then the most cells."""
        cells = {(one.get("sex"), one.get("age")) for one in self.columns.values() if one}
        return fold(self.universe) in EVERYONE, len(cells)


def recognise(opened: OpenedFile) -> Layout | None:
    """The most detailed table of people by sex and age, for the census year."""
    header = next((row for row in opened.table.head[:10] if "GISJOIN" in _names(row)), None)
    if not header:
        return None
    names, below = _names(header), opened.table.row(header.line + 1)
    described = bool(below.cells) and "GIS" in below.at(names.index("GISJOIN"))
    tables = _described(opened.table.codebook, names, below if described else None)
    if not tables and not any(re.fullmatch(r"[A-Z]\w{2,4}(001|AA\d{4})", name) for name in names):
        return None
    opened.expect("NHGIS", ["population"])
    layout = Layout("NHGIS", header, header.line + 1 + described, _geography(names), [])
    layout.us_codes = True
    chosen = _choose(opened, layout, tables or _undescribed(opened, layout, names))
    for table in chosen:
        letter = re.fullmatch(r"(?:P12|PCT12|B01001)([A-Z]*)", table.source)
        subgroup = "total" if table.detail[0] else letter[1] if letter else table.code
        for column, labels in table.columns.items():
            given = (labels or {}) | ({"subgroup": subgroup} if len(chosen) > 1 else {})
            layout.values.append(Values(column, header.cells[column], given))
    layout.name = f"NHGIS table {chosen[0].source or chosen[0].code}"
    _choose_year(opened, layout, names)
    return layout


def _names(row: Row) -> list[str]:
    return [cell.upper() for cell in row.cells]


def _described(codebook: str, names: list[str], below: Row | None) -> list[CodedTable]:
    texts = dict(zip(names, below.cells, strict=False)) if below else {}
    about: dict[str, dict[str, str]] = {}
    stated: dict[str, str] = {}
    for line in codebook.splitlines():
        key, _, text = (part.strip() for part in line.partition(":"))
        if re.match(r"(Table )?\d+\b", key):
            # The heading of a table of medians or of households says so; its cells may not.
            stated = {"Title": text}
        elif key in ("Universe", "Source code"):
            stated[key] = text
        elif COLUMN.fullmatch(key):
            texts[key], about[key] = text, stated
    tables: dict[str, CodedTable] = {}
    for column, name in enumerate(names):
        found, text = COLUMN.fullmatch(name), texts.get(name, "")
        numbered = re.search(r"\d", name) or text.startswith("Persons")
        margin = re.fullmatch(r"\w{4}M\d{3}", name)
        if found and text and numbered and not margin:
            given = about.get(name, {})
            table = tables.setdefault(found["table"], CodedTable(found["table"]))
            table.universe, table.source = given.get("Universe", ""), given.get("Source code", "")
            measured = re.search(
                "(?i)median|average|aggregate|allocat|imput", given.get("Title", "")
            )
            table.columns[column] = None if measured else _labels(text)
    return list(tables.values())


def _labels(description: str) -> dict[str, str] | None:
    """From 'Male: Under 5 years', 'Male >> 5 to 9 years' or '2010: Persons: Male ~ 20 years'."""
    labels = {"sex": "total", "age": "total"}
    for part in map(str.strip, re.split(":|>>|~", description)):
        if re.fullmatch(r"[12]\d{3}", part):
            labels["year"] = part
        elif fold(part) in ("male", "female"):
            labels["sex"] = part
        elif fold(part) not in (*EVERYONE, "estimates"):
            try:
                labels["age"] = str(parse_age(part) or "total")
            except ValueError:
                return None
    return labels


def _undescribed(opened: OpenedFile, layout: Layout, names: list[str]) -> list[CodedTable]:
    """Tables known by their codes; or one with the 49 cells of P12, whose totals will test it."""
    numbered: dict[str, dict[int, int]] = {}
    for column, name in enumerate(names):
        if (found := re.fullmatch(r"([A-Z]\w{2,4})(\d{3})", name)) and found[1][4:] != "M":
            numbered.setdefault(found[1], {})[int(found[2])] = column
    p12 = numbered_cells("P12")
    known = [code for code in numbered if code in KNOWN]
    codes = known or [code for code, cells in numbered.items() if cells.keys() == p12.keys()]
    if len(codes) != 1:
        raise opened.refusal(
            "an NHGIS extract whose columns cannot be identified without its codebook. Give the "
            "zip as downloaded, or keep the codebook beside this file."
        )
    if not known:
        layout.warnings.append(
            f"has no codebook beside it, so table {codes[0]} is taken as everyone by sex and age."
        )
    cells = [one for one in p12.values() if KNOWN.get(codes[0], True) or one["age"] != "total"]
    columns = numbered[codes[0]]
    return [
        CodedTable(codes[0], {columns[n]: one for n, one in enumerate(cells, 1) if n in columns})
    ]


def _choose(opened: OpenedFile, layout: Layout, tables: list[CodedTable]) -> list[CodedTable]:
    def of_people(table: CodedTable) -> bool:
        # A lone 'Total' may be of households or of dollars.
        stated = table.universe or any("year" in (one or {}) for one in table.columns.values())
        known = table.detail[1] > 1 or (table.detail[0] and (stated or opened.table.codebook))
        return bool(known) and all(table.columns.values())

    usable = sorted(filter(of_people, tables), key=lambda table: table.detail, reverse=True)
    if not usable:
        raise opened.refusal(
            f"none of its tables ({listing(table.code for table in tables)}) counts people by "
            "sex, by age or in all. Add the table Sex by Age to the extract."
        )
    best = usable[0]
    alike = [one for one in usable[1:] if one.detail == (False, best.detail[1])]
    if any(file.source.subgroups for file in opened.request.files) and alike:
        return [best, *alike]
    if not best.detail[0] and "subgroup" not in opened.source.constants:
        layout.warnings.append(f"table {best.code} counts only: {best.universe}.")
    if others := [table.code for table in tables if table is not best]:
        layout.notes.append(f"table {best.code} is read, and not {listing(others)}.")
    return [best]


def _geography(names: list[str]) -> dict[str, Field]:
    def area(join: str) -> str:
        if not re.fullmatch(r"G\w+", join):
            raise ValueError("is not a GISJOIN such as G3900490")
        # NHGIS adds a digit to state and county codes, which is 0 unless the area is extinct.
        if "STATE" in names and join[3:4] == "0":
            if len(join) in (4, 9):
                return join[1:3] + join[4:]
            if "COUNTY" in names and len(join) in WITHIN_COUNTIES and join[7] == "0":
                return join[1:3] + join[4:7] + join[8:]
        return "US" if join == "G1" and "NATION" in names else join

    def name(join: str, *cells: str) -> str:
        given = dict(zip(shown, cells, strict=True))
        if len(join) in (4, 8) and given.get("STATE"):
            return ", ".join(filter(None, (given.get("COUNTY"), given["STATE"])))
        return given.get("NAME") or given.get("NAME_E", "")

    join = names.index("GISJOIN")
    shown = [one for one in ("COUNTY", "STATE", "NAME", "NAME_E") if one in names]
    return {
        "area": Field((join,), area),
        "area_name": Field((join, *map(names.index, shown)), name),
    }


def _choose_year(opened: OpenedFile, layout: Layout, names: list[str]) -> None:
    def year_of(text: str) -> str:
        """A survey's period stands for its middle year."""
        span = re.fullmatch(r"(\d{4})-(\d{4})", text)
        return str((int(span[1]) + int(span[2])) // 2) if span else parse_code(text)

    across = {values.labels["year"] for values in layout.values if "year" in values.labels}
    column = next((names.index(name) for name in ("DATAYEAR", "YEAR") if name in names), None)
    years = across
    if column is not None and not across:
        years = {row.at(column) for row in opened.table.rows(layout.first_line)}
        layout.fields["year"] = Field((column,), year_of)
    days = {y: dt.date(int(y), 4, 1) for y in map(year_of, years) if re.fullmatch(r"[12]\d{3}", y)}
    if not days:
        return
    day = days[opened.nearest(days)]
    if any(re.fullmatch(r"\w{4}E\d{3}", values.heading) for values in layout.values):
        layout.warnings.append(SURVEY)
    elif day.year >= 1930 and day.year % 10 == 0:
        layout.date = day
    if across:
        layout.values = [one for one in layout.values if one.labels["year"] == str(day.year)]
        _skip_void(opened, layout)


def _skip_void(opened: OpenedFile, layout: Layout) -> None:
    """A time series lists every area that ever was, with no figures for the other years."""
    columns = [values.column for values in layout.values]

    def existing(rows: Iterator[Row]) -> Iterator[Row]:
        for row in rows:
            whole = len(row.cells) == len(layout.header.cells) or not opened.table.text
            if any(map(row.at, columns)) or not whole or not any(map(looks_numeric, row.cells)):
                yield row

    given = sum(1 for _ in opened.table.rows(layout.first_line))
    opened.table.reshape(existing)
    if void := given - sum(1 for _ in opened.table.rows(layout.first_line)):
        layout.notes.append(f"areas with no figures for that year are skipped: {void:,}.")
