"""The steps and checks of a projection, which follow those of the estimate."""

from netmig.estimate.checks import Check, Stage
from netmig.estimate.plan.planning import Plan
from netmig.estimate.plan.projection.years import CONTROLS, GROUP_QUARTERS, LATEST
from netmig.estimate.step import macro, table, view


def stage(plan: Plan) -> Stage:
    """Every method gives each cell its ratios, and one query carries the census forward by them."""
    projection = plan.projection
    if not (method := projection.projection):
        return
    yield from map(macro, ("log_growth", "range_bound"))
    yield table("projection/projection_ages")
    yield table("projection/projection_cohorts")
    if projection.given_classes:
        yield table("projection/given_populations")
        yield view("projection/given_cells")
    if projection.has_figures(GROUP_QUARTERS):
        yield table("projection/group_quarters")
        yield Check("group_quarters_exceed_count", "warning")
        yield Check("group_quarters_one_census", "warning")
    if plan.design.by_subgroup:
        yield table("projection/reclassified_subgroups")
        yield Check("reclassified_subgroups", "warning")
    yield view("projection/household_cohorts")
    yield table("projection/area_growth")
    yield table("projection/change_ratios", method)
    yield macro("controlled", "fitted" if projection.has_figures(CONTROLS) else "none")
    yield from map(macro, ("carried_forward", "interpolated"))
    if projection.has_figures(LATEST):
        yield table("projection/latest_population")
    yield table("projection/carried_population")
    yield view("projection/known_households")
    if projection.interpolated_years:
        yield table("projection/interpolated_population")
    yield view("projection/yearly_population")
    yield table("projection/projected_population")
    yield table("projection/projected_totals")
    yield Check("projection_complete", "blocking")
    yield Check("projection_conserved", "blocking")
    if projection.has_figures(LATEST) or projection.has_figures(CONTROLS):
        yield Check("given_populations_met", "refusal")
        yield Check("far_from_projection", "warning")
    if method == "hamilton_perry":
        yield Check("pooled_ratios", "warning")
    yield Check("runaway_projections", "warning")
