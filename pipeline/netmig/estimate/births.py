"""The steps that give the births a sex and a subgroup."""

from netmig.estimate.checks import Stage
from netmig.estimate.plan.planning import Plan
from netmig.estimate.step import same, table, view


def stage(plan: Plan) -> Stage:
    """Make births the base of the cohorts born in the interval."""
    yield view("cohorts/sexed_births")
    if plan.births.splits_births_by_subgroup:
        yield table("cohorts/birth_shares")
        yield view("cohorts/birth_terms")
    else:
        yield same("birth_terms", "sexed_births")
