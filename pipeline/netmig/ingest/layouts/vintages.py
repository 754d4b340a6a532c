"""Which day each YEAR code of the Census Bureau's county files is, and where its ages come from."""

import datetime as dt
import re
from pathlib import Path
from typing import NamedTuple

from netmig.errors import listing
from netmig.ingest.files.packaged import reference_table
from netmig.ingest.layouts.layout import Field, Layout, OpenedFile
from netmig.ingest.parse.text import parse_code

CENSUS_2020 = dt.date(2020, 4, 1)
# The first vintage whose base has the 2020 census's own ages.
CENSUS_AGES = 2025
HINT = (
    "In files of the 2020s, 1 is the April 2020 base and 2 is July 2020. In the intercensal files "
    "of 2010 to 2020, 1 is the April 2010 base, 2 to 11 are July 2010 to 2019, and 12 is April "
    "2020. In other files of the 2000s and 2010s, 1 is the decade's census, 2 its base, 3 the July "
    "after it, and so on by years."
)


class Series(NamedTuple):
    """A vintage of the estimates, or the intercensal series that ends in that year."""

    vintage: int
    intercensal: bool = False

    def dates(self, codes: list[int]) -> dict[int, dt.date]:
        """The day of each YEAR code."""
        series = reference_table("year-codes")
        if self.intercensal:
            return dict(enumerate(series["intercensal"].get(str(self.vintage), ()), 1))
        decade = series["vintages"].get(str((self.vintage - 1) // 10 * 10), ())
        days = [day for day in decade if day.year <= self.vintage]
        # Of Vintage 2020, only the files with fourteen codes have April 2020.
        if self.vintage == 2020 and 14 in codes:
            days.insert(-1, CENSUS_2020)
        return dict(enumerate(days, 1))


def choose_year(opened: OpenedFile, layout: Layout) -> None:
    """Keeps the rows of one YEAR."""
    (column,), ages = layout.fields["selected"].columns, layout.fields.get("age")
    relation = opened.table.relation(layout.first_line, len(layout.header.cells))
    year, age = (f"try_cast(c{n} as integer)" for n in (column, ages.columns[0] if ages else 0))
    seen = opened.table.scratch.rows(
        f"""select {year}, max({age}) from {relation.direct or relation.numbered}
        where {year} is not null group by all"""
    )
    if not seen:
        raise opened.refusal("has no rows with a YEAR code under its header.", layout.header.line)
    # Only the intercensal file of 2000 to 2010 has the total as 99, and infants apart.
    oldest = bool(ages and layout.classes) and any(top == 99 for _, top in seen)
    if ages and oldest:
        own = {"": "0", "1": "1-4", "99": "total"}
        layout.fields["age"] = Field(
            ages.columns, lambda code: own.get(parse_code(code).lstrip("0")) or ages.read(code)
        )
    code = _choose_code(opened, layout, sorted(code for code, _ in seen), oldest)
    layout.only, layout.fields["selected"] = (column, code), Field((column,), _check_code)
    day = opened.census if opened.role.dates == "census" else layout.date
    layout.notes.append(f"YEAR {code} is taken for {day}, and other years are skipped.")


def _check_code(code: str) -> str:
    if not parse_code(code).isdecimal():
        raise ValueError("is not a YEAR code")
    return ""


def _choose_code(opened: OpenedFile, layout: Layout, codes: list[int], oldest: bool) -> int:
    """The YEAR code to read. Gives the layout its date and boundaries, and notes its ages."""
    code, year = opened.source.year_code, opened.year
    series = Series(2010, True) if oldest else _named(opened.table.name, codes)
    if codes[0] > 1900:
        code, series = code or year, None
    elif code is None and series:
        # In reverse, so that a base comes before its census, which lacks the newer counties.
        code = opened.nearest(dict(reversed(series.dates(codes).items())))
    elif code is None:
        raise opened.refusal(
            f"does not show the dates of its YEAR codes ({listing(codes, 15)}). Set year_code or, "
            f"if the file was renamed, restore the Bureau's name. {HINT}"
        )
    if code not in codes:
        raise opened.refusal(f"has no YEAR {code}, only {listing(codes, 15)}. Correct year_code.")
    known = series is not None
    series = series or _counted(year, codes)
    if series:
        layout.boundaries = dt.date(series.vintage, 1, 1)
    # Twelve codes are those of Vintage 2019 and of the intercensal files alike.
    if series and (known or series.vintage >= 2020) and (day := series.dates(codes).get(code)):
        _describe(opened, layout, series, code, day)
    elif year == 2020 and code == 1:
        layout.warnings.append(_blend("if this is of a vintage before 2025, its"))
    return code


def _named(name: str, codes: list[int]) -> Series | None:
    """The series in a file's name, unless the file has codes that it lacks."""
    found = re.search(r"(?i)cc[-_]est(20[012]\d)(int)?", Path(name).name)
    # Vintage 2010 ends with both April and July 2010, in an order that is not known here.
    if not found or int(found[1]) in (2000, 2010):
        return None
    series = Series(int(found[1]), bool(found[2]))
    return series if set(codes) <= series.dates(codes).keys() else None


def _counted(year: int, codes: list[int]) -> Series | None:
    """The vintage with so many codes: one for April from 2020 on, and two before."""
    if len(codes) < 3 or codes != list(range(1, len(codes) + 1)):
        return None
    if year >= 2020 and len(codes) < 12:
        return Series(2018 + len(codes))
    if year >= 2020 and len(codes) == 12:
        return Series(2020, True)
    return Series(min(year // 10 * 10, 2010) + min(len(codes) - 3, 10))


def _describe(opened: OpenedFile, layout: Layout, series: Series, code: int, day: dt.date) -> None:
    if day.year == opened.year_among([day.year]):
        layout.date = day
    else:
        layout.warnings.append(f"YEAR {code} is {day}, not {opened.census}. Check year_code.")
    if day.month == 7:
        layout.notes.append(
            f"the ages of July {day.year} come from the Bureau's own model, not from a count."
        )
    elif day == CENSUS_2020 and not series.intercensal and series.vintage < CENSUS_AGES:
        layout.warnings.append(_blend(f"in Vintage {series.vintage}, the"))


def _blend(whose: str) -> str:
    return (
        f"{whose} April 2020 ages are a blend, carried forward from 2010, and "
        "not the census's. Migration by age then largely repeats the Bureau's own model. Use "
        "Vintage 2025 (cc-est2025-agesex-all.csv) or later."
    )
