"""The schema `estimate`: one append-only table for each step, keyed by run."""

import datetime as dt

from sqlalchemy.orm import Mapped

from netmig.warehouse.models.base import Model, Small


class StepTable(Model):
    __abstract__ = True
    schema = "estimate"

    run_id: Mapped[int]


class ByClass(StepTable):
    __abstract__ = True

    sex: Mapped[str]
    subgroup: Mapped[str]


class ByCell(ByClass):
    __abstract__ = True
    grain = ("run_id", "area", "sex", "subgroup", "age_start")

    area: Mapped[str]
    age_start: Mapped[Small]
    cell_id: Mapped[int]


class ByCellId(StepTable):
    """Every cell has a row in these, so they do not repeat its text keys."""

    __abstract__ = True
    grain = ("run_id", "cell_id")

    cell_id: Mapped[int]


class ByControl(ByClass):
    __abstract__ = True
    grain = ("run_id", "area", "sex", "subgroup")

    area: Mapped[str]


class AreaMember(StepTable):
    """A code found in an input, and the common area that it counts towards."""

    __tablename__ = "area_members"
    grain = ("run_id", "member", "area")

    member: Mapped[str]
    area: Mapped[str]
    member_name: Mapped[str | None]
    weight: Mapped[float]


class CommonArea(StepTable):
    """An area with the same boundaries in all inputs."""

    __tablename__ = "areas"
    grain = ("run_id", "area")

    area: Mapped[str]
    area_name: Mapped[str]
    life_table: Mapped[str]
    flags: Mapped[str | None]


class AreaRegion(StepTable):
    """The region of a common area in one scheme."""

    __tablename__ = "area_regions"
    grain = ("run_id", "scheme", "area")

    scheme: Mapped[str]
    area: Mapped[str]
    region: Mapped[str]
    region_name: Mapped[str]
    straddles: Mapped[bool]


class AgeGroup(StepTable):
    """A cohort, named by its age at the second census, and how it is estimated."""

    __tablename__ = "age_groups"
    grain = ("run_id", "age_start")

    age_start: Mapped[Small]
    age_end: Mapped[Small | None]
    age: Mapped[str]
    base_from: Mapped[str]
    flags: Mapped[str | None]


class ImmigrationShare(ByClass):
    """The share of a total of net immigration that the profile gives a sex, subgroup and cohort."""

    __tablename__ = "immigration_shares"
    grain = (
        *("run_id", "given_sex", "given_subgroup", "period_start", "period_end"),
        *("sex", "subgroup", "age_start"),
    )

    given_sex: Mapped[str]
    given_subgroup: Mapped[str]
    period_start: Mapped[dt.date | None]
    period_end: Mapped[dt.date | None]
    age_start: Mapped[Small]
    net_immigration: Mapped[float | None]
    share: Mapped[float | None]
    flags: Mapped[str | None]


class CohortImmigration(ByClass):
    """The nation's net immigrants in the interval, by age at the second census."""

    __tablename__ = "cohort_immigration"
    grain = ("run_id", "sex", "subgroup", "age_start")

    age_start: Mapped[Small]
    net_immigration: Mapped[float | None]
    flags: Mapped[str | None]


class LifeTableYears(ByClass):
    """A life table's T(x) at the ages that the rates need."""

    __tablename__ = "life_table_years"
    grain = ("run_id", "life_table", "sex", "subgroup", "exact_age")

    life_table: Mapped[str]
    exact_age: Mapped[float]
    years_above: Mapped[float | None]
    has_radix: Mapped[bool]
    has_last_ages: Mapped[bool]


class LifeTableRate(ByClass):
    """A cohort's survival over the interval by a life table."""

    __tablename__ = "life_table_rates"
    grain = ("run_id", "life_table", "sex", "subgroup", "age_start")

    life_table: Mapped[str]
    age_start: Mapped[Small]
    survival_from_birth: Mapped[float | None]
    survival_from_census: Mapped[float | None]


class ConsistencyFactor(ByClass):
    """The Demeny-Shorter factor that makes an age group consistent with the life table."""

    __tablename__ = "consistency_factors"
    grain = ("run_id", "sex", "subgroup", "age_start")

    age_start: Mapped[Small]
    age_end: Mapped[Small | None]
    population_start: Mapped[float]
    population_end: Mapped[float]
    observed_ratio: Mapped[float | None]
    life_table_ratio: Mapped[float | None]
    initial_factor: Mapped[float | None]
    final_factor: Mapped[float | None]


class RevisedCount(ByClass):
    """A census count after borrowing, scaling, prorating or correcting. Empty without these."""

    __tablename__ = "revised_counts"
    grain = (
        *("run_id", "census", "is_national", "area", "birthplace"),
        *("sex", "subgroup", "age_start"),
    )

    census: Mapped[str]
    is_national: Mapped[bool]
    area: Mapped[str]
    birthplace: Mapped[str]
    age_start: Mapped[Small | None]
    age_end: Mapped[Small | None]
    population: Mapped[float | None]
    flags: Mapped[str | None]


class ControlTotal(ByControl):
    """Net migration at all ages by the vital-statistics method."""

    __tablename__ = "control_totals"

    population_start: Mapped[float | None]
    population_end: Mapped[float | None]
    births: Mapped[float | None]
    deaths: Mapped[float | None]
    natural_increase: Mapped[float | None]
    vital_net_migration: Mapped[float | None]
    flags: Mapped[str | None]


class RegroupingShare(ByClass):
    """The share of an age group's people that a cohort takes. Empty where no group is cut."""

    __tablename__ = "regrouping_shares"
    grain = (
        *("run_id", "census", "is_national", "area", "birthplace"),
        *("sex", "subgroup", "age_start", "cohort"),
    )

    census: Mapped[str]
    is_national: Mapped[bool]
    area: Mapped[str]
    birthplace: Mapped[str]
    age_start: Mapped[Small]
    cohort: Mapped[Small]
    population: Mapped[float | None]
    share: Mapped[float | None]
    share_rule: Mapped[str]
    flags: Mapped[str | None]


class BirthShare(StepTable):
    """A subgroup's share of births that were given without one."""

    __tablename__ = "birth_shares"
    grain = ("run_id", "is_national", "area", "subgroup")

    is_national: Mapped[bool]
    area: Mapped[str]
    subgroup: Mapped[str]
    share: Mapped[float | None]
    share_rule: Mapped[str]


class CohortCount(ByCell):
    """A cell's people at the start of the interval or at birth, and at the second census."""

    __tablename__ = "cohorts"

    births: Mapped[float | None]
    base_population: Mapped[float | None]
    enumerated_population: Mapped[float | None]
    flags: Mapped[str | None]


class NationalSurvivalRate(ByClass):
    """The share of a cohort that the nation still had at the second census."""

    __tablename__ = "national_survival_rates"
    grain = ("run_id", "birthplace", "sex", "subgroup", "age_start")

    birthplace: Mapped[str]
    age_start: Mapped[Small]
    base_population: Mapped[float | None]
    enumerated_population: Mapped[float | None]
    net_immigration: Mapped[float | None]
    survival_rate: Mapped[float | None]
    flags: Mapped[str | None]


class AreaSurvivalRate(ByCell):
    """A cell's own survival rate. Empty where all areas take the nation's."""

    __tablename__ = "area_survival_rates"

    life_table_rate: Mapped[float | None]
    national_life_table_rate: Mapped[float | None]
    survival_rate: Mapped[float | None]


class AreaComposition(StepTable):
    """How far an area's subgroups are from the nation's, where they share one survival rate."""

    __tablename__ = "area_compositions"
    grain = ("run_id", "area")

    area: Mapped[str]
    dissimilarity: Mapped[float | None]


class BirthplaceMigration(ByClass):
    """Net migration of one birthplace's natives who live in an area."""

    __tablename__ = "birthplace_migration"
    grain = ("run_id", "area", "birthplace", "sex", "subgroup", "age_start")

    area: Mapped[str]
    birthplace: Mapped[str]
    age_start: Mapped[Small]
    base_population: Mapped[float | None]
    enumerated_population: Mapped[float | None]
    survival_rate: Mapped[float | None]
    expected_population: Mapped[float | None]
    forward_net_migration: Mapped[float | None]
    reverse_net_migration: Mapped[float | None]


class BirthplaceBalance(ByCell):
    """A cell's net migration as that of people born elsewhere less that of its natives."""

    __tablename__ = "birthplace_balances"

    expected_population: Mapped[float | None]
    net_in_migration: Mapped[float | None]
    net_out_migration: Mapped[float | None]
    forward_net_migration: Mapped[float | None]
    reverse_net_migration: Mapped[float | None]
    flags: Mapped[str | None]


class ChildWomanMigration(ByCell):
    """Children's net migration, from that of the women who could be their mothers."""

    __tablename__ = "child_woman_migration"

    child_share: Mapped[float]
    women: Mapped[float | None]
    women_net_migration: Mapped[float | None]
    forward_net_migration: Mapped[float | None]
    reverse_net_migration: Mapped[float | None]


class ExpectedPopulation(ByCellId):
    """Survivors expected at the second census had nobody moved."""

    __tablename__ = "expected_population"

    expected_population: Mapped[float | None]


class PreliminaryMigration(ByCellId):
    """Net migration by survival, before adjustment to the vital-statistics total."""

    __tablename__ = "preliminary_migration"

    preliminary_net_migration: Mapped[float | None]


class AdjustmentFactor(ByControl):
    """How the gap between a control total and its cells' sum is shared among the cells."""

    __tablename__ = "adjustment_factors"

    preliminary_net_migration: Mapped[float | None]
    gap: Mapped[float | None]
    shared_by: Mapped[str]
    weight_sum: Mapped[float | None]
    factor: Mapped[float | None]
    flags: Mapped[str | None]


class AdjustedMigration(ByCellId):
    """Net migration after adjustment: the final estimate."""

    __tablename__ = "adjusted_migration"

    adjusted_net_migration: Mapped[float | None]
    adjustment_weight: Mapped[float | None]


class MigrationRate(ByCellId):
    """The final estimate as a rate, with all that should be said about the cell."""

    __tablename__ = "migration_rates"

    net_migration_rate: Mapped[float | None]
    flags: Mapped[str | None]


class CellMargin(ByCellId):
    """Half the width of a cell's 90% interval."""

    __tablename__ = "cell_margins"

    margin: Mapped[float | None]
    chance_margin: Mapped[float | None]


class AreaMargin(StepTable):
    """Half the width of the 90% interval of an area's total."""

    __tablename__ = "area_margins"
    grain = ("run_id", "area")

    area: Mapped[str]
    margin: Mapped[float | None]
