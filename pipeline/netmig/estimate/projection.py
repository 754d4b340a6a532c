"""The steps of a projection, which follow those of the estimate."""

from collections.abc import Iterator

from netmig.estimate.plan.model import Plan
from netmig.estimate.step import Step, macro, table, view


def projection_steps(plan: Plan) -> Iterator[Step]:
    """Both methods give each cell its ratios, and one query carries the census forward by them."""
    if not plan.projection:
        return
    yield macro("range_bound")
    yield table("projection/projection_ages")
    yield table("projection/projection_cohorts")
    if plan.projection == "damped":
        yield view("projection/typical_ratios")
    yield table("projection/change_ratios", plan.projection)
    yield view("projection/carried_cells")
    yield table("projection/projected_population")
    yield table("projection/projected_totals")
