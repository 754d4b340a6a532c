"""Explains the nation's counts and immigration, from which a census survival rate comes."""

from collections import defaultdict
from collections.abc import Iterator

from netmig.audit.explaining.counts import NOT_STORED, sex_share
from netmig.audit.explaining.tracing import Tracer, total
from netmig.audit.explaining.working import Working, sum_of_products
from netmig.formatting import number as n
from netmig.warehouse.connection import Row


def national_steps(trace: Tracer, nation: Row, subgroup: str, birthplace: str) -> Iterator[Working]:
    """The steps to a row of the national rates' counts."""
    birthplaces = {row["birthplace"] for row in trace.plan.tables["natives"]}
    if birthplace != "all" and not birthplaces:
        merged = trace.planned("birthplaces", area=birthplace)
        birthplaces = {birthplace, *(row["member"] for row in merged)}
    for census, name, label in (
        ("start", "base_population", "Nation's base"),
        ("end", "enumerated_population", "Nation, second census"),
    ):
        found, parts = _counted(trace, census, subgroup, birthplaces)
        if census == "start" and trace.cohort["base_from"] != "census":
            born, parts["born in the interval"] = _born(trace, subgroup, birthplace)
            found += born
        step = Working(f"national_{name}", label, nation[name], inputs=trace.cite(found))
        parts = {what: people for what, people in parts.items() if people != 0}
        if None in parts.values():
            step.remark = f"These counts were shared out. {NOT_STORED}"
        elif len(parts) > 1 or abs(sum(filter(None, parts.values())) - total(found)) > 1e-6:
            step.arithmetic = " + ".join(map(n, parts.values()))
            step.remark = f"The people {', then those '.join(parts)}."
        yield step
    if nation["net_immigration"] is not None:
        yield immigration_step(trace, nation["net_immigration"], subgroup)


def _counted(
    trace: Tracer, census: str, subgroup: str, birthplaces: set[str]
) -> tuple[list[Row], dict[str, float | None]]:
    """One census's facts for the cohort, and the people whom the run took from them."""
    sex, cohort = trace.cell["sex"], trace.cell["age_start"]
    is_national = trace.plan.nation == "components"
    role = f"{'national' if is_national else 'population'}_{census}"
    found = trace.facts(
        role, sex, subgroup, where=f"({trace.cohort_ages(census)} or age_start is null)"
    )
    found = [fact for fact in found if not birthplaces or fact["birthplace"] in birthplaces]
    planned = trace.planned("ages", census=census, cohort=cohort)
    whole = {row["age_start"] for row in planned if row["upper_part"] - row["lower_part"] == 1}
    keys = {"census": census, "is_national": is_national, "sex": sex, "subgroup": subgroup}
    # Stored counts tell birthplaces apart only where the rates do.
    places = {"birthplace": sorted(birthplaces)} if trace.plan.rates_by_birthplace else {}
    parts: dict[str, float | None] = {}
    if trace.has("revised_counts"):
        parts["counted, as revised (see the assumptions)"] = trace.summed(
            "revised_counts", "population", age_start=sorted(whole), **keys, **places
        )
    else:
        parts["counted"] = total([fact for fact in found if fact["age_start"] in whole])
    if len(whole) < len(planned):
        parts["taken from age groups that the cohort cuts"] = (
            trace.summed("regrouping_shares", "population * share", cohort=cohort, **keys, **places)
            if trace.has("regrouping_shares")
            else None
        )
    return found, parts


def _born(trace: Tracer, subgroup: str, birthplace: str) -> tuple[list[Row], float | None]:
    cell, is_national = trace.cell, trace.plan.nation == "components"
    areas = None
    if birthplace != "all":
        areas = [birthplace, *(row["member"] for row in trace.planned("members", area=birthplace))]
    elif not is_national and "birth_completeness" in trace.plan.datasets:
        # Each area's births have a share of their own.
        areas = [row["member"] for row in trace.stored("area_members")]
    role = "national_births" if is_national else "births"
    found = trace.in_interval(trace.facts(role, cell["sex"], subgroup, areas), of_cohort=True)
    if not is_national:
        place = {} if birthplace == "all" else {"area": birthplace}
        keys = {key: cell[key] for key in ("sex", "subgroup", "age_start")}
        return found, trace.summed("cohorts", "births", **keys, **place)
    stored = trace.stored("birth_shares", is_national=True, subgroup=subgroup)
    born = 0.0
    for fact in found:
        people = total([fact]) * (sex_share(trace, fact) or [1])[0]
        if subgroup != "all" and fact["subgroup"] == "all":
            if not stored:
                return found, None
            people *= stored[0]["share"]
        born += people
    return found, born


def immigration_step(trace: Tracer, value: float, subgroup: str) -> Working:
    """The nation's net immigration into the cell's cohort, in one subgroup or all."""
    sex, cohort = trace.cell["sex"], trace.cell["age_start"]
    step = Working("net_immigration", "Nation's net immigration", value)
    found = trace.facts("immigration", sex, subgroup)
    aged = any(fact["age_start"] is not None for fact in found)
    found = trace.in_interval(found, of_cohort=aged)
    step.inputs = trace.cite(found)
    split = []
    if trace.plan.splits_immigration_by_subgroup and subgroup != "all":
        stored = trace.stored("immigration_subgroups", "sex", "age_start", subgroup=subgroup)
        split = [row["share"] for row in stored]
        step.arithmetic = sum_of_products({tuple(split): total(found)})
        step.remark = f"The last factor is the share of the nation's cohort that is {subgroup}."
    if trace.plan.immigration != "by_profile":
        return step
    step.inputs += trace.cite(trace.facts("immigration_profile", "all", "all"))
    spread = "Each total's share is that of the profile's weight which ages into this cell."
    step.remark = f"{spread} {step.remark}".strip()
    if not trace.has("immigration_shares"):
        step.remark += f" {NOT_STORED}"
    shares: dict[tuple[str, float], float] = defaultdict(float)
    for row in trace.stored("immigration_shares", age_start=cohort):
        if sex in ("all", row["sex"]) and (split or subgroup in ("all", row["subgroup"])):
            given = f"{row['given_sex']} {row['given_subgroup']} {row['period_start']}"
            shares[given, row["net_immigration"]] += row["share"] or 0
    terms: dict[tuple[float, ...], float] = defaultdict(float)
    for (_, people), share in shares.items():
        terms[share, *split] += people
    step.arithmetic = sum_of_products(terms)
    return step
