"""Explains one estimate from what its run stored: the counts, the estimate, and its adjustment."""

from collections.abc import Iterator

from netmig.audit.explaining_rates import survival_steps
from netmig.audit.finding import find_cell
from netmig.audit.history import find_run
from netmig.audit.tracing import Tracer, total
from netmig.audit.working import Explanation, Working
from netmig.present.tables import number as n
from netmig.warehouse.connection import Connection, Row, rows
from netmig.warehouse.glossary import FLAGS

CELL = ("area", "sex", "subgroup", "age_start")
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


def explain_cell(
    db: Connection,
    name: str | int,
    area: str,
    age: str | None = None,
    sex: str | None = None,
    subgroup: str | None = None,
) -> Explanation:
    """The working of one cell of any run that still has its steps."""
    run = find_run(db, name)
    cell = find_cell(db, run["run_id"], area, age, sex, subgroup)
    trace = Tracer(db, run, cell)
    if trace.plan["by_age"] or trace.plan["by_birthplace"]:
        steps = [*_by_survival(trace), *_control_total(trace), *_adjustment(trace)]
    else:
        steps = [*_control_total(trace), *_by_vital_statistics(cell)]
    notes = rows(
        db,
        "select message from audit.messages where run_id = ? and level = 'note' order by position",
        [run["run_id"]],
    )
    assumptions = [f"{flag}: {FLAGS.get(flag, '')}" for flag in cell["flags"]]
    assumptions += [note["message"] for note in notes]
    return Explanation(cell, [*steps, _rate(cell)], assumptions, run["warnings"])


def _by_survival(trace: Tracer) -> Iterator[Working]:
    cell = trace.cell
    enumerated = _counted(
        trace, "end", "enumerated_population", "Enumerated", cell["enumerated_population"]
    )
    if trace.cohort["base_from"] == "child_woman":
        yield from enumerated
        yield from _child_woman(trace)
        return
    yield from _base(trace)
    if trace.plan["by_birthplace"]:
        yield from enumerated
        yield from _birthplaces(trace)
        return
    yield from survival_steps(trace)
    base, rate, count = (
        n(cell[key]) for key in ("base_population", "survival_rate", "enumerated_population")
    )
    yield Working(
        "expected_population",
        "Expected",
        cell["expected_population"],
        f"{base} x {rate}{_rounded(trace)}",
    )
    yield from enumerated
    forward = f"{count} - {n(cell['expected_population'])}"
    reverse = f"{count} / {rate} - {base}" if cell["survival_rate"] else forward
    formulas = {
        "forward": forward,
        "reverse": reverse,
        "average": f"(({forward}) + ({reverse})) / 2",
    }
    yield _preliminary(trace, formulas[trace.plan["direction"]])


def _preliminary(trace: Tracer, arithmetic: str) -> Working:
    label = f"Preliminary ({trace.plan['direction']})"
    rounded = _rounded(trace) if trace.plan["direction"] != "forward" else ""
    return Working(
        "preliminary_net_migration",
        label,
        trace.cell["preliminary_net_migration"],
        arithmetic + rounded,
    )


def _base(trace: Tracer) -> Iterator[Working]:
    cell, base_from = trace.cell, trace.cohort["base_from"]
    if base_from in ("census", "totals"):
        yield from _counted(
            trace, "start", "base_population", "Base (first census)", cell["base_population"]
        )
    elif base_from == "births":
        yield _births(trace, "base_population", "Base (births)", cell["base_population"])
    else:
        births = trace.of_cell("cohorts")["births"]
        counted = cell["base_population"] - births
        yield _births(trace, "cohort_births", "Born in the interval", births)
        yield from _counted(trace, "start", "first_census", "At the first census", counted)
        yield Working(
            "base_population", "Base", cell["base_population"], f"{n(births)} + {n(counted)}"
        )


def _births(trace: Tracer, name: str, label: str, value: float) -> Working:
    cell, ratio = trace.cell, trace.plan["sex_ratio_at_birth"]
    found = trace.in_interval(trace.local("births", cell["sex"], cell["subgroup"]), of_cohort=True)
    step = Working(name, label, value, inputs=trace.cite(found))
    factors = []
    if cell["sex"] != "all" and any(fact["sex"] == "all" for fact in found):
        share = (ratio if cell["sex"] == "male" else 1) / (1 + ratio)
        factors.append(share)
        step.remark = f"{n(share)} are {cell['sex']}, at {ratio:g} boys to each girl. "
    if "births_subgroup_assumed" in cell["flags"] and total(found):
        factors.append(value / (total(found) * (factors[0] if factors else 1)))
        young = [
            sum(
                total(
                    trace.local(
                        f"population_{census}", "all", subgroup, "age_start between 0 and 4"
                    )
                )
                for census in ("start", "end")
            )
            for subgroup in (cell["subgroup"], "all")
        ]
        step.remark += (
            f"{n(factors[-1])} are {cell['subgroup']}, as are {n(young[0])} of the {n(young[1])} "
            "children under 5 at both censuses."
        )
    step.arithmetic = " x ".join(map(n, [total(found), *factors])) if factors else ""
    return step


def _counted(trace: Tracer, census: str, name: str, label: str, value: float) -> list[Working]:
    """A cohort's count in one census, and what was done to it on the way."""
    cell, role = trace.cell, f"population_{census}"
    found = trace.local(role, cell["sex"], cell["subgroup"], trace.cohort_ages(census))
    steps = [
        Working(
            f"reported_{census}",
            f"Reported, {'first' if census == 'start' else 'second'} census",
            total(found),
            inputs=trace.cite(found),
        )
    ]
    factors = []
    if trace.plan["prorates_unknown_age"]:
        unknown = trace.local(role, cell["sex"], cell["subgroup"], "age_start < 0")
        known = total(trace.local(role, cell["sex"], cell["subgroup"], "age_start >= 0"))
        if total(unknown) and known:
            factors.append(1 + total(unknown) / known)
            arithmetic = f"1 + {n(total(unknown))} of unknown age / {n(known)} of known age"
            steps.append(
                Working("proration", "Proration", factors[-1], arithmetic, trace.cite(unknown))
            )
    if (
        total(found)
        and abs((rest := value / total(found) / (factors[0] if factors else 1)) - 1) > 1e-9
    ):
        factors.append(rest)
        steps.append(
            Working(
                "regrouping",
                "Taken for this cohort",
                rest,
                remark=_regrouping(trace, census, found),
            )
        )
    if not factors:
        return [Working(name, label, value, inputs=steps[0].inputs)]
    return [*steps, Working(name, label, value, " x ".join(map(n, [total(found), *factors])))]


def _regrouping(trace: Tracer, census: str, found: list[Row]) -> str:
    remarks = []
    if trace.plan["correct_censuses"]:
        subgroup = trace.cell["subgroup"] if trace.plan["nation_by_subgroup"] else "all"
        remarks += [
            f"Consistency factor from age {row['age_start']}: {n(row['final_factor'])}."
            for row in trace.stored("consistency_factors", "sex", subgroup=subgroup)
            if any(
                row["age_start"] <= fact["age_start"] <= (row["age_end"] or 999) for fact in found
            )
        ]
    how = {
        "interpolated": "by a monotone cubic through the cumulative count",
        "split": "in proportion to the other census's survivors",
    }
    for part in trace.planned("ages", census=census, cohort=trace.cell["age_start"]):
        width = part["age_end"] + 1 - part["age_start"]
        if part["upper_part"] - part["lower_part"] < 1:
            lower, upper = (
                part["age_start"] + width * part[f"{end}_part"] for end in ("lower", "upper")
            )
            remarks.append(
                f"Exact ages {lower:g} to {upper:g} of {part['age_start']}-{part['age_end']}, "
                f"{how[trace.plan['regrouping']]}."
            )
    return " ".join(remarks)


def _child_woman(trace: Tracer) -> Iterator[Working]:
    cell, row, cohort = trace.cell, trace.of_cell("child_woman_migration"), trace.cohort
    first, last = int(cohort["mothers_from"]), int(cohort["mothers_to"])
    women = trace.local(
        "population_end", "female", cell["subgroup"], f"age_start between {first} and {last}"
    )
    yield Working("women", f"Women aged {first}-{last}", row["women"], inputs=trace.cite(women))
    moved = [
        n(mother["preliminary_net_migration"])
        for mother in trace.stored("preliminary_migration", "area", "subgroup", sex="female")
        if first <= mother["age_start"] <= last
    ]
    yield Working(
        "women_net_migration", "Their net migration", row["women_net_migration"], " + ".join(moved)
    )
    count = n(cell["enumerated_population"])
    yield _preliminary(
        trace,
        f"{n(row['child_share'])} x {count} / {n(row['women'])} x {n(row['women_net_migration'])}",
    )
    yield Working(
        "expected_population",
        "Expected",
        cell["expected_population"],
        f"{count} - {n(cell['preliminary_net_migration'])}",
    )


def _birthplaces(trace: Tracer) -> Iterator[Working]:
    cell, balance = trace.cell, trace.of_cell("birthplace_balances")
    here = trace.stored("birthplace_migration", *CELL)
    at_home = [row for row in here if row["birthplace"] == cell["area"]]
    uses_home = trace.plan["by_age"] and any(
        row["base_population"] + row["enumerated_population"] for row in at_home
    )
    away = trace.stored("birthplace_migration", *CELL[1:], birthplace=cell["area"])
    natives = at_home if uses_home else [row for row in away if row["area"] != cell["area"]]
    for row in [row for row in here if row not in at_home] + natives:
        yield from survival_steps(
            trace, row["birthplace"] if trace.plan["rates_by_birthplace"] else "all"
        )
        base, rate, count = (
            n(row[key]) for key in ("base_population", "survival_rate", "enumerated_population")
        )
        forward, reverse = row["forward_net_migration"], row["reverse_net_migration"]
        value, arithmetic = {
            "forward": (forward, f"{count} - {base} x {rate}"),
            "reverse": (reverse, f"{count} / {rate} - {base}"),
            "average": (
                (forward + reverse) / 2,
                f"(({count} - {base} x {rate}) + ({count} / {rate} - {base})) / 2",
            ),
        }[trace.plan["direction"]]
        cited = [
            fact
            for census in ("start", "end")
            for fact in trace.facts(
                f"population_{census}",
                cell["sex"],
                cell["subgroup"],
                [row["area"]],
                trace.cohort_ages(census),
            )
            if fact["birthplace"] == row["birthplace"]
        ]
        label = f"Born in {row['birthplace']}, living in {row['area']}"
        yield Working("birthplace_migration", label, value, arithmetic, trace.cite(cited))
    gain, loss = balance["net_in_migration"], balance["net_out_migration"]
    yield Working("net_in_migration", "Net in-migration", gain, "the sum for those born elsewhere")
    yield Working(
        "net_out_migration",
        "Net out-migration",
        loss,
        "the natives' loss at home" if uses_home else "the natives' gain elsewhere",
    )
    yield _preliminary(trace, f"{n(gain)} - {n(loss)}")
    yield Working(
        "expected_population",
        "Expected",
        cell["expected_population"],
        f"{n(cell['enumerated_population'])} - {n(balance['forward_net_migration'])}",
    )


def _control(trace: Tracer) -> Row:
    return {
        key: trace.cell[key] if trace.plan[f"control_by_{key}"] else "all"
        for key in ("sex", "subgroup")
    }


def _control_total(trace: Tracer) -> Iterator[Working]:
    keys = _control(trace)
    (totals,) = trace.stored("control_totals", "area", **keys)
    if totals["vital_net_migration"] is None:
        return
    labels = {
        "population_start": "All ages, first census",
        "population_end": "All ages, second census",
    }
    for role in ("population_start", "population_end", "births", "deaths", "natural_increase"):
        if trace.plan[f"{role}_dataset"] is not None:
            found = trace.local(role, **keys)
            found = found if role in labels else trace.in_interval(found, of_cohort=False)
            label = labels.get(role, role.replace("_", " ").capitalize())
            corrected = (
                "After the consistency factors."
                if role in labels and trace.plan["correct_censuses"]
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
        arithmetic + _rounded(trace),
    )


def _adjustment(trace: Tracer) -> Iterator[Working]:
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
        f"{n(preliminary)} + {n(factor)} x {n(weight.value)}{_rounded(trace)}",
    )
    if abs(left_over := adjusted - (preliminary + factor * (weight.value or 0))) > 0.500001:
        step.remark = f"As one of the largest cells it {'gains' if left_over > 0 else 'loses'} one person, to meet the total."
    yield step


def _weight(trace: Tracer, rule: str) -> Working:
    cell = trace.cell
    base, count = cell["base_population"] or 0, cell["enumerated_population"]
    if rule == "profile":
        keys = {
            key: cell[key] if trace.plan[f"adjustment_by_{key}"] else "all"
            for key in ("sex", "subgroup")
        }
        found = trace.in_interval(trace.facts("adjustment_profile", **keys), of_cohort=True)
        return Working("weight", "This cell's weight", total(found), inputs=trace.cite(found))
    if rule == "deaths":
        moved = trace.stored("areas", "area")[0]["life_table"]
        (rates,) = trace.stored(
            "life_table_rates", "sex", "subgroup", "age_start", life_table=moved
        )
        born = trace.of_cell("cohorts")["births"] or 0
        parts = [(born, rates["survival_from_birth"]), (base - born, rates["survival_from_census"])]
        parts = [(people, rate) for people, rate in parts if people]
        arithmetic = " + ".join(f"{n(people)} x (1 - {n(rate)})" for people, rate in parts)
        remark = f"Survival is by the life table of {moved}."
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
        "population": count if trace.plan["population_weight"] == "end" else base,
        "population_end": count,
        "base": base,
        "translate": float(base + count > 0),
    }
    return Working("weight", "This cell's weight", weights.get(rule, 1))


def _by_vital_statistics(cell: Row) -> Iterator[Working]:
    moved = cell["adjusted_net_migration"]
    yield Working(
        "expected_population",
        "Expected",
        cell["expected_population"],
        f"{n(cell['enumerated_population'])} - {n(moved)}",
    )
    yield Working("adjusted_net_migration", "Net migration", moved, "the control total")


def _rate(cell: Row) -> Working:
    base, count = n(cell["base_population"]), n(cell["enumerated_population"])
    denominators = {
        "expected": n(cell["expected_population"]),
        "end": count,
        "start": base,
        "mean": f"(({base} + {count}) / 2)",
    }
    arithmetic = f"{n(cell['rate_per'])} x {n(cell['adjusted_net_migration'])} / {denominators[cell['rate_base']]}"
    return Working(
        "net_migration_rate",
        f"Rate per {n(cell['rate_per'])}",
        cell["net_migration_rate"],
        arithmetic,
    )


def _rounded(trace: Tracer) -> str:
    return ", rounded" if trace.plan["rounding"] == "whole" else ""
