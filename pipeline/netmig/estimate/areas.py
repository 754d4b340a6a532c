"""The steps and checks of the common areas and their regions."""

from netmig.estimate.checks import Check, Stage
from netmig.estimate.plan.planning import Plan
from netmig.estimate.step import Step, macro, table, view


def stage(plan: Plan) -> Stage:
    """Put the inputs on common areas."""
    is_changed = plan.areas.moves or plan.areas.departures
    yield macro("common_area_facts_of", "changed" if is_changed else "unchanged")
    yield macro("events_of")
    yield table("areas/area_members")
    yield table("areas/areas")
    if plan.uses("regions") or plan.areas.us_counties:
        yield table("areas/area_regions")
        yield Check("straddling_areas", "warning")
    if plan.uses("regions"):
        yield Check("areas_without_region", "warning")


def apportioning(plan: Plan) -> Stage:
    """Find what sharing out by weights can put wrong, for the intervals and the flags."""
    if not plan.areas.apportions:
        columns = "0 as cell_id, 0 as relative_variance, 0 as shared_variance, '' as flags"
        yield Step("apportioned_cells", "view", f"select {columns} limit 0")
        return
    yield view("areas/apportioned_pieces")
    yield view("areas/piece_dispersion")
    yield table("areas/apportioning_errors")
    yield view("areas/apportioned_cells")
