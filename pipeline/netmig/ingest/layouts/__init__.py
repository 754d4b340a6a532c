"""One module for each layout. Its `plan` gives None for a file of any other."""

from collections.abc import Callable

from netmig.ingest.layouts import (
    census_tables,
    components,
    county_estimates,
    intercensal,
    life_tables,
    plain,
    statistics_canada,
    wonder,
)
from netmig.ingest.plan import Plan, Task

PUBLISHERS: tuple[Callable[[Task], Plan | None], ...] = (
    census_tables.plan,
    components.plan,
    intercensal.plan,
    county_estimates.plan,
    wonder.plan,
    life_tables.plan,
    statistics_canada.plan,
)


def recognise(task: Task) -> Plan:
    """The plan for a file, from its content. A study that describes the columns is believed."""
    if not (task.source.columns or task.source.across):
        for layout in PUBLISHERS:
            if plan := layout(task):
                return plan
    return plain.plan(task)
