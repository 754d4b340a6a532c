"""The steps of the schema `estimate` that give survival rates."""

from sqlalchemy.orm import Mapped

from netmig.warehouse.models.base import Small
from netmig.warehouse.models.estimate import ByCell, ByClass, StepTable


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


class NationalSurvivalRate(ByClass):
    """A cohort's national survival rate between the censuses."""

    __tablename__ = "national_survival_rates"
    grain = ("run_id", "birthplace", "sex", "subgroup", "age_start")

    birthplace: Mapped[str]
    age_start: Mapped[Small]
    base_population: Mapped[float | None]
    enumerated_population: Mapped[float | None]
    net_immigration: Mapped[float | None]
    survival_rate: Mapped[float | None]
    flags: Mapped[str | None]


class JudgedRate(ByClass):
    """A national survival rate, with its flags."""

    __tablename__ = "judged_rates"
    grain = ("run_id", "birthplace", "sex", "subgroup", "age_start")

    birthplace: Mapped[str]
    age_start: Mapped[Small]
    survival_rate: Mapped[float | None]
    flags: Mapped[str | None]


class AreaSurvivalRate(ByCell):
    """A cell's own survival rate. Empty where all areas take the nation's."""

    __tablename__ = "area_survival_rates"

    life_table_rate: Mapped[float | None]
    national_life_table_rate: Mapped[float | None]
    survival_rate: Mapped[float | None]


class AreaComposition(StepTable):
    """How far an area's mix of subgroups is from the nation's, where they share a survival rate."""

    __tablename__ = "area_compositions"
    grain = ("run_id", "area")

    area: Mapped[str]
    dissimilarity: Mapped[float | None]
