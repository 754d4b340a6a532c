"""The independent choices by which a table is printed."""

import random
import tomllib
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

PHRASES: dict[str, dict[str, Any]] = tomllib.loads(
    Path(__file__).with_name("phrases.toml").read_text("utf-8")
)
GRIDS = ("csv", "gzip", "xlsx")
YES_OR_NO = {
    "area_total": 0.4,
    "sex_total": 0.5,
    "age_total": 0.5,
    "totals_first": 0.6,
    "other_years": 0.5,
    "provisional": 0.12,
    "one_date": 0.2,
    "infants": 0.3,
    "title": 0.65,
    "spacers": 0.15,
    "blocks": 0.12,
    "extra_columns": 0.25,
    "reordered": 0.3,
    "quoted": 0.3,
    "padded": 0.5,
}
# The shares of tables whose second half stands beside their first, and that count something else
# too. They are drawn from the other choices, so that a seed keeps those.
FOLDED, WITH_CONTENTS = 0.25, 0.1
# And of those with an abolished area, a dash for nobody, figures in thousands, noise in their
# totals, and the headings of their labels beside every header row.
HABITS = {"abolished": 0.08, "dashes": 0.04, "thousands": 0.08, "noisy": 0.05, "reheaded": 0.1}
# Each choice's options, with their weights.
WEIGHTS: dict[str, dict[Any, float]] = {
    "measure": {"population": 7, "deaths": 2, "births": 1},
    "language": dict.fromkeys(PHRASES, 1)
    | {"english": 8, "spanish": 3, "french": 3, "german": 3, "portuguese": 2},
    "container": {"csv": 42, "gzip": 6, "xlsx": 34, "jsonstat": 6, "px": 6, "sdmx": 6},
    "ages": {"five_years": 6, "abridged": 3, "ten_years": 1, "single": 1},
    "age_form": {"words": 7, "hyphen": 2, "dash": 1, "two_digits": 0.5},
    "date_form": {"year": 8, "words": 3, "year_end": 1, "iso": 1, "dotted": 1, "quarter": 0.5},
    "number_form": {"plain": 12, "grouped": 4, "point_zero": 1, "exponent": 0.5},
    "full_width": {False: 2, True: 1},
    "area_form": {"name": 3, "code": 1, "two_columns": 4, "joined": 2, "bracketed": 0.5},
    "codes": {"{:02d}": 3, "41{:03d}": 2, "XA1{}": 2, "E060000{:02d}": 1},
    "other_dimension": {None: 88, "residence": 10, "birthplace": 2},
    "derived": {None: 16, "median": 2, "percent": 1, "ratio": 1},
    "across": {0: 25, 1: 35, 2: 32, 3: 8},
    "sheets": {None: 6, "time": 3, "sex": 1.5},
    "stub": {"repeated": 5, "once": 2, "staircase": 1, "indented": 2},
    "header": {"repeated": 3, "once": 3, "merged": 3, "joined": 2},
    "stub_headings": {"last": 5, "first": 2, "below": 1, "none": 2},
    "below": {None: 5, "notes": 3, "footnotes": 1, "table": 1},
    "separator": {",": 4, ";": 4, "\t": 2, "|": 0.3},
    "encoding": {"utf-8": 5, "utf-8-sig": 3, "legacy": 2, "utf-16": 0.7},
    "sdmx_labels": {"codes": 1, "both": 1, "names": 1, "columns": 1},
}


@dataclass(frozen=True)
class Choices:
    """How one table is printed. A choice that has no bearing on the table is None."""

    measure: str
    language: str
    container: str
    # What the table holds, and how it is worded.
    ages: str
    age_form: str
    date_form: str
    number_form: str | None
    full_width: bool | None
    area_form: str | None
    codes: str
    other_dimension: str | None
    derived: str | None
    area_total: bool
    sex_total: bool
    age_total: bool
    totals_first: bool
    other_years: bool
    provisional: bool | None
    one_date: bool | None
    infants: bool | None
    abolished: bool | None
    dashes: bool | None
    thousands: bool | None
    noisy: bool | None
    # How it is laid out. `across` counts the dimensions in the header.
    across: int | None
    sheets: str | None
    stub: str | None
    header: str | None
    stub_headings: str | None
    reheaded: bool | None
    title: bool | None
    spacers: bool | None
    blocks: bool | None
    folded: bool | None
    extra_columns: bool | None
    reordered: bool | None
    below: str | None
    # How it is saved.
    separator: str | None
    encoding: str | None
    quoted: bool | None
    padded: bool | None
    sdmx_labels: str | None

    @property
    def phrases(self) -> dict[str, Any]:
        """The words of its language."""
        return PHRASES[self.language]

    def made(self) -> list[str]:
        """The choices that bear on the table, as text."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return [
            name if value is True else f"{name}={value!r}"
            for name, value in values.items()
            if value is not None and value is not False
        ]


def draw(chance: random.Random) -> Choices:
    """Make every choice by itself, and then unmake those that the others rule out."""
    made: dict[str, Any] = {name: chance.random() < share for name, share in YES_OR_NO.items()}
    for name, weights in WEIGHTS.items():
        made[name] = chance.choices(list(weights), list(weights.values()))[0]
    later = random.Random(repr(made))
    folded, with_contents = later.random() < FOLDED, later.random() < WITH_CONTENTS
    habits: dict[str, Any] = {name: later.random() < share for name, share in HABITS.items()}
    choices = Choices(**made, folded=folded, **habits)
    if with_contents and not choices.other_dimension:
        choices = replace(choices, other_dimension="contents")
    if choices.container == "sdmx":
        choices = replace(choices, language="english", date_form="year", other_dimension=None)
    if choices.measure != "population":
        choices = replace(choices, date_form="year")
    unmade: dict[str, Any] = dict.fromkeys(_without_bearing(choices))
    return replace(choices, **unmade)


def _without_bearing(choices: Choices) -> list[str]:
    container, is_grid = choices.container, choices.container in GRIDS
    has_infants = choices.ages in ("abridged", "single") and "infants" in choices.phrases
    is_simple = not (choices.blocks or choices.extra_columns or choices.reordered)
    bears = {
        "folded": is_grid and is_simple and choices.stub in ("repeated", "once"),
        "number_form area_form derived across stub title extra_columns below": is_grid,
        "header stub_headings spacers blocks": is_grid and choices.across != 0,
        "reordered": is_grid and choices.across == 0 and choices.stub == "repeated",
        "abolished dashes": is_grid,
        "thousands": is_grid and choices.title and "in_thousands" in choices.phrases,
        "noisy": choices.measure == "population" and not choices.other_dimension,
        "reheaded": is_grid and choices.across != 0 and choices.stub_headings == "last",
        "sheets": container == "xlsx",
        "separator quoted padded": container in ("csv", "gzip"),
        "encoding": container in ("csv", "gzip", "px"),
        "sdmx_labels": container == "sdmx",
        "provisional": container != "sdmx",
        "full_width": choices.language == "japanese",
        "one_date": choices.measure == "population" and choices.sheets != "time",
        "infants": choices.measure == "deaths" and has_infants and container != "sdmx",
        "derived": choices.measure == "population",
    }
    return [name for names, bearing in bears.items() if not bearing for name in names.split()]
