"""What each input of a study holds."""

from dataclasses import dataclass
from typing import Literal

PERIOD = ("year", "start", "end")


@dataclass(frozen=True)
class Role:
    """The value column of an input's plain table, and the dimensions that it may have."""

    measure: str
    dimensions: tuple[str, ...]
    required: tuple[str, ...] = ()
    # Counts add up to their totals; rates do not.
    additive: bool = True
    signed: bool = False

    @property
    def national(self) -> bool:
        """Whether it has components in place of areas."""
        return "component" in self.dimensions

    @property
    def labels(self) -> tuple[str, ...]:
        """All that may label its values. Arrivals and departures are told by their direction."""
        return self.dimensions + ("direction",) * (self.measure == "net_immigration")

    @property
    def events(self) -> bool:
        """Whether its counts are of a period rather than of a day."""
        return "start" in self.dimensions


def _role(measure: str, *others: str, required: str = "", **traits: bool) -> Role:
    names = ("area_name",) if "area" in others else ()
    return Role(measure, ("sex", "subgroup", *others, *names), tuple(required.split()), **traits)


_CENSUS = ("area", "birthplace", "age", "year", "date")
_BIRTHS = ("area", "age", "age_of_mother", *PERIOD)
_POPULATION = _role("population", *_CENSUS, required="area")
_NATIONAL = _role("population", "component", *_CENSUS)

ROLES = {
    "population_start": _POPULATION,
    "population_end": _POPULATION,
    "national_start": _NATIONAL,
    "national_end": _NATIONAL,
    "complete_counts_start": _NATIONAL,
    "complete_counts_end": _NATIONAL,
    "national_margins_start": _NATIONAL,
    "national_margins_end": _NATIONAL,
    "birth_completeness": _role("completeness", "area", required="area", additive=False),
    "births": _role("births", *_BIRTHS, required="area"),
    "national_births": _role("births", "component", *_BIRTHS),
    "deaths": _role("deaths", "area", "age_at_death", *PERIOD, required="area"),
    "natural_increase": _role("natural_increase", "area", *PERIOD, required="area", signed=True),
    "immigration": _role("net_immigration", "area", "age_at_entry", "age", *PERIOD, signed=True),
    "immigration_profile": _role("weight", "age_at_entry", required="age_at_entry", signed=True),
    "adjustment_profile": _role("weight", "age", required="age", signed=True),
    "survival_rates": _role("survival_rate", "birthplace", "age", "births_kind", additive=False),
    "life_table": _role("Lx", "area", "age", "year", required="age", additive=False),
}
AGE_MEANINGS: dict[str, Literal["census", "entry", "death"]] = {
    "age": "census",
    "age_at_entry": "entry",
    "age_at_death": "death",
}
