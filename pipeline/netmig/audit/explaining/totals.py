"""Explains a control total, and the adjustment to it."""

from collections.abc import Iterator

from netmig.audit.explaining.tracing import Tracer, total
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
    yield Working("gap", "Gap", row["gap"], f"{n(row['gap'] + summed)} - {n(summed)}")
    remark = f"The gap over the sum of the {WEIGHTS[rule]}."
    yield Working(
        "factor",
        f"Factor ({rule})",
        factor,
        f"{n(row['gap'])} / {n(row['weight_sum'])}",
        remark=remark,
    )
    weight = _weight(trace, rule)
    if rule in ("profile", "deaths"):
        yield weight
    step = Working(
        "adjusted_net_migration",
        "Adjusted",
        adjusted,
        f"{n(preliminary)} + {n(factor)} x {n(weight.value)}{trace.rounded}",
    )
    if abs(left_over := adjusted - (preliminary + factor * (weight.value or 0))) > 0.500001:
        step.remark = f"As one of the largest cells it gets {left_over:+.0f}, to meet the total."
    yield step


def _control(trace: Tracer) -> Row:
    return {
        key: trace.cell[key] if trace.plan.controls_by(key) else "all"
        for key in ("sex", "subgroup")
    }


def _weight(trace: Tracer, rule: str) -> Working:
    cell = trace.cell
    base, count = cell["base_population"] or 0, cell["enumerated_population"]
    if rule == "profile":
        keys = {
            "sex": cell["sex"] if trace.plan.adjustment_by_sex else "all",
            "subgroup": cell["subgroup"] if trace.plan.adjustment_by_subgroup else "all",
        }
        found = trace.in_interval(trace.facts("adjustment_profile", **keys), of_cohort=True)
        return Working("weight", "This cell's weight", total(found), inputs=trace.cite(found))
    if rule == "deaths":
        table = trace.stored("areas", "area")[0]["life_table"]
        (rates,) = trace.stored(
            "life_table_rates", "sex", "subgroup", "age_start", life_table=table
        )
        born = trace.of_cell("cohorts")["births"] or 0
        parts = [(born, rates["survival_from_birth"]), (base - born, rates["survival_from_census"])]
        parts = [(people, rate) for people, rate in parts if people]
        arithmetic = " + ".join(f"{n(people)} x (1 - {n(rate)})" for people, rate in parts)
        remark = f"Survival is by the life table of {table}."
        return Working(
            "weight",
            "This cell's weight",
            sum(p * (1 - r) for p, r in parts),
            arithmetic,
            remark=remark,
        )
    weights = {
        "plus_minus": abs(cell["preliminary_net_migration"]),
        "pro_rata": cell["preliminary_net_migration"],
        "population": count if trace.plan.asked.population_weight == "end" else base,
        "population_end": count,
        "base": base,
        "translate": float(base + count > 0),
    }
    return Working("weight", "This cell's weight", weights.get(rule, 1))
