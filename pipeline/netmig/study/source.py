"""One entry under `[inputs]`: where a table is, and how to read it."""

import datetime as dt
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator


def _text(given: Any) -> Any:
    plain = isinstance(given, int | float | dt.date) and not isinstance(given, bool)
    return str(given) if plain else given


def as_list(given: Any) -> Any:
    """Accept one value where a list is expected."""
    return given if isinstance(given, list) else [given]


def _day_of_year(given: Any) -> str:
    try:
        # Not a leap year, since every year must have the day.
        return f"{dt.datetime.strptime(f'2001-{given}', '%Y-%m-%d'):%m-%d}"
    except ValueError:
        raise ValueError('needs a month and a day in quotation marks, as in "06-30"') from None


DayOfYear = Annotated[str, BeforeValidator(_day_of_year)]
Label = Annotated[str, BeforeValidator(_text)]
Labels = Annotated[list[Label], BeforeValidator(as_list)]
Columns = Annotated[list[int | str], BeforeValidator(as_list), Field(min_length=1)]


class Section(BaseModel):
    """A part of the study file. Unknown keys are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Correction(Section):
    """A value to use in place of the one on a line, provided that it still is `was`."""

    line: int = Field(ge=1)
    column: str | None = None
    was: float
    value: float
    reason: str


class Source(Section):
    """A file, or several by a glob, with its reading options. docs/tables.md explains each."""

    path: str | None = None
    url: str | None = None
    table: str | None = None
    otherwise: "Source | None" = None

    # The container.
    member: str | None = None
    sheet: Label | None = None
    encoding: str | None = None
    separator: str | None = Field(None, min_length=1, max_length=1)
    decimal: Literal[".", ","] | None = None
    dates: Literal["day_first", "month_first"] | None = None

    # Where the table is, and what its columns mean.
    header_row: int | None = Field(None, ge=1, le=1000)
    first_row: int | None = Field(None, ge=2)
    last_row: int | None = Field(None, ge=2)
    columns: dict[str, Columns] = Field(default_factory=dict)
    across: Labels = []
    constants: dict[str, Label] = Field(default_factory=dict)
    labels: dict[str, dict[str, Label]] = Field(default_factory=dict)
    fill_down: bool = False
    unit: float = Field(1, gt=0)
    last_age: Literal["open", "closed"] | None = None
    area_digits: int | None = Field(None, ge=0, le=30)

    # Which part of it to take.
    year: int | None = Field(None, ge=1, le=9999)
    year_ends: DayOfYear | None = None
    year_code: int | None = Field(None, ge=0)
    where: dict[str, Labels] = Field(default_factory=dict)
    exclude: dict[str, Labels] = Field(default_factory=dict)
    sum_over: Labels = []
    subgroups: dict[str, Labels] = Field(default_factory=dict)

    # What to do about totals, and about cells without a number.
    totals: Literal["check", "remainder", "ignore"] = "check"
    total_areas: Labels | None = None
    suppressed: Literal["error", "zero", "midpoint"] | Annotated[float, Field(ge=0)] = "error"
    missing: Literal["error", "zero"] = "error"
    absent: Literal["error", "zero"] = "error"
    corrections: list[Correction] = []
    corrected: bool = True

    boundaries: dt.date | None = None
    other_areas: Literal["error", "ignore"] = "error"

    age_at: Literal["death", "year_end"] | None = None
    births_kind: Literal["registered", "adjusted"] | None = None
    completeness: float | None = Field(None, gt=0, le=1)
    years: float | None = Field(None, gt=0)
    radix: float | None = Field(None, gt=0)
    composition: dict[str, float] | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, given: Any) -> Any:
        return {"path": given} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _names_a_file(self) -> Self:
        if bool(self.table) == bool(self.path or self.url):
            raise ValueError("needs a path or a url, or else the name of a packaged table")
        return self
