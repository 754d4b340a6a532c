"""The steps of the estimates' 90% intervals."""

from netmig.estimate.checks import Stage
from netmig.estimate.plan.planning import Plan
from netmig.estimate.step import empty, macro, same, table, view

_MACROS = (
    *("margin_of", "coverage_variance", "local_variance", "common_variance"),
    *("chance_in_deaths", "mortality_error", "split_births_variance", "biased_margin"),
)


def stage(plan: Plan) -> Stage:
    """Find each cell's sources of error, and add them up for cells and for areas."""
    design = plan.design
    yield from map(macro, _MACROS)
    is_controlled = plan.controls.adjustment != "none" or not design.uses_survival
    if is_controlled:
        yield view("intervals/national_balance")
    if design.registered_deaths:
        yield view("intervals/level_errors")
    yield view("intervals/estimator_terms", _estimator(plan))
    if design.children == "child_woman":
        yield view("intervals/error_terms")
    else:
        yield same("error_terms", "estimator_terms")
    if design.uses_survival and plan.cohorts.regrouping != "nested":
        yield view("intervals/regrouping_variances")
    else:
        yield empty("regrouping_variances", "0 as cell_id, 0 as variance")
    yield table("intervals/cell_margins")
    if not is_controlled and not design.registered_deaths:
        yield empty("baseless_children", "'' as area, 0 as cell_id")
    yield view("intervals/total_terms", "controlled" if is_controlled else "of_cells")
    yield table("intervals/area_margins")
    if plan.intervals.shared_errors:
        yield table("intervals/shared_margins")


def _estimator(plan: Plan) -> str:
    if plan.design.registered_deaths:
        return "by_deaths_with_ages" if plan.deaths.deaths_by_age else "by_deaths_without_ages"
    return "by_birthplace" if plan.design.by_birthplace else plan.design.variant
