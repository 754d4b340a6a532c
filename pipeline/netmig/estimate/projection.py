"""The steps and checks of a projection, which follow those of the estimate."""

from netmig.estimate.checks import Check, Stage
from netmig.estimate.plan.planning import Plan
from netmig.estimate.step import macro, table, view


def stage(plan: Plan) -> Stage:
    """Every method gives each cell its ratios, and one query carries the census forward by them."""
    if not (method := plan.projection.projection):
        return
    yield macro("range_bound")
    yield table("projection/projection_ages")
    yield table("projection/projection_cohorts")
    if method == "damped":
        yield view("projection/typical_ratios")
    yield table("projection/change_ratios", method)
    yield view("projection/carried_cells")
    yield table("projection/projected_population")
    yield table("projection/projected_totals")
    yield Check("projection_complete", "blocking")
    yield Check("projection_conserved", "blocking")
    if method == "hamilton_perry":
        yield Check("pooled_ratios", "warning")
    yield Check("runaway_projections", "warning")
