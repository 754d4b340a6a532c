"""The steps and checks of the common areas and their regions."""

from netmig.estimate.checks import Check, Stage
from netmig.estimate.plan.planning import Plan
from netmig.estimate.step import macro, table


def stage(plan: Plan) -> Stage:
    """Put the inputs on common areas."""
    yield macro("common_area_facts_of", "changed" if plan.areas.moves else "unchanged")
    yield macro("events_of")
    yield table("areas/area_members")
    yield table("areas/areas")
    if plan.uses("regions") or plan.areas.us_counties:
        yield table("areas/area_regions")
        yield Check("straddling_areas", "warning")
    if plan.uses("regions"):
        yield Check("areas_without_region", "warning")
