"""The steps and checks of the registered-deaths method."""

from netmig.estimate.checks import Check, Stage
from netmig.estimate.plan.planning import Plan
from netmig.estimate.step import Step, empty, macro, same, table, view


def stage(plan: Plan) -> Stage:
    """Share each area's deaths among its cohorts, and measure the change in coverage."""
    is_fitted = plan.death_margins.deaths_have_margins
    if is_fitted:
        yield macro("margins_of")
        yield view("deaths/margin_cells")
        yield from _margins(plan)
        yield view("deaths/margin_comparisons")
        yield Check("death_margins_agree", "refusal")
        yield Check("death_margins_differ", "warning")
    if not plan.design.registered_deaths:
        return
    if is_fitted or plan.deaths.deaths_by_age or plan.uses("national_deaths"):
        yield from map(macro, ("way_between", "with_mortality", "at_harshness", "lexis_deaths"))
    by_rates = plan.rests_on_national_rates
    yield view("deaths/assumed_survival", "national_rates" if by_rates else "life_table")
    if plan.design.children == "births":
        yield Step("baseless_children", "view", "select * from assumed_survival limit 0")
    else:
        yield view("deaths/baseless_children")
    yield view("deaths/expected_deaths")
    if is_fitted:
        yield view("deaths/starting_deaths")
        yield view("deaths/fitted_sums")
        yield table("deaths/fitted_deaths")
        yield Check("death_margins_met", "refusal")
        if plan.areas.apportions_deaths:
            yield Check("death_codes_differ", "refusal")
    yield view("deaths/registered_deaths", "fitted" if is_fitted else "as_given")
    yield table("deaths/death_totals")
    if plan.deaths.deaths_by_age:
        yield view("deaths/death_figures")
        yield view("deaths/death_shares")
        yield table("deaths/cohort_deaths", "by_margins" if is_fitted else "by_age")
    else:
        yield view("deaths/tilted_cells")
        yield table("deaths/cohort_deaths", "by_total")
    if plan.deaths.removes_coverage:
        yield from _national_deaths(plan)
        yield table("deaths/coverage_changes")
        if plan.uses("national_deaths"):
            yield Check("national_deaths_implausible", "warning")
    yield view("deaths/balanced_cells")
    if not by_rates:
        yield Check("survival_known", "refusal")
    yield Check("deaths_conserved", "blocking")


def _margins(plan: Plan) -> Stage:
    yield view("deaths/given_margins")
    if any(move.role == "deaths" for move in plan.areas.moves):
        yield view("deaths/pooled_codes")
        yield view("deaths/death_margins")
    else:
        yield empty("pooled_codes", "'' as member, '' as fitted_as")
        yield same("death_margins", "given_margins")


def _national_deaths(plan: Plan) -> Stage:
    yield view("deaths/national_arrivals")
    if plan.nation.nation == "areas":
        yield view("deaths/national_deaths", "of_areas")
        return
    yield view("deaths/national_cells")
    is_registered = plan.uses("national_deaths")
    yield view("deaths/national_deaths", "registered" if is_registered else "by_life_table")
