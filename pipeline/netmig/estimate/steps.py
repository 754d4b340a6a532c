"""The steps and checks of an estimate, in order.

An option chooses the variant of a step, or leaves it out.
A step's SQL is sql/estimate/STAGE/STEP.sql, or sql/estimate/STAGE/STEP/VARIANT.sql.
"""

from typing import get_args

from netmig.estimate import areas, births, deaths, intervals, projection
from netmig.estimate.checks import Check, Severity, Stage
from netmig.estimate.plan.planning import Plan
from netmig.estimate.step import Step, macro, same, table, view

_MACROS = (
    *("facts_of", "areas_of", "join_flags", "sorted_flags", "label_or_all", "round_people"),
    *("in_direction", "edge_slope", "count_below", "log_cubic", "rate_denominator"),
    *("is_nobody", "survivors_of"),
    *("migration_rate", "deaths_expected"),
)


def steps_for(plan: Plan) -> list[Step]:
    """The steps that a plan calls for."""
    return [step for step in _stages(plan) if isinstance(step, Step)]


def checks_for(plan: Plan) -> list[Check]:
    """The checks that apply, by severity and then by stage: causes come before their effects."""
    checks = [check for check in _stages(plan) if isinstance(check, Check)]
    return sorted(checks, key=lambda check: get_args(Severity).index(check.severity))


def _stages(plan: Plan) -> Stage:
    stages = (
        _macros,
        areas.stage,
        _events,
        _nation,
        _life_tables,
        _censuses,
        _cohorts,
        _rates,
        deaths.stage,
        _migration,
        _adjustment,
        areas.apportioning,
        intervals.stage,
        _results,
        projection.stage,
    )
    for stage in stages:
        yield from stage(plan)


def _macros(plan: Plan) -> Stage:
    yield from map(macro, _MACROS)


def _events(plan: Plan) -> Stage:
    if plan.events.event_files:
        yield Check("unusual_years", "warning")


def _nation(plan: Plan) -> Stage:
    if plan.nation.nation == "components":
        yield Check("nation_conserved", "refusal")
    if plan.immigration.immigration == "by_profile":
        yield view("immigration/profile_weights")
        yield table("immigration/immigration_shares")
    if plan.immigration.splits_immigration_by_subgroup:
        yield table("immigration/immigration_subgroups")
    if plan.immigration.immigration:
        yield table("immigration/cohort_immigration", plan.immigration.immigration)
        yield Check("immigration_conserved", "refusal")


def _life_tables(plan: Plan) -> Stage:
    if plan.uses("life_table"):
        yield view("life_tables/life_table_groups")
        yield table("life_tables/life_table_years")
        yield table("life_tables/life_table_rates")


def _censuses(plan: Plan) -> Stage:
    revisions = {
        "national_borrowed": plan.components.borrowings,
        "national_scaled": plan.uses("complete_counts_start") or plan.uses("complete_counts_end"),
        "prorated_counts": plan.censuses.prorates_unknown_age,
        "corrected_counts": plan.design.method.correct_censuses and plan.design.by_age,
    }

    def revision(name: str, of: str) -> Step:
        return view(f"censuses/{name}") if revisions[name] else same(name, of)

    yield view("censuses/national_reported")
    yield revision("national_borrowed", of="national_reported")
    yield revision("national_scaled", of="national_borrowed")
    yield view("censuses/reported_counts")
    yield revision("prorated_counts", of="reported_counts")
    if plan.censuses.consistency_open_age:
        yield table("censuses/consistency_factors")
    yield revision("corrected_counts", of="prorated_counts")
    if any(revisions.values()):
        yield table("censuses/revised_counts")
    yield same("census_counts", "revised_counts" if any(revisions.values()) else "reported_counts")
    yield table("censuses/control_totals")
    if revisions["prorated_counts"]:
        yield Check("ages_known", "refusal")
    if revisions["corrected_counts"]:
        yield Check("consistency_defined", "refusal")
    else:
        yield Check("files_conserved", "blocking")


def _cohorts(plan: Plan) -> Stage:
    yield table("cohorts/age_groups")
    if not plan.design.uses_survival:
        yield table("cohorts/cohorts", "totals")
        return
    yield view("rates/supplied_rates")
    yield view("cohorts/whole_groups")
    if plan.cohorts.regrouping == "nested":
        yield same("census_terms", "whole_groups")
    else:
        yield table("cohorts/regrouping_shares", plan.cohorts.regrouping)
        yield view("cohorts/census_terms")
    yield from births.stage(plan)
    yield view("cohorts/cohort_terms")
    yield table("cohorts/cohorts", "by_age")
    yield Check("people_conserved", "blocking")
    yield Check("cohorts_without_base", "warning")
    if plan.cohorts.regrouping == "split":
        yield Check("split_evenly", "warning")


def _rates(plan: Plan) -> Stage:
    if not plan.design.uses_survival:
        return
    if plan.uses("life_table"):
        yield view("life_tables/cell_life_table_rates")
    if plan.nation.rates == "census" or plan.deaths.removes_coverage:
        of_areas = plan.nation.nation == "areas" and not plan.design.by_birthplace
        yield view("rates/national_cohorts", "of_areas" if of_areas else "of_components")
    yield table("rates/national_survival_rates", plan.nation.rates)
    own = "life_table" if plan.nation.rates == "life_table" else None
    if own := "regional_mortality" if plan.design.method.regional_mortality else own:
        yield table("rates/area_survival_rates", own)
    yield view("rates/rated_cells", "own" if own else "national")
    if plan.pools_subgroup:
        yield table("rates/area_compositions")
        yield Check("all_races_rates", "warning")
    if plan.uses("survival_rates"):
        yield Check("rates_between_parts", "warning")
    if plan.rests_on_national_rates:
        yield Check("rates_usable", "refusal")
        yield Check("implausible_rates", "warning")


def _migration(plan: Plan) -> Stage:
    method = plan.design.variant
    if plan.design.by_birthplace:
        method = "by_birthplace"
        yield table("migration/birthplace_migration")
        yield table("migration/birthplace_balances")
    if plan.design.children == "child_woman":
        yield view("migration/women_migration", method)
        yield table("migration/child_woman_migration")
    yield table("migration/expected_population", method)
    yield table("migration/preliminary_migration", method)
    yield Check("cells_complete", "blocking")


def _adjustment(plan: Plan) -> Stage:
    adjustment = plan.controls.adjustment
    if adjustment == "none":
        yield table("adjustment/adjusted_migration", "none")
        return
    yield view("adjustment/controlled_cells")
    yield view("adjustment/weighted_cells", adjustment)
    yield table("adjustment/adjustment_factors")
    yield view("adjustment/shared_cells")
    is_rounded = plan.design.method.rounding == "whole"
    yield table("adjustment/adjusted_migration", "whole" if is_rounded else "exact")
    if adjustment in ("profile", "deaths"):
        yield Check("weights_known", "refusal")
    if adjustment == "pro_rata":
        yield Check("pro_rata_defined", "refusal")
    yield Check("totals_met", "blocking")
    yield Check("large_factors", "warning")
    yield Check("fallbacks", "warning")


def _results(plan: Plan) -> Stage:
    yield table("rates/judged_rates")
    yield view("results/area_flags")
    yield table("results/migration_rates")
    yield Check("outflow_exceeds_base", "warning")
    yield Check("small_bases", "warning")
