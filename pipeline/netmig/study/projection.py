"""The section `[projection]` of a study."""

from typing import Literal

from netmig.study.source import Section


class Projection(Section):
    """How the second census is carried forward, and how far."""

    # The last year, which is a whole number of intervals after the second census.
    until: int
    # Whether each area's past is partly drawn towards that of others, or repeated as it was.
    method: Literal["damped", "hamilton_perry"] = "damped"
