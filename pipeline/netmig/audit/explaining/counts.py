"""Explains a cohort's births and census counts.

Every factor is read from what the run stored, or from its facts. None is worked back from the
result, so a line that does not balance shows a step that is wrong.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial

from netmig.ages import age_label
from netmig.audit.explaining.tracing import Tracer, total
from netmig.audit.explaining.working import Working, sum_of_products
from netmig.formatting import number as n
from netmig.warehouse.connection import Row

NOT_STORED = "This run is of the first schema, which did not store the share."
_RULES = {
    "cubic": "by a monotone cubic through the cumulative count",
    "survivors": "in proportion to the other census's survivors",
    "width": "evenly by age, for want of survivors or a survival rate to split it by",
    "young_children": "as are the children under 5 at both censuses together",
    "everyone": "as are the people of all ages, since there are no young children",
    "evenly": "an even share, since there are no people",
}


def base_steps(trace: Tracer) -> Iterator[Working]:
    """The steps to the cell's base."""
    cell, base_from = trace.cell, trace.cohort["base_from"]
    if base_from in ("census", "totals"):
        yield from counted_steps(
            trace, "start", "base_population", "Base (first census)", cell["base_population"]
        )
    elif base_from == "births":
        yield from completeness_steps(trace, cell["sex"], cell["subgroup"])
        yield _births(trace, "base_population", "Base (births)", cell["base_population"])
    else:
        births = trace.of_cell("cohorts")["births"]
        counted = cell["base_population"] - births
        yield from completeness_steps(trace, cell["sex"], cell["subgroup"])
        yield _births(trace, "cohort_births", "Born in the interval", births)
        yield from counted_steps(trace, "start", "first_census", "At the first census", counted)
        yield Working(
            "base_population", "Base", cell["base_population"], f"{n(births)} + {n(counted)}"
        )


def completeness_steps(trace: Tracer, sex: str, subgroup: str) -> Iterator[Working]:
    """Each figure of birth_completeness that the area's births of a class were divided by."""
    if "birth_completeness" not in trace.plan.datasets:
        return
    born = {(f["area"], f["sex"], f["subgroup"]) for f in trace.local("births", sex, subgroup)}
    taken = {
        (row["table_area"], row["table_sex"], row["table_subgroup"])
        for row in trace.planned("area_completeness")
        if (row["member"], row["sex"], row["subgroup"]) in born
    }
    for fact in trace.facts("birth_completeness", "all", "all", {key[0] for key in taken}):
        if (fact["area"], fact["sex"], fact["subgroup"]) in taken:
            yield Working(
                "completeness", "Births registered", fact["value"], "", trace.cite([fact])
            )


def sex_share(trace: Tracer, fact: Row) -> list[float]:
    """The share of some births that is the cell's sex, if they had to be split."""
    sex, ratio = trace.cell["sex"], trace.plan.asked.sex_ratio_at_birth
    if sex == "all" or fact["sex"] != "all":
        return []
    return [(ratio if sex == "male" else 1) / (1 + ratio)]


def _births(trace: Tracer, name: str, label: str, value: float) -> Working:
    cell, ratio = trace.cell, trace.plan.asked.sex_ratio_at_birth
    found = trace.in_interval(trace.local("births", cell["sex"], cell["subgroup"]), of_cohort=True)
    stored = trace.stored("birth_shares", "area", "subgroup", is_national=False)
    step = Working(name, label, value, inputs=trace.cite(found))
    if "births_subgroup_assumed" in cell["flags"] and not stored:
        step.remark = f"Split among the subgroups as young children are. {NOT_STORED}"
        return step
    terms: dict[tuple[float, ...], float] = defaultdict(float)
    remarks = []
    for fact in found:
        factors = sex_share(trace, fact)
        if factors:
            remarks.append(f"{n(factors[0])} are {cell['sex']}, at {ratio:g} boys to each girl.")
        if stored and fact["subgroup"] == "all":
            factors.append(stored[0]["share"])
            rule = _RULES[stored[0]["share_rule"]]
            remarks.append(f"{n(factors[-1])} are {cell['subgroup']}, {rule}.")
        terms[tuple(factors)] += total([fact])
    step.arithmetic = sum_of_products(terms) if any(terms) else ""
    step.remark = " ".join(dict.fromkeys(remarks))
    return step


def counted_steps(trace: Tracer, census: str, name: str, label: str, value: float) -> list[Working]:
    """A cohort's count in one census, and what was done to it on the way."""
    cell = trace.cell
    found = trace.local(
        f"population_{census}", cell["sex"], cell["subgroup"], trace.cohort_ages(census)
    )
    return revised_steps(
        trace, census, found, Working(name, label, value), cohorts=[cell["age_start"]]
    )


def revised_steps(
    trace: Tracer, census: str, found: list[Row], result: Working, *, cohorts: list[int]
) -> list[Working]:
    """The steps from some census facts to `result`, which is their sum once they are revised.

    With `cohorts`, only the parts of the facts that are in those count.
    """
    kinds: list[Callable[[Tracer, str, Row], Working]] = [_proration, _consistency]
    kinds += [partial(_regrouping, cohorts=cohorts)] if cohorts else []
    factors: dict[object, Working] = {}
    terms: dict[tuple[float, ...], float] = defaultdict(float)
    for fact in found:
        own = []
        for kind in kinds:
            age = None if kind is _proration else fact["age_start"]
            key = (kind, fact["birthplace"], fact["sex"], age)
            factors[key] = factors.get(key) or kind(trace, census, fact)
            own.append(factors[key].value)
        terms[tuple(factor for factor in own if factor not in (1, None))] += total([fact])
    shown = {(step.label, step.value): step for step in factors.values() if step.value != 1}
    if not shown:
        result.inputs = trace.cite(found)
        return [result]
    if any(step.value is None for step in shown.values()):
        result.remark = "The reported count, regrouped."
    else:
        result.arithmetic = sum_of_products(terms)
    label = f"Reported, {'first' if census == 'start' else 'second'} census"
    reported = Working(f"reported_{census}", label, total(found), inputs=trace.cite(found))
    return [reported, *shown.values(), result]


def _proration(trace: Tracer, census: str, fact: Row) -> Working:
    step = Working("proration", "Proration", 1)
    if not trace.plan.prorates_unknown_age:
        return step
    own = [
        other
        for other in trace.local(f"population_{census}", fact["sex"], trace.cell["subgroup"])
        if other["birthplace"] == fact["birthplace"]
    ]
    unknown = [other for other in own if other["age_start"] < 0]
    if known := total([other for other in own if other["age_start"] >= 0]):
        step.value = 1 + total(unknown) / known
        step.arithmetic = f"1 + {n(total(unknown))} of unknown age / {n(known)} of known age"
        step.inputs = trace.cite(unknown)
    return step


def _consistency(trace: Tracer, census: str, fact: Row) -> Working:
    if trace.plan.asked.correct_censuses and trace.plan.by_age:
        subgroup = trace.cell["subgroup"] if trace.plan.nation_by_subgroup else "all"
        for row in trace.stored("consistency_factors", sex=fact["sex"], subgroup=subgroup):
            if row["age_start"] <= fact["age_start"] <= (row["age_end"] or 999):
                label = f"Consistency factor, {age_label(row['age_start'], row['age_end'])}"
                return Working("final_factor", label, row["final_factor"])
    return Working("final_factor", "Consistency factor", 1)


def _regrouping(trace: Tracer, census: str, fact: Row, cohorts: list[int]) -> Working:
    step = Working("regrouping", f"Share of {age_label(fact['age_start'], fact['age_end'])}", 1)
    ages = {key: fact[key] for key in ("age_start", "age_end")}
    parts = [
        row for row in trace.planned("ages", census=census, **ages) if row["cohort"] in cohorts
    ]
    if not parts or (parts[0]["lower_part"], parts[-1]["upper_part"]) == (0, 1):
        return step
    keys = {key: fact[key] for key in ("birthplace", "sex", "age_start")}
    found = trace.stored(
        "regrouping_shares", "area", "subgroup", census=census, is_national=False, **keys
    )
    stored = [row for row in found if row["cohort"] in cohorts]
    width = fact["age_end"] + 1 - fact["age_start"]
    lower = fact["age_start"] + width * parts[0]["lower_part"]
    upper = fact["age_start"] + width * parts[-1]["upper_part"]
    how = f", {_RULES[stored[0]['share_rule']]}." if stored else f". {NOT_STORED}"
    whose = "this cohort" if len(cohorts) == 1 else "these cohorts"
    step.value = sum(row["share"] for row in stored) if stored else None
    step.remark = f"Exact ages {lower:g} to {upper:g} are in {whose}{how}"
    return step
