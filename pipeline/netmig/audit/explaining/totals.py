"""Explains a control total, and the adjustment to it."""

from collections.abc import Iterator

from netmig.audit.explaining.counts import NOT_STORED
from netmig.audit.explaining.tracing import Tracer
from netmig.audit.explaining.working import Working
from netmig.formatting import number as n
from netmig.warehouse.connection import Row

WEIGHTS = {
    "plus_minus": "absolute preliminary estimates",
    "pro_rata": "preliminary estimates",
    "population": "population",
    "population_end": "population at the second census",
    "base": "bases",
    "profile": "profile weights",
    "deaths": "deaths expected by the life table",
    "translate": "cells with people, 1 each",
    "evenly": "cells, 1 each",
}


def control_steps(trace: Tracer) -> Iterator[Working]:
    """The steps to the total that controls the cell, if there is one."""
    keys = _control(trace)
    (totals,) = trace.stored("control_totals", "area", **keys)
    if totals["vital_net_migration"] is None:
        return
    labels = {
        "population_start": "All ages, first census",
        "population_end": "All ages, second census",
    }
    for role in ("population_start", "population_end", "births", "deaths", "natural_increase"):
        if role in trace.plan.datasets:
            found = trace.local(role, **keys)
            found = found if role in labels else trace.in_interval(found, of_cohort=False)
            label = labels.get(role, role.replace("_", " ").capitalize())
            corrected = (
                "After the consistency factors."
                if role in labels and trace.plan.asked.correct_censuses
                else ""
            )
            yield Working(role, label, totals[role], inputs=trace.cite(found), remark=corrected)
    natural = (
        n(totals["natural_increase"])
        if totals["deaths"] is None
        else f"{n(totals['births'])} - {n(totals['deaths'])}"
    )
    arithmetic = f"({n(totals['population_end'])} - {n(totals['population_start'])}) - ({natural})"
    yield Working(
        "vital_net_migration",
        "Control total",
        totals["vital_net_migration"],
        arithmetic + trace.rounded,
    )


def adjustment_steps(trace: Tracer) -> Iterator[Working]:
    """The steps from the preliminary estimate to the final one."""
    cell = trace.cell
    preliminary, adjusted = cell["preliminary_net_migration"], cell["adjusted_net_migration"]
    found = trace.stored("adjustment_factors", "area", **_control(trace))
    if not found:
        yield Working("adjusted_net_migration", "Net migration", adjusted, remark="Not adjusted.")
        return
    (row,) = found
    rule, factor, summed = row["shared_by"], row["factor"], row["preliminary_net_migration"]
    yield Working("preliminary_sum", "Sum of its cells", summed)
    (control,) = trace.stored("control_totals", "area", **_control(trace))
    yield Working("gap", "Gap", row["gap"], f"{n(control['vital_net_migration'])} - {n(summed)}")
    yield Working(
        "factor",
        f"Factor ({rule})",
        factor,
        f"{n(row['gap'])} / {n(row['weight_sum'])}" if factor else "",
        remark=f"The gap over the sum of the {WEIGHTS[rule]}.",
    )
    weight = trace.of_cell_id("adjusted_migration")["adjustment_weight"]
    if weight is None and rule == trace.plan.adjustment:
        weight = trace.replayed("weighted_cells")["weight"]
    step = Working("adjusted_net_migration", "Adjusted", adjusted)
    if weight is None:
        step.remark = f"The preliminary estimate, and its share of the gap. {NOT_STORED}"
    else:
        if rule in ("profile", "deaths"):
            yield _weight(trace, rule, weight)
        step.arithmetic = f"{n(preliminary)} + {n(factor)} x {n(weight)}{trace.rounded}"
        left_over = adjusted - (preliminary + factor * weight)
        if trace.rounded and 0.500001 < abs(left_over) <= 1.5:
            step.remark = (
                f"As one of the largest cells it gets {left_over:+.0f}, to meet the total."
            )
    yield step


def _control(trace: Tracer) -> Row:
    return {
        key: trace.cell[key] if trace.plan.controls_by(key) else "all"
        for key in ("sex", "subgroup")
    }


def _weight(trace: Tracer, rule: str, weight: float) -> Working:
    """The stored weight, beside the inputs that it came from."""
    cell, step = trace.cell, Working("weight", "This cell's weight", weight)
    if rule == "profile":
        sex = cell["sex"] if trace.plan.adjustment_by_sex else "all"
        subgroup = cell["subgroup"] if trace.plan.adjustment_by_subgroup else "all"
        found = trace.facts("adjustment_profile", sex, subgroup)
        step.inputs = trace.cite(trace.in_interval(found, of_cohort=True))
        return step
    table = trace.stored("areas", "area")[0]["life_table"]
    (rates,) = trace.stored("life_table_rates", "sex", "subgroup", "age_start", life_table=table)
    base, born = cell["base_population"] or 0, trace.of_cell("cohorts")["births"] or 0
    parts = [(born, rates["survival_from_birth"]), (base - born, rates["survival_from_census"])]
    step.arithmetic = " + ".join(f"{n(some)} x (1 - {n(rate)})" for some, rate in parts if some)
    step.remark = f"Survival is by the life table of {table}."
    return step
