"""The steps of a projection, in the schema `estimate`."""

from sqlalchemy.orm import Mapped

from netmig.warehouse.models.base import Small
from netmig.warehouse.models.estimate import ByClass, StepTable


class ByProjectedCell(ByClass):
    __abstract__ = True
    grain = ("run_id", "area", "sex", "subgroup", "age_start")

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


class ChangeRatio(ByProjectedCell):
    """The persistent and decaying parts of a cell's cohort-change or child-woman ratio."""

    __tablename__ = "change_ratios"

    typical_ratio: Mapped[float | None]
    area_level: Mapped[float | None]
    turnover: Mapped[float | None]
    lasting_ratio: Mapped[float | None]
    passing_ratio: Mapped[float | None]
    flags: Mapped[str | None]


class ProjectedPopulation(ByClass):
    """A cell's projected population in a later year."""

    __tablename__ = "projected_population"
    grain = ("run_id", "year", "area", "sex", "subgroup", "age_start")

    year: Mapped[Small]
    area: Mapped[str]
    age_start: Mapped[Small]
    source_population: Mapped[float | None]
    steady_population: Mapped[float | None]
    pooling_factor: Mapped[float | None]
    population: Mapped[float | None]
    population_low: Mapped[float | None]
    population_high: Mapped[float | None]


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
