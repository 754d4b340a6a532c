"""Explains a control total, and the adjustment to it."""

import math
from collections.abc import Iterator

from netmig.audit.explaining.counts import NOT_STORED, completeness_steps
from netmig.audit.explaining.tracing import Tracer, total
from netmig.audit.explaining.working import Working
from netmig.formatting import number as n
from netmig.warehouse.connection import Row

WEIGHTS = {
    "plus_minus": "absolute preliminary estimates",
    "constant": "absolute preliminary estimates, once the constant is added",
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
            step = Working(
                role, labels.get(role, role.replace("_", " ").capitalize()), totals[role]
            )
            if role not in labels:
                found = trace.in_interval(found, of_cohort=False)
            if role == "births":
                yield from completeness_steps(trace, **keys)
            if role in labels and trace.plan.asked.correct_censuses and trace.plan.by_age:
                census = role.removeprefix("population_")
                corrected = trace.summed(
                    "revised_counts", "population", census=census, is_national=False,
                    area=trace.cell["area"], **{k: v for k, v in keys.items() if v != "all"},
                )  # fmt: skip
                step.arithmetic = f"{n(total(found))} + {n(corrected - total(found))}"
                step.remark = "The people reported, and what the consistency factors add to them."
            step.inputs = trace.cite(found)
            yield step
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
    gap, constant = n(row["gap"]), row.get("translation")
    if constant:
        gap = f"({gap} - {row['translated_cells']} x {n(constant)})"
        remark = "The study's plus_minus_constant, towards the total, for each cell with people."
        yield Working("translation", "Constant", constant, remark=remark)
        if (cell["base_population"] or 0) + cell["enumerated_population"] <= 0:
            constant = None
    yield Working(
        "factor",
        f"Factor ({rule})",
        factor,
        f"{gap} / {n(row['weight_sum'])}" if factor else "",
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
        moved = n(preliminary) + (f" + {n(constant)}" if constant else "")
        step.arithmetic = f"{moved} + {n(factor)} x {n(weight)}{trace.rounded}"
        left_over = adjusted - round_half_away(preliminary + (constant or 0) + factor * weight)
        if trace.rounded and abs(left_over) == 1:
            step.remark = (
                f"As one of the largest cells it gets {left_over:+.0f}, to meet the total."
            )
    yield step


def round_half_away(people: float) -> float:
    """Whole people, as the steps round them."""
    return math.copysign(math.floor(abs(round(people, 7)) + 0.5), people)


def _control(trace: Tracer) -> Row:
    return {
        key: trace.cell[key] if trace.plan.controls_by(key) else "all"
        for key in ("sex", "subgroup")
    }


def _share_by_people(trace: Tracer, step: Working, given: float) -> None:
    plan, cell = trace.plan, trace.cell
    apart = {"sex": plan.adjustment_by_sex, "subgroup": plan.adjustment_by_subgroup}
    keys = [key for key, by_profile in apart.items() if by_profile or plan.controls_by(key)]
    alike = trace.stored("cohorts", "area", "age_start", *keys)
    for column in ("enumerated_population", "base_population"):
        if people := sum(row[column] or 0 for row in alike):
            if len(alike) > 1:
                step.arithmetic = f"{n(given)} x {n(cell[column] or 0)} / {n(people)}"
                step.remark = (
                    "The profile's weight is shared among this age's cells by their people."
                )
            return
    step.arithmetic, step.remark = f"{n(given)} x 0", "There is nobody here to give a weight to."


def _weight(trace: Tracer, rule: str, weight: float) -> Working:
    """The stored weight, beside the inputs that it came from."""
    cell, step = trace.cell, Working("weight", "This cell's weight", weight)
    if rule == "profile":
        sex = cell["sex"] if trace.plan.adjustment_by_sex else "all"
        subgroup = cell["subgroup"] if trace.plan.adjustment_by_subgroup else "all"
        found = trace.facts("adjustment_profile", sex, subgroup)
        found = trace.in_interval(found, of_cohort=True)
        step.inputs = trace.cite(found)
        # The first schema gave each cell the whole of the profile's weight.
        if trace.has("judged_rates"):
            _share_by_people(trace, step, total(found))
        return step
    table = trace.stored("areas", "area")[0]["life_table"]
    (rates,) = trace.stored("life_table_rates", "sex", "subgroup", "age_start", life_table=table)
    base, born = cell["base_population"] or 0, trace.of_cell("cohorts")["births"] or 0
    parts = [(born, rates["survival_from_birth"]), (base - born, rates["survival_from_census"])]
    step.arithmetic = " + ".join(f"{n(some)} x (1 - {n(rate)})" for some, rate in parts if some)
    step.remark = f"Survival is by the life table of {table}."
    return step
