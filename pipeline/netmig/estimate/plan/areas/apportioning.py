"""Shares out the counts of areas whose changes have weights."""

import datetime as dt
from collections import defaultdict

from netmig.errors import InputError
from netmig.estimate.plan.areas.changes import Change
from netmig.estimate.plan.model import Plan
from netmig.estimate.plan.shape import END, START, Shape

# An earlier code's shares of later ones.
Shares = dict[str, dict[str, float]]


def apportion(
    plan: Plan,
    shape: Shape,
    date: dt.date | None,
    changes: list[Change],
    start: set[str],
    end: set[str],
) -> Shares:
    """Carry an input's codes through the weighted changes that came after it."""
    shares: Shares = {}
    if shape.role == END or not any(change.weights for change in changes):
        return shares
    holders: dict[str, set[str]] = defaultdict(set)
    # Changes of one date happen together, so what one area gains that day it does not pass on.
    for day in dict.fromkeys(change.date for change in changes):
        steps = {}
        for change in (change for change in changes if change.date == day):
            if change.weights and _precedes(plan, shape, date, change, start, end):
                steps[min(change.before)] = change.weights
            elif not change.weights and len(change.after) == 1:
                steps.update({code: {min(change.after): 1.0} for code in change.before - end})
        for code in (steps.keys() & shape.areas) - shares.keys():
            shares[code] = {code: 1.0}
            holders[code].add(code)
        for code in set().union(*(holders[earlier] for earlier in steps)):
            carried: dict[str, float] = defaultdict(float)
            for held, share in shares[code].items():
                for later, weight in steps.get(held, {held: 1.0}).items():
                    carried[later] += share * weight
                    holders[later].add(code)
            shares[code] = carried
    return shares


def _precedes(
    plan: Plan, shape: Shape, date: dt.date | None, change: Change, start: set[str], end: set[str]
) -> bool:
    """Whether an input is on the boundaries from before a change."""
    if not change.before <= end:
        return True
    _refuse_mixed_boundaries(shape, change, start)
    if date and change.date:
        return date < change.date
    if shape.role == START:
        return True
    if created := change.after - start:
        return not created & shape.areas
    warning = (
        f"{shape.name} does not show which boundaries it is on, and was taken to be on the second "
        "census's. If not, give it a `boundaries` date and date the area changes."
    )
    if warning not in plan.warnings:
        plan.warnings.append(warning)
    return False


def _refuse_mixed_boundaries(shape: Shape, change: Change, start: set[str]) -> None:
    """A code that goes on means two territories in an input that spans its change."""
    dates = {file.source.boundaries for file in shape.files} - {None}
    sides = {date < change.date for date in dates if date and change.date}
    created = sorted((change.after - start) & shape.areas)
    periods = shape.db.execute(
        """select distinct count(distinct period_start) filter (flag is distinct from 'absent')
        from input.facts where dataset_id = ? and list_contains(?, area) group by area""",
        [shape.dataset_id, [*change.before, *created]],
    ).fetchall()
    if len(sides) > 1 or (created and len(periods) > 1):
        raise InputError(
            f"{shape.name} has area {min(change.before)} on its boundaries both before and after "
            f"its change ({change.place}), and weights can apportion only a whole input. Drop "
            "the weights, to merge the areas, or put the input on one set of boundaries."
        )
