"""The steps of the schema `estimate` that bring the counts into common areas and cohorts."""

import datetime as dt

from sqlalchemy.orm import Mapped

from netmig.warehouse.models.base import Small
from netmig.warehouse.models.estimate import ByCell, ByClass, ByControl, StepTable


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


class ApportionedArea(StepTable):
    """What sharing out earlier areas by weights can put wrong in an area that takes pieces."""

    __tablename__ = "apportioning_errors"
    grain = ("run_id", "area")

    area: Mapped[str]
    population: Mapped[float]
    apportioned_share: Mapped[float]
    unsure_share: Mapped[float]
    cluster_size: Mapped[float]
    weight_variance: Mapped[float]
    total_variance: Mapped[float]


class AreaRegion(StepTable):
    """The region of a common area in one scheme."""

    __tablename__ = "area_regions"
    grain = ("run_id", "scheme", "area")

    scheme: Mapped[str]
    area: Mapped[str]
    region: Mapped[str]
    region_name: Mapped[str]
    straddles: Mapped[bool]


class AgeGroupRow(StepTable):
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


class ImmigrationSubgroup(ByClass):
    """A subgroup's share of a cohort's net immigration, where the input has no subgroups."""

    __tablename__ = "immigration_subgroups"
    grain = ("run_id", "sex", "subgroup", "age_start")

    age_start: Mapped[Small]
    share: Mapped[float | None]


class CohortImmigration(ByClass):
    """The nation's net immigrants in the interval, by age at the second census."""

    __tablename__ = "cohort_immigration"
    grain = ("run_id", "sex", "subgroup", "age_start")

    age_start: Mapped[Small]
    net_immigration: Mapped[float | None]
    flags: Mapped[str | None]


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
    """The share of an age group that falls in a cohort. Empty where no group is split."""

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
    """A subgroup's share of a cohort's births, where the input has no subgroups."""

    __tablename__ = "birth_shares"
    grain = ("run_id", "is_national", "area", "subgroup", "age_start")

    is_national: Mapped[bool]
    area: Mapped[str]
    subgroup: Mapped[str]
    share: Mapped[float | None]
    share_rule: Mapped[str]
    # Null in runs of 1.1, in which one share served every cohort.
    age_start: Mapped[Small | None]
    born_children: Mapped[float | None]
    survival_rate: Mapped[float | None]
    migration_ratio: Mapped[float | None]
    exposure: Mapped[float | None]
    revived_births: Mapped[float | None]


class CohortCount(ByCell):
    """A cell's people at the start of the interval or at birth, and at the second census."""

    __tablename__ = "cohorts"

    births: Mapped[float | None]
    base_population: Mapped[float | None]
    enumerated_population: Mapped[float | None]
    flags: Mapped[str | None]
