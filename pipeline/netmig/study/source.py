"""One entry under `[inputs]`: where a table is, and how to read it."""

import datetime as dt
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, model_validator


class Section(BaseModel):
    """A part of the study file. Unknown keys are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Source(Section):
    """A file, or several by a glob, with its reading options."""

    path: str | None = None
    url: str | None = None
    table: str | None = None
    otherwise: "Source | None" = None

    boundaries: dt.date | None = None
    absent: Literal["error", "zero"] = "error"
    other_areas: Literal["error", "ignore"] = "error"

    births_kind: Literal["registered", "adjusted"] | None = None
    completeness: float | None = Field(None, gt=0, le=1)
    radix: float | None = Field(None, gt=0)
    composition: dict[str, float] | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, given: Any) -> Any:
        return {"path": given} if isinstance(given, str) else given
