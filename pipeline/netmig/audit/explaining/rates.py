"""Explains where a cell's survival rate came from."""

from collections.abc import Iterator

from netmig.audit.explaining.nation import national_steps
from netmig.audit.explaining.tracing import Tracer
from netmig.audit.explaining.working import Citation, Working
from netmig.formatting import number as n
from netmig.warehouse.connection import Row


def survival_steps(
    trace: Tracer, birthplace: str = "all", name: str = "survival_rate"
) -> Iterator[Working]:
    """The steps to the cell's rate, or to that of one birthplace in it."""
    cell, plan = trace.cell, trace.plan
    if plan.rates == "life_table":
        yield from _life_table(trace, _own_table(trace), "survival_rate", cell["survival_rate"])
        return
    found = trace.stored(
        "national_survival_rates", "sex", "subgroup", "age_start", birthplace=birthplace
    )
    if not found:
        return
    (nation,) = found
    (rated,) = trace.planned("classes", sex=cell["sex"], subgroup=cell["subgroup"])
    name = "national_survival_rate" if plan.asked.regional_mortality else name
    label = (
        "National survival rate" if birthplace == "all" else f"Survival rate, born in {birthplace}"
    )
    if plan.rates == "supplied":
        supplied = [
            fact
            for fact in trace.facts("survival_rates", rated["rate_sex"], rated["rate_subgroup"])
            if (
                fact["birthplace"],
                fact["sex"],
                fact["subgroup"],
                fact["age_start"] or 0,
                fact["age_end"],
            )
            == (
                birthplace,
                rated["rate_sex"],
                rated["rate_subgroup"],
                cell["age_start"],
                cell["age_end"],
            )
        ]
        yield Working(name, label, nation["survival_rate"], inputs=trace.cite(supplied))
    else:
        yield from national_steps(trace, nation, rated["rate_subgroup"], birthplace)
        arrived = nation["net_immigration"]
        stayed = n(nation["enumerated_population"])
        stayed = stayed if arrived is None else f"({stayed} - {n(arrived)})"
        step = Working(name, label, nation["survival_rate"])
        if nation["base_population"]:
            step.arithmetic = f"{stayed} / {n(nation['base_population'])}"
        else:
            step.remark = "The nation had nobody in this cohort."
        yield step
    if plan.asked.regional_mortality:
        own = trace.of_cell("area_survival_rates")
        yield from _life_table(trace, _own_table(trace), "life_table_rate", own["life_table_rate"])
        yield from _life_table(
            trace, "nation", "national_life_table_rate", own["national_life_table_rate"]
        )
        ratio = f"{n(own['life_table_rate'])} / {n(own['national_life_table_rate'])}"
        arithmetic = f"{n(nation['survival_rate'])} x {ratio}"
        yield Working("survival_rate", "Survival rate", cell["survival_rate"], arithmetic)


def life_table_steps(trace: Tracer, name: str, value: float | None) -> Iterator[Working]:
    """The steps to the cell's rate by its area's life table."""
    return _life_table(trace, _own_table(trace), name, value)


def _own_table(trace: Tracer) -> str:
    return str(trace.stored("areas", "area")[0]["life_table"])


def _life_table(trace: Tracer, table: str, name: str, value: float | None) -> Iterator[Working]:
    cell = trace.cell
    label = "Nation's life-table rate" if table == "nation" else f"Life-table rate of {table}"
    years = {
        row["exact_age"]: row["years_above"]
        for row in trace.stored("life_table_years", "sex", "subgroup", life_table=table)
    }
    spans = {row["part"]: row for row in trace.planned("life_spans", cohort=cell["age_start"])}
    cited: list[Citation] = []
    taken = trace.planned(
        "life_classes", life_table=table, sex=cell["sex"], subgroup=cell["subgroup"]
    )
    facts = [
        fact
        for fact in trace.facts("life_table", "all", "all", [table])
        if (fact["sex"], fact["subgroup"]) in {(r["table_sex"], r["table_subgroup"]) for r in taken}
    ]
    if not years:
        cited = trace.cite([fact for fact in facts if fact["age_start"] == cell["age_start"]])
        yield Working(name, label, value, inputs=cited)
        return
    ends = [span[end] for span in spans.values() for end in ("lower_age", "upper_age")]
    if value is None or any(years.get(age) is None for age in ends if age is not None):
        yield Working(name, label, value, remark="The life table does not reach all these ages.")
        return
    lived = {}
    for part, span in spans.items():
        lower, upper = span["lower_age"], span["upper_age"]
        lived[part] = years[lower] - (0 if upper is None else years[upper])
        # Person-years from qx or mx rest on every younger age too.
        used = [
            fact
            for fact in facts
            if fact["measure"] != "lx"
            and fact["age_start"] < (upper or 999)
            and (fact["measure"] != "Lx" or fact["age_end"] is None or fact["age_end"] + 1 > lower)
        ]
        ages = f"{lower:g} and over" if upper is None else f"{lower:g} to {upper:g}"
        remark = _how_lived(trace, used, facts)
        yield Working(
            "person_years",
            f"Years lived at ages {ages}",
            lived[part],
            inputs=trace.cite(used),
            remark=remark,
        )
    parts = []
    if "born" in spans:
        parts.append(
            f"{n(lived['born'])} / {spans['born']['upper_age'] - spans['born']['lower_age']:g}"
        )
    if "after" in spans:
        parts.append(f"{n(lived['after'])} / {n(lived['before'])}")
    if len(parts) == 2:
        born, base = trace.of_cell("cohorts")["births"], cell["base_population"]
        mean = f"({n(born)} x {parts[0]} + {n(base - born)} x {parts[1]}) / {n(base)}"
        parts = [mean if base else parts[1]]
    yield Working(name, label, value, parts[0])


def _how_lived(trace: Tracer, used: list[Row], table: list[Row]) -> str:
    """How some person-years follow from the figures that are cited for them."""
    measures = {fact["measure"] for fact in used}
    has_radix = any(fact["measure"] == "lx" for fact in table)
    has_radix = has_radix or any(row["radix"] for row in trace.planned("radixes"))
    remarks = []
    if "Lx" not in measures:
        remarks.append(f"For each birth, in the table built from {' and '.join(sorted(measures))}.")
    elif has_radix:
        remarks.append("For each birth: over the table's radix.")
    if len({fact["sex"] for fact in used}) > 1:
        remarks.append("The sexes' tables are mixed by the sex ratio at birth.")
    return " ".join(remarks)
