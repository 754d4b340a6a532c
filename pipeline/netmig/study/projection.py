"""The section `[projection]` of a study."""

from typing import Literal

from pydantic import Field

from netmig.study.source import Section

# Each has a file of its name in sql/estimate/projection/change_ratios.
ProjectionMethod = Literal["damped", "hamilton_perry"]


class Projection(Section):
    """How the second census is carried forward, and how far."""

    # The last year, which is one of those that are published.
    until: int
    # Whether each area's past is partly drawn towards that of others, or repeated as it was.
    method: ProjectionMethod = "damped"
    # The share of the study's net migration that goes on.
    migration: float = Field(1.0, ge=0, le=2)
    # The years between published figures. The default is the study's interval.
    every: int | None = Field(None, ge=1)
