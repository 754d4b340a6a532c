"""What the Census Bureau's estimates mean: their county codes, their years and their categories."""

import datetime as dt
import re
from collections.abc import Sequence

from netmig.errors import listing, suggestion
from netmig.ingest.layouts.layout import Field, Layout, OpenedFile
from netmig.ingest.parse.formulas import categories_named
from netmig.ingest.parse.text import is_total, parse_code

# In the order of their codes from 1 in the projections, where later codes are combinations.
ORIGINS = ("NH", "H")
RACES = ("WA", "BA", "IA", "AA", "NA", "TOM")


def county_code(state: str, county: str) -> str:
    """Five digits for a county, and two for a state."""
    state, county = parse_code(state), parse_code(county)
    if not re.fullmatch(r"[0-9]{1,2}-[0-9]{1,3}", f"{state}-{county}"):
        raise ValueError("is not a state and county code")
    return state.zfill(2) + (county.zfill(3) if int(county) else "")


def classes_in(code: str, races: Sequence[str]) -> frozenset[str]:
    """Each origin and race that a category such as NHWA counts; none for any other label."""
    if not (found := re.fullmatch(f"(NH|H|TOT)?(?:({'|'.join(races)})(C)?)?", code)):
        return frozenset()
    origins = [found[1]] if found[1] in ORIGINS else ORIGINS
    # Alone or in combination takes in some of those with two or more races.
    own = [found[2], "TOM"] if found[3] else [found[2]] if found[2] else races
    return frozenset(origin + race for origin in origins for race in own)


def _dates(layout: Layout) -> list[dt.date]:
    return [dt.date.fromisoformat(v.labels["date"]) for v in layout.values if "date" in v.labels]


def add_vintage(opened: OpenedFile, layout: Layout) -> None:
    """A file has the boundaries of its last year."""
    layout.boundaries = dt.date(max(_dates(layout), default=dt.date.min).year, 1, 1)


def add_periods(opened: OpenedFile, layout: Layout) -> None:
    """Years of events end on 30 June, and the first begins at the census."""
    if not any(date.month == 4 for date in _dates(layout)):
        raise opened.refusal("lacks ESTIMATESBASE, which shows when its first year begins.")
    base = min(_dates(layout))
    for values in (values for values in layout.values if "date" not in values.labels):
        year = int(values.labels.pop("year"))
        start = base if year == base.year else dt.date(year - 1, 7, 1)
        values.labels.update(start=str(start), end=f"{year}-06-30")
    if opened.role.events:
        layout.notes.append(f"years run from July to June, and the first from {base}.")


def choose_categories(opened: OpenedFile, layout: Layout) -> None:
    """Keeps the columns of the total, and of the categories that the study's subgroups name."""
    offered = [v.labels["subgroup"] for v in layout.values if v.labels["sex"] == "male"]
    named = ["TOT" if is_total(n) else n.upper() for n in categories_named(opened.request, offered)]
    for name in (name for name in named if name not in offered):
        raise opened.refusal(
            f"has no category '{name}' for subgroups.{suggestion(name, offered)} "
            f"It has {listing(offered, 40)}."
        )
    layout.values = [one for one in layout.values if one.labels["subgroup"] in ("TOT", *named)]
    for name in ("TOT", *named):
        if classes := classes_in(name, RACES):
            layout.classes[name] = classes
    if not named:
        layout.notes.append("all races together. Choose categories with subgroups.")
        for values in layout.values:
            del values.labels["subgroup"]


def choose_projections(opened: OpenedFile, layout: Layout) -> None:
    """Keeps every July, for all races or for the categories that the study's subgroups name."""
    categories: dict[tuple[str, ...], str] = {
        (str(origin), str(race)): of_origin + of_race or "TOT"
        for origin, of_origin in enumerate(("", *ORIGINS))
        for race, of_race in enumerate(("", *RACES))
    }
    named = {name.upper() for name in categories_named(opened.request, [*categories.values()])}
    wanted = {codes: name for codes, name in categories.items() if name in (named or {"TOT"})}
    rows = Field(layout.fields.pop("subgroup").columns, lambda *c: wanted.get(c), "other races")
    layout.fields["subgroup" if named else "selected"] = rows
    layout.fields["date"] = Field(layout.fields["date"].columns, lambda year: f"{year}-07-01")
    layout.values[-1].labels["age"] += "+"
