"""The steps of a projection, in the schema `estimate`."""

from sqlalchemy.orm import Mapped

from netmig.warehouse.models.base import Small
from netmig.warehouse.models.estimate import ByClass, StepTable


class ByProjectedCell(ByClass):
    __abstract__ = True
    grain = ("run_id", "area", "sex", "subgroup", "age_start")

    area: Mapped[str]
    age_start: Mapped[Small]


class ByProjectedYear(ByClass):
    __abstract__ = True
    grain = ("run_id", "year", "area", "sex", "subgroup", "age_start")

    year: Mapped[Small]
    area: Mapped[str]
    age_start: Mapped[Small]


class ProjectionAge(StepTable):
    """An age group of the projection, and the ages that its people come from."""

    __tablename__ = "projection_ages"
    grain = ("run_id", "age_start")

    age_start: Mapped[Small]
    age_end: Mapped[Small | None]
    age: Mapped[str]
    life_stage: Mapped[str]
    source_from: Mapped[Small]
    source_to: Mapped[Small]
    persistence: Mapped[float]


class ProjectionCohort(ByProjectedCell):
    """A cell's count at the second census, and its base. The base of children is their mothers."""

    __tablename__ = "projection_cohorts"

    base_population: Mapped[float | None]
    enumerated_population: Mapped[float | None]
    pooled_ratio: Mapped[float | None]
    survival_rate: Mapped[float | None]


class ChangeRatio(ByProjectedCell):
    """The persistent and decaying parts of a cell's cohort-change or child-woman ratio."""

    __tablename__ = "change_ratios"

    typical_ratio: Mapped[float | None]
    area_level: Mapped[float | None]
    turnover: Mapped[float | None]
    lasting_ratio: Mapped[float | None]
    passing_ratio: Mapped[float | None]
    flags: Mapped[str | None]


class ProjectedPopulation(ByProjectedYear):
    """A cell's projected population in a later year."""

    __tablename__ = "projected_population"

    source_population: Mapped[float | None]
    steady_population: Mapped[float | None]
    pooling_factor: Mapped[float | None]
    population: Mapped[float | None]
    population_low: Mapped[float | None]
    population_high: Mapped[float | None]
    range_years: Mapped[float | None]
    growth_gap: Mapped[float | None]


class ProjectedTotal(StepTable):
    """An area's projected people of all ages, of school age, or aged 65 and over."""

    __tablename__ = "projected_totals"
    grain = ("run_id", "year", "area", "age_start")

    year: Mapped[Small]
    area: Mapped[str]
    age_start: Mapped[Small]
    age_end: Mapped[Small | None]
    age: Mapped[str]
    enumerated_population: Mapped[float | None]
    population: Mapped[float | None]
    population_low: Mapped[float | None]
    population_high: Mapped[float | None]
    latest_year: Mapped[Small | None]
    latest_population: Mapped[float | None]


class GivenPopulation(ByClass):
    """A figure of the latest estimate, of the controls or of group quarters, as it is used."""

    __tablename__ = "given_populations"
    grain = ("run_id", "figure_id")

    figure_id: Mapped[int]
    role: Mapped[str]
    kind_id: Mapped[Small]
    year: Mapped[Small]
    scheme: Mapped[str]
    place: Mapped[str]
    age_start: Mapped[Small]
    age_end: Mapped[Small | None]
    population: Mapped[float | None]


class GroupQuarters(ByProjectedCell):
    """The people in group quarters in a cell's count and in its base, where there are any."""

    __tablename__ = "group_quarters"

    group_quarters: Mapped[float | None]
    base_group_quarters: Mapped[float | None]


class ReclassifiedSubgroup(StepTable):
    """A subgroup that seems to have gained by reclassification, with its middle-aged people."""

    __tablename__ = "reclassified_subgroups"
    grain = ("run_id", "subgroup")

    subgroup: Mapped[str]
    enumerated_population: Mapped[float | None]
    expected_population: Mapped[float | None]


class AreaGrowth(StepTable):
    """The growth of an area's households between the censuses, beside that of its peers."""

    __tablename__ = "area_growth"
    grain = ("run_id", "area", "subgroup")

    area: Mapped[str]
    subgroup: Mapped[str]
    size_class: Mapped[Small]
    base_population: Mapped[float | None]
    enumerated_population: Mapped[float | None]
    census_growth: Mapped[float | None]
    trend: Mapped[float | None]
    peer_trend: Mapped[float | None]


class LatestPopulation(ByProjectedCell):
    """A cell's part of the latest estimate, and what follows for the next step."""

    __tablename__ = "latest_population"

    is_given: Mapped[bool | None]
    projected_population: Mapped[float | None]
    area_factor: Mapped[float | None]
    age_factor: Mapped[float | None]
    household_population: Mapped[float | None]
    population: Mapped[float | None]
    next_population: Mapped[float | None]


class CarriedPopulation(ByProjectedYear):
    """A cell's people in households at a step of the projection."""

    __tablename__ = "carried_population"

    source_population: Mapped[float | None]
    steady_population: Mapped[float | None]
    subgroup_share: Mapped[float | None]
    carried_population: Mapped[float | None]
    control_factor: Mapped[float | None]
    household_population: Mapped[float | None]


class InterpolatedPopulation(ByProjectedYear):
    """A cell's people in households in a year between steps."""

    __tablename__ = "interpolated_population"

    linear_population: Mapped[float | None]
    cohort_factor: Mapped[float | None]
    sum_factor: Mapped[float | None]
    control_factor: Mapped[float | None]
    household_population: Mapped[float | None]
