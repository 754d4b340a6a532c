"""CDC WONDER's exports of births, deaths and population, whose notes state the query."""

import datetime as dt
import re
from functools import partial
from itertools import islice

from netmig.ingest.files.table import Row
from netmig.ingest.layouts.general.labels import parses
from netmig.ingest.layouts.layout import Field, Layout, OpenedFile, Values
from netmig.ingest.parse.ages import parse_age
from netmig.ingest.parse.dates import parse_part_of_year
from netmig.ingest.parse.headings import squash
from netmig.ingest.parse.text import parse_code

# WONDER exports at most 75,000 rows.
MOST_ROWS = 80_000
MEANINGS = {
    "area": r"(residence|occurrence)?(county|states?)(ofresidence)?",
    "age_of_mother": r"ageofmother\d*",
    "age": r"(single|five|ten)yearage(s|groups)|age(groups?)?",
    "sex": r"sex(ofinfant)?|gender",
    "subgroup": r"(mothers)?((single|bridged)?race\d*|hispanicorigin|ethnicity)",
    "year": r"year(month)?|yearlyjuly1stestimates",
    "month": r"month",
}
# Parameters that change how the result is shown, and not whom it counts.
DISPLAY = r"title|groupby|show.*|calculate.*|rateoptions|populationoption|datatable|standardpop.*"


def recognise(opened: OpenedFile) -> Layout | None:
    """Whatever the query was grouped by. Rows with an empty label are its totals."""
    header = next((row for row in opened.table.head[:20] if _grouped(row)), None)
    if not header:
        return None
    names, grouped = [squash(cell) for cell in header.cells], _grouped(header)
    ruled = ("---" in row.cells for row in islice(opened.table.rows(), MOST_ROWS))
    if not ((names[0] == "notes" and any(map(_meaning, grouped))) or any(ruled)):
        return None
    offered = [name for name in ("births", "deaths", "population") if name in names]
    layout = f"CDC WONDER {offered[0] if offered else 'rates'}"
    opened.expect(layout, offered)
    column = names.index(opened.role.measure)
    values = [Values(column, header.cells[column])]
    result = Layout(layout, header, header.line + 1, {}, values, us_codes=True, midpoint=5)
    query = _query(opened, result)
    result.remarks = [f"{n}: {v}" for n, v in query.items() if v != "All" and n != "Dataset"]
    meant: dict[str, list[int]] = {}
    for name, column in grouped.items():
        meant.setdefault(_meaning(name) or "part", []).append(column)
    for meaning, columns in meant.items():
        codes = [names.index(f"{names[column]}code") for column in columns]
        _add_field(opened, result, meaning, columns, codes)
    if "month" in meant:
        _add_months(opened, result)
    _add_limits(opened, result, query, {*meant} | ({"year"} if "month" in meant else set()))
    if opened.role.measure == "population":
        if not {"year"} & (result.dimensions | opened.source.constants.keys()):
            raise opened.refusal("its population is a sum over years. Group the query by year.")
        result.date = dt.date(opened.source.year or opened.census.year, 7, 1)
        result.counted_on = "07-01"
    return result


def _grouped(header: Row) -> dict[str, int]:
    """The columns that the query was grouped by, each of which has a twin with its codes."""
    names = [squash(cell) for cell in header.cells]
    twins = {name.removesuffix("code") for name in names if name.endswith("code")}
    return {name: column for column, name in enumerate(names) if name and name in twins}


def _meaning(name: str) -> str | None:
    return next((key for key, pattern in MEANINGS.items() if re.fullmatch(pattern, name)), None)


def _query(opened: OpenedFile, result: Layout) -> dict[str, str]:
    """The parameters in the notes. Long ones run on over several lines."""
    notes: list[Row] = []
    for row in opened.table.rows(result.first_line):
        if notes or "---" in row.cells:
            notes.append(row)
        elif "Unidentified Counties" in "".join(row.cells) and not result.warnings:
            result.warnings.append(
                "counties under 100,000 people are pooled as 'Unidentified Counties' (codes "
                "ending in 999), so they have no figures of their own."
            )
    if notes:
        result.last_line = notes[0].line - 1
    text = "\n".join(" ".join(filter(None, row.cells)) for row in notes)
    found = re.search(r"Query Parameters:\n(.*?)(\n---|$)", text, re.DOTALL)
    lines = re.sub(r"\n(?![A-Z][^:;\n]*:)", " ", found[1] if found else "").splitlines()
    query = {name: value.strip() for name, _, value in (line.partition(":") for line in lines)}
    if dataset := re.search(r"Dataset: .*?(\d{4})-(\d{4})", text):
        query["Dataset"] = "; ".join(map(str, range(int(dataset[1]), int(dataset[2]) + 1)))
    return query


def _add_field(
    opened: OpenedFile, result: Layout, meaning: str, columns: list[int], codes: list[int]
) -> None:
    def joined(*cells: str) -> str | None:
        return ", ".join(cells) if all(cells) else None if any(cells) else "total"

    fields = result.fields
    if meaning == "area":
        fields["area"] = Field(tuple(codes), _area)
        fields["area_name"] = Field(tuple(columns), lambda *names: max(names, key=len))
    elif meaning in ("year", "month"):
        fields[meaning] = Field((codes[0],), lambda year: year or "total")
    elif meaning == "age":
        name = "age_at_death" if opened.role.measure == "deaths" else "age"
        fields[name] = Field((columns[0],), lambda age: age or "total")
    else:
        fields[meaning] = Field(tuple(columns), joined, "subtotals")
        if meaning == "part":
            headings = ", ".join(result.header.cells[column] for column in columns)
            result.notes.append(f"summed over {headings}.")


def _add_months(opened: OpenedFile, result: Layout) -> None:
    """A month's code is such as 2018/01, or else its number beside the year."""

    def day(end: int, *codes: str) -> str | None:
        text = ".".join("/".join(map(parse_code, codes)).split("/")[-2:])
        padded = re.sub(r"\.(\d)$", r".0\1", text)
        return str(parse_part_of_year(padded)[end]) if codes[-1] else None

    if not opened.role.events:
        raise opened.refusal("is grouped by month. Export it again by year.")
    fields = [result.fields.pop(name) for name in ("year", "month") if name in result.fields]
    columns = tuple(field.columns[0] for field in fields)
    for end, name in enumerate(("start", "end")):
        result.fields[name] = Field(columns, partial(day, end), "the totals over months")


def _area(*codes: str) -> str:
    code = max(map(parse_code, codes), key=len)
    return code.zfill(5 if len(code) > 2 else 2) if code else "total"


def _add_limits(
    opened: OpenedFile, result: Layout, query: dict[str, str], grouped: set[str]
) -> None:
    """What the query was limited to labels every row, or else is worth a warning."""
    years, subgroups = query.pop("Dataset", ""), []
    for name, value in query.items():
        meaning = _meaning(squash(name))
        if value in ("", "All") or re.fullmatch(DISPLAY, squash(name)):
            continue
        single = ";" not in value
        all_ages = parses(parse_age, value) and parse_age(value) is None
        if meaning == "year":
            years = value
        elif meaning in grouped - {"age", "age_of_mother", "subgroup"}:
            continue
        elif meaning == "area" and single and (code := re.fullmatch(r"(.*) \((\d+)\)", value)):
            result.constants |= {"area": code[2], "area_name": code[1]}
        elif meaning == "sex" and single:
            result.constants["sex"] = value
        elif meaning == "subgroup" and single and "subgroup" not in grouped:
            subgroups.append(value)
        elif meaning == "subgroup" and name in result.header.cells:
            continue
        elif meaning == "age" and "age" not in grouped and not all_ages:
            raise opened.refusal(f"counts only some ages ({value}). Export it again for all ages.")
        else:
            result.warnings.append(f"the query counts only {name}: {value[:120]}.")
    if subgroups:
        result.constants["subgroup"] = ", ".join(subgroups)
    hidden = [
        name for name in ("Show Suppressed", "Show Zero Values") if query.get(name) == "False"
    ]
    if hidden:
        result.warnings.append(f"rows may be left out, since {' and '.join(hidden)} were off.")
    if query and not ({"area"} & (grouped | result.constants.keys())):
        limited = any(_meaning(squash(n)) == "area" and v != "All" for n, v in query.items())
        if not limited and not opened.role.national:
            result.constants |= {"area": "US", "area_name": "United States"}
    if "year" not in grouped and not {"year", "start"} & opened.source.constants.keys():
        _add_period(opened, result, years)


def _add_period(opened: OpenedFile, result: Layout, stated: str) -> None:
    words = [word.strip() for word in re.split("[;,]", stated)]
    years = sorted(int(word) for word in words if re.fullmatch("[0-9]{4}", word))
    if len(years) != len(words) or years != list(range(years[0], years[-1] + 1)):
        raise opened.refusal(
            "its notes do not show one run of whole years. Group the query by year, or state the "
            "period, as in constants = { start = 2010-01-01, end = 2019-12-31 }."
        )
    if opened.role.events:
        result.constants |= {"start": f"{years[0]}-01-01", "end": f"{years[-1]}-12-31"}
    elif len(years) == 1:
        result.constants["year"] = str(years[0])
