"""What goes into a reader and what comes out: the whole of ingest that the rest relies on."""

import datetime as dt
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from netmig.study import Source

# Reading an input leaves a temporary table or view `staged_<name>` for each name in
# `Reading.tables`, with these columns. `file_number` indexes `Request.files`, from 0.
#
# Facts are the terms of a sum: a cell is all the facts with its keys, so categories that are
# combined give several, and a subgroup taken as a difference gives negative ones. They are staged
# as `numbers` and their `classes`, since text that repeats on every row is slow to store. The view
# `staged_facts` joins the two.
# - area is the component of a national input, and null for the nation (life tables) or where
#   the input has no areas. birthplace, sex and subgroup are 'all' where absent, never null.
# - Ages include both ends. age_end is null when open; both are null without ages, and both
#   -1 when not stated. Periods include both ends, and are null for the whole interval.
# - measure is the plain table's value column: population, births, deaths, natural_increase,
#   net_immigration, weight, survival_rate, or a life table's Lx, lx, qx, mx.
# - flag is null, or suppressed, missing, absent, corrected, sex_shared, remainder, withheld. line
#   is null only when absent. A remainder is what a total leaves over its known parts, at the
#   total's line. Deaths that a known total holds but that have no figure are withheld, with the
#   value 0. Their remainder has the total's sex, subgroup and period, unless they share their own.
# - heading is the header of the value's column, where a line holds several values.
STAGED_COLUMNS = {
    "numbers": {"class_id": "integer", "line": "integer", "area": "varchar", "value": "double"},
    "classes": {
        "class_id": "integer",
        "file_number": "smallint",
        "first_line": "integer",
        "heading": "varchar",
        "birthplace": "varchar",
        "sex": "varchar",
        "subgroup": "varchar",
        "age_start": "smallint",
        "age_end": "smallint",
        "period_start": "date",
        "period_end": "date",
        "measure": "varchar",
        "flag": "varchar",
    },
    # Every figure of deaths, totals included, where they must be fitted to each other. The facts
    # still count each death once. Rows with the same keys are summed. A null bound is no bound.
    "margins": {
        "file_number": "smallint",
        "line": "integer",
        **dict.fromkeys(("heading", "area", "sex", "subgroup"), "varchar"),
        **dict.fromkeys(("age_start", "age_end"), "smallint"),
        **dict.fromkeys(("period_start", "period_end"), "date"),
        **dict.fromkeys(("lowest", "highest"), "double"),
    },
    # One row for each area in the facts, at its first line. area_name may be null.
    "areas": {
        "file_number": "smallint",
        "line": "integer",
        "area": "varchar",
        "area_name": "varchar",
    },
    "regions": {
        "file_number": "smallint",
        "line": "integer",
        "scheme": "varchar",
        "region": "varchar",
        "region_name": "varchar",
        "area": "varchar",
    },
    "area_changes": {
        "file_number": "smallint",
        "line": "integer",
        "from_area": "varchar",
        "to_area": "varchar",
        "date": "date",
        "weight": "double",
    },
}


@dataclass(frozen=True)
class SourceFile:
    """One file on disk, and the options that apply to it."""

    source: Source
    path: Path
    name: str
    sha256: str
    size: int
    modified_ns: int
    url: str | None = None
    # Why this file on disk may not be the one that its address has.
    warning: str = ""


@dataclass(frozen=True)
class Request:
    """One input of a study."""

    role: str
    files: list[SourceFile]
    start: dt.date
    end: dt.date


@dataclass
class Reading:
    """What a reader understood. It is stored as JSON, and shared by runs with the same input."""

    tables: list[str]
    # One for each file.
    layouts: list[str]
    # Dates are ISO text. `date` is the one that the counts refer to, where the file shows it.
    date: str | None = None
    boundaries: str | None = None
    us_counties: bool = False
    # What the ages of an event mean: at the second census, at entry, or at death.
    age_at: Literal["census", "entry", "death"] | None = None
    # Of area changes: whether an area keeps nothing but its listed pieces, as in a publisher's
    # crosswalk; and whether the weights are shares of land rather than of people.
    lists_every_piece: bool = False
    weighs_land: bool = False
    # For each file: where each dimension and the figures were found, with a few of their labels.
    origins: list[dict[str, list[str]]] = field(default_factory=list)
    # The file and line of each area that is listed with no figure at all, and so left out.
    void_areas: dict[str, str] = field(default_factory=dict)
    # What was skipped, chosen or checked; and what the user should look at.
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
