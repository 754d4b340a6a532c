"""The steps of the estimates' 90% intervals."""

from netmig.estimate.checks import Stage
from netmig.estimate.plan.planning import Plan
from netmig.estimate.step import table, view


def stage(plan: Plan) -> Stage:
    """Find each cell's sources of error, and add them up for cells and for areas."""
    yield view("intervals/error_terms", plan.design.variant)
    yield table("intervals/cell_margins")
    yield table("intervals/area_margins")
