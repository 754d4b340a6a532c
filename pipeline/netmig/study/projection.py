"""The section `[projection]` of a study."""

from typing import Literal

from netmig.study.source import Section

# Each has a file of its name in sql/estimate/projection/change_ratios.
ProjectionMethod = Literal["damped", "hamilton_perry"]


class Projection(Section):
    """How the second census is carried forward, and how far."""

    # The last year, which is a whole number of intervals after the second census.
    until: int
    # Whether each area's past is partly drawn towards that of others, or repeated as it was.
    method: ProjectionMethod = "damped"
