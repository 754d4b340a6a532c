"""The study file's keys, their defaults, and the inputs that each option needs."""

import datetime as dt
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, PrivateAttr, field_validator, model_validator

from netmig.study.inputs import Inputs
from netmig.study.projection import Projection
from netmig.study.source import Section


class Method(Section):
    """The method that a study asks for. Of a list of choices, the first is the default."""

    # Whether the areas together are the whole country.
    areas_are_nation: bool = False
    # The population that the national counts cover. Only `all` includes immigrants.
    national_population: Literal["all", "natives", "closed"] = "all"
    # The birthplaces in the national counts that make up the nation.
    native_birthplaces: list[str] = Field(default_factory=list)
    # For a component of the nation known only by its margins, the one that it borrows from.
    borrow: dict[str, str] = Field(default_factory=dict)
    # Where survival rates come from, or that each cohort loses its area's registered deaths.
    survival: Literal["census", "life_table", "registered_deaths"] = "census"
    # Whether national rates are scaled by each area's life table.
    regional_mortality: bool = False
    # Whether the first census is survived forward, or the second reverse-survived.
    direction: Literal["forward", "reverse", "average"] = "forward"
    # How each area's cells are adjusted to its control total from vital statistics.
    adjustment: Literal["plus_minus", "pro_rata", "population", "profile", "deaths", "none"] = (
        "plus_minus"
    )
    # The adjustment to use where plus-minus would change the sign of cells.
    plus_minus_fallback: Literal["population", "translate"] = "population"
    # The people added to each cell, towards the total, before plus-minus is tried again.
    plus_minus_constant: float | None = Field(None, gt=0)
    # The census that `adjustment = "population"` shares by.
    population_weight: Literal["end", "start"] = "end"
    # How the cohorts born in the interval are estimated.
    children: Literal["births", "child_woman", "none"] = "births"
    # The denominator of the rates, and their multiplier (100 gives rates per 100 people).
    rate_base: Literal["expected", "end", "start", "mean"] = "expected"
    rate_per: float = Field(100, gt=0)
    # Whether each step is rounded to whole people.
    rounding: Literal["none", "whole"] = "none"
    # What is done with people of unknown age.
    unknown_age: Literal["prorate", "ignore"] = "prorate"
    # Male births per female birth, used where births are not given by sex.
    sex_ratio_at_birth: float = Field(1.05, ge=0.5, le=2)
    # Whether an age group broader than the other census's is kept whole, or split.
    broad_groups: Literal["merge", "split"] = "merge"
    # The highest age that the open group may begin at.
    open_age: int | None = Field(None, ge=10, le=125, multiple_of=5)
    # Whether to ignore ages and estimate only each area's total.
    totals_only: bool = False
    # Whether both censuses are multiplied by the consistency factors.
    correct_censuses: bool = False
    # The width of the consistency check's age groups. By default, five where the inputs allow.
    consistency_groups: Literal[5, 10] | None = None
    # A rate whose denominator is below this is flagged.
    small_base: float = Field(100, ge=0)
    # The standard deviation of census coverage between areas, as a share. It is 0 for a register.
    census_error: float = Field(0.01, ge=0, le=0.5)
    # For a scheme of regions, that of the change in coverage which a region's areas all share.
    shared_census_error: dict[str, Annotated[float, Field(ge=0, le=0.5)]] = Field(
        default_factory=dict
    )

    def chose(self, key: str) -> bool:
        """Whether the study states this key. A stated choice is never replaced by a fallback."""
        return key in self.model_fields_set


class Outlines(Section):
    """A GeoJSON file for the report's map."""

    path: str
    area_property: str | None = None


class Study(Section):
    """Two census dates, the inputs, and the method."""

    name: str
    title: str | None = None
    description: str | None = None
    start: dt.date
    end: dt.date
    geography: Literal["auto", "us_counties", "other"] = "auto"
    outlines: Annotated[
        Outlines | None,
        BeforeValidator(lambda given: {"path": given} if isinstance(given, str) else given),
    ] = None
    inputs: Inputs
    method: Method = Method()
    projection: Projection | None = None

    _path: Path = PrivateAttr(Path("study.toml"))
    _text: str = PrivateAttr("")
    _overrides: tuple[str, ...] = PrivateAttr(())

    @property
    def path(self) -> Path:
        """The study file. Relative inputs are looked for beside it."""
        return self._path

    @property
    def text(self) -> str:
        """The study file as written."""
        return self._text

    @property
    def overrides(self) -> tuple[str, ...]:
        """Each `--set KEY=VALUE` that was applied to the file."""
        return self._overrides

    @field_validator("name")
    @classmethod
    def _usable_name(cls, name: str) -> str:
        if not name.strip() or name.isdigit() or not name.isprintable():
            raise ValueError("must be printable and not only digits, which would be a run id")
        return name

    @field_validator("start", "end", mode="before")
    @classmethod
    def _not_a_number(cls, given: object) -> object:
        # pydantic would take a number for seconds since 1970.
        if isinstance(given, int | float):
            raise ValueError("write a date as 2010-04-01")
        return given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        problems = list(self._conflicts())
        problems += [
            f"{option} needs {needed} under [inputs]. Add it, or remove {option}."
            for option, needed in self._lacking()
        ]
        if problems:
            raise ValueError("\n".join(problems))
        return self

    def _conflicts(self) -> Iterator[str]:
        inputs, method = self.inputs, self.method
        if self.end <= self.start:
            yield f"end ({self.end}) must be after start ({self.start})."
        if self.end.year - self.start.year > 100 or not 1000 < self.start.year < 3000:
            yield "start and end must be real census dates, at most 100 years apart."
        if inputs.natural_increase and inputs.deaths:
            yield "natural_increase replaces births and deaths. Give one or the other."
        if inputs.immigration and method.national_population != "all":
            yield (
                f'national_population = "{method.national_population}" has no immigration. '
                "Drop the option or the input immigration."
            )
        if method.survival == "life_table" and inputs.survival_rates:
            yield 'survival = "life_table" and the input survival_rates both give rates. Drop one.'
        if method.survival == "life_table" and method.regional_mortality:
            yield (
                'regional_mortality scales census rates; survival = "life_table" already uses '
                "each area's own table. Drop one."
            )
        if method.survival == "registered_deaths" and method.regional_mortality:
            yield (
                'regional_mortality scales census rates; survival = "registered_deaths" already '
                "uses each area's own deaths. Drop one."
            )
        if method.plus_minus_constant and method.adjustment != "plus_minus":
            yield 'plus_minus_constant needs adjustment = "plus_minus". Set that, or drop it.'
        if inputs.birth_completeness and inputs.natural_increase:
            yield (
                "birth_completeness cannot correct the births inside natural_increase. Give births "
                "and deaths in its place."
            )
        if method.children == "child_woman" and method.rate_base in ("start", "mean"):
            yield (
                f'children = "child_woman" gives no base for rate_base = "{method.rate_base}". '
                'Use "expected" or "end".'
            )

    def _lacking(self) -> Iterator[tuple[str, str]]:
        inputs, method = self.inputs, self.method
        vital = bool(inputs.natural_increase or (inputs.births and inputs.deaths))
        needs_life_table = {
            'survival = "life_table"': method.survival == "life_table",
            "regional_mortality": method.regional_mortality,
            'adjustment = "deaths"': method.adjustment == "deaths",
            "correct_censuses": method.correct_censuses,
        }
        for option, chosen in needs_life_table.items():
            if chosen and not inputs.life_table:
                yield option, "life_table"
        if method.chose("adjustment") and method.adjustment != "none" and not vital:
            yield f'adjustment = "{method.adjustment}"', "births and deaths, or natural_increase,"
        if method.totals_only and not vital:
            yield "totals_only", "births and deaths, or natural_increase,"
        if method.adjustment == "profile" and not inputs.adjustment_profile:
            yield 'adjustment = "profile"', "adjustment_profile"
        if method.chose("children") and method.children == "births" and not inputs.births:
            yield 'children = "births"', "births"
        if method.broad_groups == "split" and not (inputs.life_table or inputs.survival_rates):
            yield 'broad_groups = "split"', "life_table or survival_rates"
        for option in ("borrow", "native_birthplaces"):
            for role in ("national_start", "national_end"):
                if getattr(method, option) and not getattr(inputs, role):
                    yield option, role
        yield from inputs.unmet_needs()
        by_deaths = method.survival == "registered_deaths"
        if by_deaths and not inputs.deaths:
            yield 'survival = "registered_deaths"', "deaths"
        if inputs.deaths and not inputs.births and not by_deaths:
            yield "deaths", "births"
