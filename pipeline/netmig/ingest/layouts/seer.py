"""The National Cancer Institute's SEER county populations, in fixed-width records."""

import csv
import datetime as dt
import re
from collections import defaultdict
from collections.abc import Callable

from netmig import bundled
from netmig.errors import listing
from netmig.ingest.files.table import Row
from netmig.ingest.layouts.layout import Field, Layout, OpenedFile, Values

LAYOUT = "SEER county populations"
# Where each field begins, and what it holds. The registry is blank in the newer files.
RECORD = {
    "year": (0, r"[12]\d{3}"),
    "state": (4, "[A-Z]{2}"),
    "county": (6, r"\d{5}"),
    "registry": (11, r"\d\d|"),
    "race": (13, "[1-4]"),
    "origin": (14, "[019]"),
    "sex": (15, "[12]"),
    "age": (16, r"\d\d"),
    "population": (18, r"\d{8}(\.\d)?"),
}
YEAR, _, COUNTY, _, RACE, ORIGIN, SEX, AGE, POPULATION = range(len(RECORD))
NO_COUNTY = "99999"
SEXES = {"1": "male", "2": "female"}
ORIGINS = {"0": "non_hispanic_", "1": "hispanic_", "9": ""}


def recognise(opened: OpenedFile) -> Layout | None:
    """The records of the census year."""
    table = opened.table
    record = re.compile(r"[12]\d{3}[A-Z]{2}\d{5}[\d ]{7}")
    first = next((row for row in table.head[:5] if record.match(" ".join(row.cells))), None)
    if not table.text or not first:
        return None
    opened.expect(LAYOUT, ["population"])
    # A title above the records is skipped, but not a first record that is damaged.
    first = next(row for row in table.head if row == first or re.search(r"\d{7}", row.cells[-1]))
    table.cut([start for start, _ in RECORD.values()])
    years, races, oldest, own = _survey(opened, first.line)
    days = {year: dt.date(int(year), 7, 1) for year in years}
    year = opened.nearest(days)
    # The files from 1990 divide the other races of those from 1969 in two.
    third = "american_indian" if races - {"19", "29", "39"} else "other"
    names = {"1": "white", "2": "black", "3": third, "4": "asian_pacific"}
    divided = any(file.source.subgroups for file in opened.request.files)
    fields = {
        "area": Field((COUNTY,)),
        "sex": Field((SEX,), SEXES.get, "the end-of-file mark"),
        "age": Field((AGE,), _ages(opened, oldest)),
        "subgroup" if divided else "race": Field(
            (RACE, ORIGIN), lambda race, origin: race and ORIGINS[origin] + names[race]
        ),
    }
    header = Row(first.line, list(RECORD))
    layout = Layout(LAYOUT, header, first.line, fields, [Values(POPULATION, "population")])
    layout.only, layout.date, layout.us_codes = (YEAR, int(year)), days[year], True
    layout.omits_zeros = True
    _translate_codes(layout, own.get(year, {}))
    layout.notes.append(f"July {year} is taken. Its ages come from a model, not from a count.")
    if not divided:
        layout.notes.append("all races together. Choose categories with subgroups.")
    return layout


def _translate_codes(layout: Layout, own: dict[str, float]) -> None:
    """Gives counties their usual codes in place of SEER's own, which come with their people."""
    with (bundled.REFERENCE / "seer-codes.csv").open(encoding="utf-8") as file:
        known = {row["code"]: row for row in csv.DictReader(file) if row["code"] in own}
    counties = {code: row["county"] for code, row in known.items() if row["county"]}
    counties |= dict.fromkeys(known.keys() & {NO_COUNTY})
    if counties:
        layout.fields["area"] = Field((COUNTY,), lambda c: counties.get(c, c), "those of no county")
    for code, row in known.items():
        if code == NO_COUNTY:
            layout.warnings.append(
                f"{own[code]:,.0f} {row['what_it_is']} (code {code}) are in no county, and are "
                "left out. They count as migrants."
            )
        elif row["county"]:
            layout.notes.append(f"SEER's {code} is read as {row['county']}: {row['what_it_is']}.")
        else:
            parts = f" ({listing(row['combines'].split())})" if row["combines"] else ""
            layout.notes.append(f"SEER's {code} is {row['what_it_is']}{parts}.")
    if unknown := sorted(own.keys() - known.keys()):
        layout.notes.append(f"{listing(unknown)} are SEER's own codes, for combined counties.")


def _survey(
    opened: OpenedFile, first_line: int
) -> tuple[set[str], set[str], int, dict[str, dict[str, float]]]:
    """The years, races with origins, last age code, and each year's people under SEER's own codes.

    A record cut short is refused.
    """
    relation = opened.table.relation(first_line, len(RECORD))
    sound = " and ".join(
        f"regexp_full_match(coalesce(c{n}, ''), '{pattern}')"
        for n, (_, pattern) in enumerate(RECORD.values())
    )
    filled = f"concat({', '.join(f'c{n}' for n in range(len(RECORD)))}) not in ('', chr(26))"
    query = opened.table.scratch.rows
    seen = query(
        f"""select {sound}, c{YEAR}, c{RACE} || c{ORIGIN}, max(c{AGE}),
            case when c{COUNTY}[3] = '9' then c{COUNTY} end, sum(try_cast(c{POPULATION} as double))
        from {relation.direct or relation.numbered} where {filled} group by all"""
    )
    if not all(row[0] for row in seen):
        ((line,),) = query(
            f"select min(line) from {relation.numbered} where {filled} and not ({sound})"
        )
        raise opened.refusal("not a SEER record of 26 characters. Download the file again.", line)
    own: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for _, year, _, _, code, count in seen:
        if code:
            own[year][code] += count
    oldest = max(int(row[3]) for row in seen)
    return {row[1] for row in seen}, {row[2] for row in seen}, oldest, own


def _ages(opened: OpenedFile, oldest: int) -> Callable[[str], str]:
    """The codes are 19 or 20 groups, or else single years up to 85 or 90."""
    if oldest in (85, 90):
        return lambda code: f"{oldest}+" if int(code) == oldest else code
    if oldest not in (18, 19):
        raise opened.refusal(
            f"its age codes end at {oldest}, not at 18, 19, 85 or 90. Give the file with all ages."
        )
    groups = ["0", "1-4", *(f"{5 * n}-{5 * n + 4}" for n in range(1, oldest - 1))]
    groups.append(f"{5 * (oldest - 1)}+")
    return lambda code: groups[int(code)]
