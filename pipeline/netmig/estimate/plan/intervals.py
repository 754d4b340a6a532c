"""Plans the errors that areas share: those of regions, and the nation's change in coverage."""

from typing import NamedTuple

from netmig.errors import InputError, listing
from netmig.estimate.plan.areas.geography import AreaPlan
from netmig.estimate.plan.design import Design
from netmig.estimate.plan.inputs import StoredInputs
from netmig.estimate.plan.part import Part, Table


class SharedError(NamedTuple):
    """The standard deviation of the change in coverage among the regions of a scheme."""

    scheme: str
    shared_census_error: float


class IntervalPlan(Part):
    """What the intervals need besides the estimates."""

    shared_errors: Table[SharedError] = ()
    # Of all schemes together, as it bears on one area.
    shared_census_variance: float = 0.0
    # Whether the areas' true net migration has a known sum.
    knows_national_balance: bool = False
    # Whether any cells are summed over areas, which needs the parts of their margins.
    has_regions: bool = False


def plan_intervals(design: Design, inputs: StoredInputs, areas: AreaPlan) -> IntervalPlan:
    """The plan, or a refusal of a scheme that the study does not have."""
    method = design.method
    errors = {scheme: error for scheme, error in method.shared_census_error.items() if error}
    if errors:
        _require_schemes(set(errors), _schemes(inputs, areas))
    is_nation = method.areas_are_nation and "national_start" not in inputs
    return IntervalPlan(
        shared_errors=tuple(SharedError(*item) for item in sorted(errors.items())),
        shared_census_variance=float(sum(error**2 for error in errors.values())),
        knows_national_balance=is_nation and (design.nation_is_closed or "immigration" in inputs),
        has_regions="regions" in inputs or areas.us_counties,
    )


def _schemes(inputs: StoredInputs, areas: AreaPlan) -> set[str]:
    schemes = {row.scheme for row in areas.states}
    if regions := inputs.get("regions"):
        found = regions.db.execute(
            "select distinct scheme from input.regions where dataset_id = ?", [regions.dataset_id]
        )
        schemes |= {scheme for (scheme,) in found.fetchall()}
    return schemes


def _require_schemes(asked: set[str], known: set[str]) -> None:
    if unknown := sorted(asked - known):
        remedy = (
            f"Its schemes are {listing(sorted(known))}. Name one of those"
            if known
            else "Add the input regions, with the columns scheme, region and area"
        )
        raise InputError(
            f"shared_census_error names {listing(unknown)}, but the study has no such scheme of "
            f"regions. {remedy}, or remove shared_census_error."
        )
