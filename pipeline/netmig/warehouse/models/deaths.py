"""The steps of the schema `estimate` that only `survival = "registered_deaths"` fills."""

import datetime as dt

from sqlalchemy.orm import Mapped

from netmig.warehouse.models.base import Small
from netmig.warehouse.models.estimate import ByCellId, ByClass, ByControl


class FittedDeaths(ByClass):
    """The deaths in the finest cells that an area's registered figures tell apart."""

    __tablename__ = "fitted_deaths"
    grain = ("run_id", "member", "sex", "subgroup", "age_start", "period_start")

    member: Mapped[str]
    age_start: Mapped[Small | None]
    age_end: Mapped[Small | None]
    period_start: Mapped[dt.date]
    period_end: Mapped[dt.date]
    expected_deaths: Mapped[float | None]
    deaths: Mapped[float | None]
    margin_id: Mapped[int | None]


class DeathTotal(ByControl):
    """An area's registered deaths at all ages, and the deaths expected of its population."""

    __tablename__ = "death_totals"

    deaths: Mapped[float | None]
    expected_deaths: Mapped[float | None]
    national_scale: Mapped[float | None]
    tilted_deaths: Mapped[float | None]
    excess: Mapped[float | None]


class CohortDeaths(ByCellId):
    """A cell's share of the registered deaths. Children who are not estimated have ids below 0."""

    __tablename__ = "cohort_deaths"

    expected_deaths: Mapped[float | None]
    deaths: Mapped[float | None]
    unplaced_deaths: Mapped[float | None]


class CoverageChange(ByClass):
    """A cohort's change in census coverage: its national residual less its net immigration."""

    __tablename__ = "coverage_changes"
    grain = ("run_id", "sex", "subgroup", "age_start")

    age_start: Mapped[Small]
    base_population: Mapped[float | None]
    enumerated_population: Mapped[float | None]
    deaths: Mapped[float | None]
    net_immigration: Mapped[float | None]
    coverage_change: Mapped[float | None]
    coverage_rate: Mapped[float | None]
    level_error: Mapped[float | None]
