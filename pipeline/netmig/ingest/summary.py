"""Describes an input as it was read, for `netmig check`."""

from duckdb import DuckDBPyConnection

from netmig.ages import AgeGroup
from netmig.errors import listing
from netmig.ingest.contract import Reading, Request
from netmig.ingest.parse.text import ALL, counted
from netmig.study.inputs import ROLES

AGE_WORDS = {"census": " at the second census", "entry": " at entry", "death": " at death"}


def describe(db: DuckDBPyConnection, request: Request, reading: Reading) -> list[str]:
    """The layouts, what the staged tables hold, and the notes; but not the warnings."""
    files = zip(request.files, reading.layouts, strict=True)
    lines = [f"{file.name}: {layout}" for file, layout in files]
    if reading.date:
        lines.append(f"Date: {reading.date}")
    if reading.boundaries:
        lines.append(f"Boundaries: {reading.boundaries}")
    if "numbers" in reading.tables:
        lines += _facts(db, request, reading)
    if "regions" in reading.tables:
        schemes = db.execute(
            """select scheme, count(*), count(distinct region) from staged_regions
            group by scheme order by scheme"""
        )
        for scheme, areas, regions in schemes.fetchall():
            lines.append(
                f"Scheme {scheme}: {counted(areas, 'area')} in {counted(regions, 'region')}"
            )
    if "area_changes" in reading.tables:
        counts = db.execute("select count(*), count(weight) from staged_area_changes").fetchall()
        lines.append("Changes: {:,}, of which {:,} have weights".format(*counts[0]))
    return lines + reading.notes


def _facts(db: DuckDBPyConnection, request: Request, reading: Reading) -> list[str]:
    def distinct(columns: str) -> list[tuple[object, ...]]:
        return db.execute(f"select distinct {columns} from staged_facts order by all").fetchall()

    role, lines = ROLES[request.role], []
    if areas := db.execute("select area from staged_areas order by area").fetchall():
        noun = "Components" if role.national else "US counties" if reading.us_counties else "Areas"
        lines.append(f"{noun}: {len(areas):,} ({listing((area for (area,) in areas), 3)})")
    for title, column in (
        ("Sexes", "sex"),
        ("Subgroups", "subgroup"),
        ("Birthplaces", "birthplace"),
    ):
        if (labels := [label for (label,) in distinct(column)]) != [ALL]:
            lines.append(f"{title}: {listing(labels)}")
    query = "select distinct age_start, age_end from staged_facts"
    rows = db.execute(f"{query} where age_start is not null order by all").fetchall()
    if ages := [str(AgeGroup.from_stored(*row)) for row in rows]:
        shown = ages if len(ages) <= 6 else [*ages[:3], "...", *ages[-2:]]
        kind = AGE_WORDS.get(reading.age_at or "", "")
        lines.append(f"Ages{kind}: {counted(len(ages), 'group')} ({', '.join(shown)})")
    periods = [period for period in distinct("period_start, period_end") if period[0]]
    if periods:
        lines.append(f"Periods: {len(periods)}, from {periods[0][0]} to {periods[-1][1]}")
    elif role.events:
        lines.append("Period: the whole interval")
    totals = "select measure, count(*), sum(value) from staged_facts group by all order by all"
    for measure, count, total in db.execute(totals).fetchall():
        whole = f"{total:,.2f}".removesuffix(".00")
        lines.append(
            f"Total {measure}: {whole}"
            if role.additive
            else f"{measure}: {counted(count, 'value')}"
        )
    return lines
