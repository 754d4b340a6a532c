"""Explains a cohort's births and census counts."""

from collections.abc import Iterator

from netmig.audit.explaining.tracing import Tracer, total
from netmig.audit.explaining.working import Working
from netmig.formatting import number as n
from netmig.warehouse.connection import Row


def base_steps(trace: Tracer) -> Iterator[Working]:
    """The steps to the cell's base."""
    cell, base_from = trace.cell, trace.cohort["base_from"]
    if base_from in ("census", "totals"):
        yield from counted_steps(
            trace, "start", "base_population", "Base (first census)", cell["base_population"]
        )
    elif base_from == "births":
        yield _births(trace, "base_population", "Base (births)", cell["base_population"])
    else:
        births = trace.of_cell("cohorts")["births"]
        counted = cell["base_population"] - births
        yield _births(trace, "cohort_births", "Born in the interval", births)
        yield from counted_steps(trace, "start", "first_census", "At the first census", counted)
        yield Working(
            "base_population", "Base", cell["base_population"], f"{n(births)} + {n(counted)}"
        )


def _births(trace: Tracer, name: str, label: str, value: float) -> Working:
    cell, ratio = trace.cell, trace.plan.asked.sex_ratio_at_birth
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
        basis = f"as are {n(young[0])} of the {n(young[1])} children under 5 at both censuses"
        basis = basis if young[1] else "by all ages or else evenly, as there are no young children"
        step.remark += f"{n(factors[-1])} are {cell['subgroup']}, {basis}."
    step.arithmetic = " x ".join(map(n, [total(found), *factors])) if factors else ""
    return step


def counted_steps(trace: Tracer, census: str, name: str, label: str, value: float) -> list[Working]:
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
    if trace.plan.prorates_unknown_age:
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
    if trace.plan.asked.correct_censuses:
        subgroup = trace.cell["subgroup"] if trace.plan.nation_by_subgroup else "all"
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
                f"{how[trace.plan.regrouping]}."
            )
    return " ".join(remarks)
