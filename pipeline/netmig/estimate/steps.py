"""The steps of an estimate, in order. An option chooses the variant of a step, or leaves it out.

A step's SQL is sql/estimate/STAGE/STEP.sql, or sql/estimate/STAGE/STEP/VARIANT.sql.
"""

from collections.abc import Iterator

from netmig.estimate.plan.model import Plan
from netmig.estimate.projection import projection_steps
from netmig.estimate.step import Step, macro, same, table, view

_MACROS = (
    *("facts_of", "areas_of", "join_flags", "sorted_flags", "label_or_all", "round_people"),
    *("in_direction", "edge_slope", "count_below", "log_cubic", "rate_denominator"),
    *("deaths_expected", "margin_of", "coverage_variance"),
)


def steps_for(plan: Plan) -> list[Step]:
    """The steps that a plan calls for."""
    stages = (
        _macros,
        _areas,
        _immigration,
        _life_tables,
        _censuses,
        _cohorts,
        _rates,
        _deaths,
        _migration,
        _adjustment,
        _intervals,
        _results,
        projection_steps,
    )
    return [step for stage in stages for step in stage(plan)]


def _macros(plan: Plan) -> Iterator[Step]:
    yield from map(macro, _MACROS)
    yield macro("common_area_facts_of", "changed" if plan.tables["moves"] else "unchanged")
    yield macro("events_of")


def _areas(plan: Plan) -> Iterator[Step]:
    yield table("areas/area_members")
    yield table("areas/areas")
    if "regions" in plan.datasets or plan.us_counties:
        yield table("areas/area_regions")


def _immigration(plan: Plan) -> Iterator[Step]:
    if plan.immigration == "by_profile":
        yield view("immigration/profile_weights")
        yield table("immigration/immigration_shares")
    if plan.splits_immigration_by_subgroup:
        yield table("immigration/immigration_subgroups")
    if plan.immigration:
        yield table("immigration/cohort_immigration", plan.immigration)


def _life_tables(plan: Plan) -> Iterator[Step]:
    if "life_table" in plan.datasets:
        yield view("life_tables/life_table_groups")
        yield table("life_tables/life_table_years")
        yield table("life_tables/life_table_rates")


def _censuses(plan: Plan) -> Iterator[Step]:
    revisions = {
        "national_borrowed": plan.tables["borrowings"],
        "national_scaled": plan.datasets.keys() & {"complete_counts_start", "complete_counts_end"},
        "prorated_counts": plan.prorates_unknown_age,
        "corrected_counts": plan.asked.correct_censuses and plan.by_age,
    }

    def revision(name: str, of: str) -> Step:
        return view(f"censuses/{name}") if revisions[name] else same(name, of)

    yield view("censuses/national_reported")
    yield revision("national_borrowed", of="national_reported")
    yield revision("national_scaled", of="national_borrowed")
    yield view("censuses/reported_counts")
    yield revision("prorated_counts", of="reported_counts")
    if plan.consistency_open_age:
        yield table("censuses/consistency_factors")
    yield revision("corrected_counts", of="prorated_counts")
    if any(revisions.values()):
        yield table("censuses/revised_counts")
    yield same("census_counts", "revised_counts" if any(revisions.values()) else "reported_counts")
    yield table("censuses/control_totals")


def _cohorts(plan: Plan) -> Iterator[Step]:
    yield table("cohorts/age_groups")
    if not plan.uses_survival:
        yield table("cohorts/cohorts", "totals")
        return
    yield view("rates/supplied_rates")
    yield view("cohorts/whole_groups")
    if plan.regrouping == "nested":
        yield same("census_terms", "whole_groups")
    else:
        yield table("cohorts/regrouping_shares", plan.regrouping)
        yield view("cohorts/census_terms")
    yield view("cohorts/sexed_births")
    if plan.splits_births_by_subgroup:
        yield table("cohorts/birth_shares")
        yield view("cohorts/birth_terms")
    else:
        yield same("birth_terms", "sexed_births")
    yield view("cohorts/cohort_terms")
    yield table("cohorts/cohorts", "by_age")


def _rates(plan: Plan) -> Iterator[Step]:
    if not plan.uses_survival:
        return
    if "life_table" in plan.datasets:
        yield view("life_tables/cell_life_table_rates")
    if plan.rates == "census" or plan.removes_coverage:
        of_areas = plan.nation == "areas" and not plan.by_birthplace
        yield view("rates/national_cohorts", "of_areas" if of_areas else "of_components")
    yield table("rates/national_survival_rates", plan.rates)
    own = "life_table" if plan.rates == "life_table" else None
    if own := "regional_mortality" if plan.asked.regional_mortality else own:
        yield table("rates/area_survival_rates", own)
    yield view("rates/rated_cells", "own" if own else "national")
    if plan.pools_subgroup:
        yield table("rates/area_compositions")


def _deaths(plan: Plan) -> Iterator[Step]:
    if not plan.registered_deaths:
        return
    by_rates = plan.rests_on_national_rates
    yield view("deaths/assumed_survival", "national_rates" if by_rates else "life_table")
    if plan.children == "births":
        yield Step("baseless_children", "view", "select * from assumed_survival limit 0")
    else:
        yield view("deaths/baseless_children")
    yield view("deaths/expected_deaths")
    yield table("deaths/death_totals")
    if plan.deaths_by_age:
        yield view("deaths/death_figures")
        yield view("deaths/death_shares")
    else:
        yield view("deaths/tilted_cells")
    yield table("deaths/cohort_deaths", "by_age" if plan.deaths_by_age else "by_total")
    if plan.removes_coverage:
        yield view("deaths/national_deaths", f"of_{plan.nation}")
        yield table("deaths/coverage_changes")
    yield view("deaths/balanced_cells")


def _method(plan: Plan) -> str:
    if plan.registered_deaths:
        return "by_deaths"
    return "by_rate" if plan.uses_survival else "by_vital_statistics"


def _migration(plan: Plan) -> Iterator[Step]:
    method = _method(plan)
    if plan.by_birthplace:
        method = "by_birthplace"
        yield table("migration/birthplace_migration")
        yield table("migration/birthplace_balances")
    if plan.children == "child_woman":
        yield view("migration/women_migration", method)
        yield table("migration/child_woman_migration")
    yield table("migration/expected_population", method)
    yield table("migration/preliminary_migration", method)


def _adjustment(plan: Plan) -> Iterator[Step]:
    if plan.adjustment == "none":
        yield table("adjustment/adjusted_migration", "none")
        return
    yield view("adjustment/controlled_cells")
    yield view("adjustment/weighted_cells", plan.adjustment)
    yield table("adjustment/adjustment_factors")
    yield view("adjustment/shared_cells")
    yield table(
        "adjustment/adjusted_migration", "whole" if plan.asked.rounding == "whole" else "exact"
    )


def _intervals(plan: Plan) -> Iterator[Step]:
    yield view("intervals/error_terms", _method(plan))
    yield table("intervals/cell_margins")
    yield table("intervals/area_margins")


def _results(plan: Plan) -> Iterator[Step]:
    yield table("rates/judged_rates")
    yield view("results/area_flags")
    yield table("results/migration_rates")
