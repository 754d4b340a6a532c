"""Says why the areas' net migration does not sum to the nation's net immigration."""

import json
import math

from netmig.formatting import number
from netmig.warehouse.connection import Connection, Row, rows

# Rounding each figure to whole people moves their sum by about the root of their number.
_ROUNDING_REACH = 2
# Inputs in whole people need not balance to within one of them.
_LEAST_DIFFERENCE = 1.5


def reconcile(db: Connection, run_id: int) -> str | None:
    """The difference and its causes in a few sentences, or None if there is nothing to say."""
    (run,) = rows(
        db,
        """select
            (select plan from audit.runs where run_id = $run) as plan,
            (select sum(net_immigration) from estimate.cohort_immigration
                semi join estimate.age_groups using (run_id, age_start) where run_id = $run)
                as immigration,
            (select sum(preliminary_net_migration) from estimate.preliminary_migration
                where run_id = $run) as preliminary,
            (select count(*) from estimate.control_totals where run_id = $run) as totals,
            sum(adjusted_net_migration) as adjusted,
            count(*) as cells
        from estimate.adjusted_migration where run_id = $run""",
        {"run": run_id},
    )
    settings = json.loads(run.pop("plan"))["settings"]
    return reconciliation(settings, **run)


def reconciliation(
    settings: Row,
    *,
    immigration: float | None,
    preliminary: float,
    adjusted: float,
    cells: int,
    totals: int,
) -> str | None:
    """The same from a run's settings and sums."""
    noise = _noise(settings, cells)
    is_whole_nation = settings["areas_are_nation"] and settings.get("nation") != "components"
    if immigration is None and settings["national_population"] != "all":
        immigration = 0
    if not is_whole_nation or immigration is None:
        put_back = adjusted - preliminary
        if not settings.get("removes_coverage") or abs(put_back) < noise:
            return None
        return (
            f"Net migration holds a change in census coverage of {number(put_back, 0)}, which the "
            'adjustment to the control totals puts back. Setting adjustment = "none" leaves it out.'
        )
    # Adjusted cells sum to their control totals, so only the rounding of those is left.
    rounded = cells if settings["adjustment"] == "none" else totals
    if abs(adjusted - immigration) < _noise(settings, rounded):
        return None
    difference = (
        f"The areas' net migration, {number(adjusted, 0)}, differs by "
        f"{number(adjusted - immigration, 0)} from the nation's net immigration"
        f"{' at these ages' if settings.get('ages_left_out') else ''}, {number(immigration, 0)}. "
    )
    cause = (
        "That is the change in how completely the censuses counted people (their coverage), with "
        "any error in births, deaths and immigration. "
    )
    if settings["adjustment"] == "none":
        if not settings["by_age"]:
            return f"{difference}{cause}Totals without ages cannot leave it out."
        return f"{difference}That comes from {_remainder(settings)}."
    cause += "The adjustment to the control totals counts it as migration. "
    if abs(preliminary - immigration) < noise:
        return f'{difference}{cause}Setting adjustment = "none" leaves it out.'
    return (
        f"{difference}{cause}Without the adjustment, net migration would be "
        f"{number(preliminary, 0)}, which still differs because of {_remainder(settings)}."
    )


def _noise(settings: Row, figures: int) -> float:
    """How far rounding alone can move a sum of so many figures."""
    is_rounded = settings["rounding"] == "whole"
    return max(_ROUNDING_REACH * math.sqrt(figures) * is_rounded, _LEAST_DIFFERENCE)


def _remainder(settings: Row) -> str:
    """Why the estimates do not sum to net immigration even before they are adjusted."""
    by_deaths = settings.get("registered_deaths")
    if by_deaths and not settings["removes_coverage"]:
        return "the change in census coverage, which this run does not remove"
    if not by_deaths and settings["rates"] != "census":
        return "the change in census coverage, and any error in the survival rates"
    causes = {
        "the children estimated from women": settings["children"] == "child_woman",
        f"the migrants who died, whom the {settings['direction']} method counts": (
            not by_deaths and settings["direction"] != "forward"
        ),
        "the areas' own life tables": not by_deaths and settings["regional_mortality"],
    }
    found = " and ".join(cause for cause, applies in causes.items() if applies)
    return found or "the part of the nation's balance that the method does not take for coverage"
