"""The section `[inputs]` of a study. Each input is declared here once, with what it holds."""

# ruff: noqa: RUF012  pydantic copies a default list for each study.

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from netmig.study.source import Section, Source, as_list

Sources = Annotated[list[Source], BeforeValidator(as_list)]
PERIOD = ("year", "start", "end")
# The heading of each kind of age, and the moment at which that age is measured.
AGE_MEANINGS: dict[str, Literal["census", "entry", "death"]] = {
    "age": "census",
    "age_at_entry": "entry",
    "age_at_death": "death",
}


@dataclass(frozen=True)
class Role:
    """What an input holds: the columns of its plain table, and the other inputs that it needs."""

    # The column of values.
    measure: str
    # The columns that it may have beside sex and subgroup, and those of them that it must have.
    columns: tuple[str, ...]
    required: tuple[str, ...] = ()
    # Counts add up to their totals; rates do not.
    additive: bool = True
    # Whether a value may be negative.
    signed: bool = False
    # The inputs without which it cannot be used.
    needs: tuple[str, ...] = ()
    # Which dates of a population it takes, unless `year` chooses: that of a census, the last, or
    # all. With the last two, each fact keeps its date.
    dates: Literal["census", "latest", "all"] = "census"
    # Whether each file is a table of its own, and so may divide the same people in another way.
    files_apart: bool = False

    @property
    def dimensions(self) -> tuple[str, ...]:
        """All the columns that may classify its values."""
        names = ("area_name",) if "area" in self.columns else ()
        return ("sex", "subgroup", *self.columns, *names)

    @property
    def national(self) -> bool:
        """Whether it has components of the nation in place of areas."""
        return "component" in self.columns

    @property
    def labels(self) -> tuple[str, ...]:
        """Its dimensions, and for immigration the direction: arrivals or departures."""
        return self.dimensions + ("direction",) * (self.measure == "net_immigration")

    @property
    def events(self) -> bool:
        """Whether it counts events over a period, rather than people on a date."""
        return "start" in self.columns


_AREA = ("area",)
_CENSUS = ("area", "birthplace", "age", "year", "date")
_BIRTHS = ("area", "age", "age_of_mother", *PERIOD)
_DEATHS = ("area", "age_at_death", *PERIOD)
_NATION = ("national_start", "national_end")
_POPULATION = Role("population", _CENSUS, required=_AREA)
_DATED = ("area", "age", "year", "date")
_NATIONAL_POPULATION = Role("population", ("component", *_CENSUS), needs=_NATION)


class Inputs(Section):
    """The tables of a study. One named `*_end` is read for the second census, not the first."""

    population_start: Annotated[Sources, _POPULATION] = Field(min_length=1)
    population_end: Annotated[Sources, _POPULATION] = Field(min_length=1)
    births: Annotated[Sources, Role("births", _BIRTHS, required=_AREA)] = []
    birth_completeness: Annotated[
        Sources, Role("completeness", _AREA, required=_AREA, additive=False, needs=("births",))
    ] = []
    deaths: Annotated[Sources, Role("deaths", _DEATHS, required=_AREA)] = []
    natural_increase: Annotated[
        Sources, Role("natural_increase", ("area", *PERIOD), required=_AREA, signed=True)
    ] = []
    immigration: Annotated[
        Sources, Role("net_immigration", ("area", "age_at_entry", "age", *PERIOD), signed=True)
    ] = []
    immigration_profile: Annotated[
        Sources,
        Role("weight", ("age_at_entry",), ("age_at_entry",), signed=True, needs=("immigration",)),
    ] = []
    adjustment_profile: Annotated[Sources, Role("weight", ("age",), ("age",), signed=True)] = []
    survival_rates: Annotated[
        Sources, Role("survival_rate", ("birthplace", "age", "births_kind"), additive=False)
    ] = []
    national_start: Annotated[Sources, _NATIONAL_POPULATION] = []
    national_end: Annotated[Sources, _NATIONAL_POPULATION] = []
    national_births: Annotated[Sources, Role("births", ("component", *_BIRTHS), needs=_NATION)] = []
    national_deaths: Annotated[Sources, Role("deaths", ("component", *_DEATHS), needs=_NATION)] = []
    national_margins_start: Annotated[Sources, _NATIONAL_POPULATION] = []
    national_margins_end: Annotated[Sources, _NATIONAL_POPULATION] = []
    complete_counts_start: Annotated[Sources, _NATIONAL_POPULATION] = []
    complete_counts_end: Annotated[Sources, _NATIONAL_POPULATION] = []
    life_table: Annotated[
        Sources, Role("Lx", ("area", "age", "year"), required=("age",), additive=False)
    ] = []
    population_latest: Annotated[Sources, Role("population", _DATED, _AREA, dates="latest")] = []
    projection_controls: Annotated[
        Sources, Role("population", ("scheme", *_DATED), dates="all", files_apart=True)
    ] = []
    group_quarters: Annotated[Sources, Role("population", _DATED, _AREA, dates="all")] = []
    # These list areas and hold no figures, so they have no role. `extract/geography.py` reads them.
    regions: Sources = []
    area_changes: Sources = []

    @model_validator(mode="after")
    def _only_deaths_have_age_at(self) -> Self:
        for name, sources in self.given().items():
            if not name.endswith("deaths") and any(source.age_at for source in sources):
                raise ValueError(f"age_at is an option of deaths, and not of {name}")
        return self

    def given(self) -> dict[str, list[Source]]:
        """The inputs that the study has, by name."""
        return {name: sources for name, sources in self if sources}

    def unmet_needs(self) -> Iterator[tuple[str, str]]:
        """Each input that is given, paired with each input that it needs and the study lacks."""
        given = self.given()
        for name in given:
            needs = ROLES[name].needs if name in ROLES else ()
            yield from ((name, needed) for needed in needs if needed not in given)


ROLES = {
    name: role
    for name, field in Inputs.model_fields.items()
    for role in field.metadata
    if isinstance(role, Role)
}
