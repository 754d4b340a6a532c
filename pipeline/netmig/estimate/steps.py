"""The steps of an estimate, in order. An option chooses the file of a step, or leaves it out."""

from collections.abc import Iterator
from dataclasses import dataclass

from netmig import bundled
from netmig.estimate.plan.model import Plan

_MACROS = (
    *("facts_of", "areas_of", "joined", "tidy", "kept", "whole", "directed"),
    *("knot_slope", "below"),
)


@dataclass(frozen=True)
class Step:
    """A query that later steps know by name: a macro, a view, or a table stored under the run."""

    name: str
    kind: str
    sql: str
    file: str | None = None


def steps_for(plan: Plan) -> list[Step]:
    """The steps that a plan calls for."""
    steps = [*_preparation(plan), *_censuses(plan), _table("control_totals")]
    if plan.uses_survival:
        steps += [*_cohorts(plan), *_survival(plan), *_migration(plan)]
    else:
        steps += [
            _table("cohorts", "cohorts/totals"),
            _view("estimated_cells", "survived/by_vital_statistics"),
        ]
    return [
        *steps,
        _table("expected_population"),
        _table("preliminary_migration"),
        *_adjustment(plan),
        _view("judged_rates", "survival/judged_rates"),
        _view("area_flags"),
        _table("migration_rates"),
    ]


def _preparation(plan: Plan) -> Iterator[Step]:
    placing = "placed_facts_of" if plan.tables["moves"] else "unmoved_facts_of"
    for name in (*_MACROS, placing, "events_of"):
        yield _step(name, "macro", f"macros/{name}")
    yield _table("area_members")
    yield _table("areas")
    if "regions" in plan.datasets or plan.us_counties:
        yield _table("area_regions")
    yield _table("age_groups")
    if plan.immigration == "by_profile":
        yield _view("profile_weights", "immigration/profile")
    if plan.immigration:
        yield _table("cohort_immigration", f"immigration/{plan.immigration}")
    if "life_table" in plan.datasets:
        yield _view("life_table_groups", "life_table/groups")
        yield _table("life_table_years", "life_table/years")
        yield _table("life_table_rates", "life_table/rates")


def _censuses(plan: Plan) -> Iterator[Step]:
    revisions = {
        "national_borrowed": plan.tables["borrowings"],
        "national_scaled": "complete_counts_start" in plan.datasets
        or "complete_counts_end" in plan.datasets,
        "prorated_counts": plan.prorates_unknown_age,
        "corrected_counts": plan.asked.correct_censuses and plan.by_age,
    }

    def revision(name: str, of: str) -> Step:
        return _view(name, f"censuses/{name}") if revisions[name] else _same(name, of)

    yield _view("national_reported", "censuses/national_reported")
    yield revision("national_borrowed", of="national_reported")
    yield revision("national_scaled", of="national_borrowed")
    yield _view("reported_counts", "censuses/reported_counts")
    yield revision("prorated_counts", of="reported_counts")
    if plan.consistency_open_age:
        yield _table("consistency_factors")
    yield revision("corrected_counts", of="prorated_counts")
    if any(revisions.values()):
        yield _table("revised_counts", "censuses/revised_counts")
    yield _same("census_counts", "revised_counts" if any(revisions.values()) else "reported_counts")


def _cohorts(plan: Plan) -> Iterator[Step]:
    yield _view("supplied_rates", "survival/supplied_rates")
    yield _view("nested_terms", "census_terms/nested")
    if plan.regrouping == "nested":
        yield _same("census_terms", "nested_terms")
    else:
        yield _view("census_terms", f"census_terms/{plan.regrouping}")
    yield _view("sexed_births", "births/sexed_births")
    if plan.splits_births_by_subgroup:
        yield _view("birth_terms", "births/by_young_children")
    else:
        yield _same("birth_terms", "sexed_births")
    yield _view("cohort_terms")
    yield _table("cohorts", "cohorts/by_age")


def _survival(plan: Plan) -> Iterator[Step]:
    if "life_table" in plan.datasets:
        yield _view("cell_life_table_rates", "life_table/cell_rates")
    if plan.rates == "census":
        of_areas = plan.nation == "areas" and not plan.by_birthplace
        yield _view("national_cohorts", "nation/areas" if of_areas else "nation/terms")
    yield _table("national_survival_rates", f"survival/{plan.rates}")
    own = "life_table" if plan.rates == "life_table" else None
    if own := "regional_mortality" if plan.asked.regional_mortality else own:
        yield _table("area_survival_rates", f"area_rates/{own}")
    yield _view("rated_cells", "survived/own" if own else "survived/national")
    if plan.pools_subgroup:
        yield _table("area_compositions")


def _migration(plan: Plan) -> Iterator[Step]:
    if plan.by_birthplace:
        yield _table("birthplace_migration", "birthplace/migration")
        yield _table("birthplace_balances", "birthplace/balances")
    by = "by_birthplace" if plan.by_birthplace else "by_rate"
    yield _view("survived_cells", f"survived/{by}")
    if plan.children == "child_woman":
        yield _table("child_woman_migration", "child_woman/migration")
        yield _view("estimated_cells", "child_woman/cells")
    else:
        yield _same("estimated_cells", "survived_cells")


def _adjustment(plan: Plan) -> Iterator[Step]:
    if plan.adjustment == "none":
        yield _table("adjusted_migration", "adjustment/none")
        return
    yield _view("controlled_cells", "adjustment/cells")
    yield _view("weighted_cells", f"adjustment/{plan.adjustment}")
    yield _table("adjustment_factors", "adjustment/factors")
    if plan.asked.rounding == "whole":
        yield _view("shared_cells", "adjustment/shared")
        yield _table("adjusted_migration", "adjustment/whole")
    else:
        yield _table("adjusted_migration", "adjustment/shared")


def _table(name: str, file: str | None = None) -> Step:
    return _step(name, "table", file or name)


def _view(name: str, file: str | None = None) -> Step:
    return _step(name, "view", file or name)


def _same(name: str, earlier: str) -> Step:
    return Step(name, "view", f"select * from {earlier}")


def _step(name: str, kind: str, file: str) -> Step:
    path = f"estimate/{file}.sql"
    return Step(name, kind, (bundled.SQL / path).read_text(encoding="utf-8"), path)
