"""The settings that planning works out: what took effect, as opposed to what a study asked for.

The SQL reads these, and the keys of `[method]`, with getvariable().
"""

from dataclasses import dataclass
from typing import Literal


@dataclass(slots=True, kw_only=True)
class Settings:
    """Each is declared here once, so that a misspelt name is an error."""

    # The years that cohorts age by, which is a multiple of five where that is near enough.
    years: float = 0
    # The years between the censuses.
    exact_years: float = 0
    # What the cells are told apart by.
    by_sex: bool = False
    by_subgroup: bool = False
    by_age: bool = False
    by_birthplace: bool = False
    # How many cells are estimated.
    cell_count: int = 0
    # Whether the areas are US counties, whose changes and regions are packaged.
    us_counties: bool = False

    # How the cohorts born in the interval are estimated. Without births they are not.
    children: str = "none"
    # How age groups that cohorts cut across are shared, if there are any.
    regrouping: Literal["nested", "interpolated", "split"] = "nested"
    # Whether some ages are not estimated, and which.
    leaves_ages_out: bool = False
    ages_left_out: str = ""
    # What is done with people of unknown age, where there are any.
    prorates_unknown_age: bool = False
    ignores_unknown_age: bool = False
    # Whether every birth goes to a cell, so that a check can count them.
    uses_all_births: bool = False
    # Whether births without a subgroup are split as young children are.
    splits_births_by_subgroup: bool = False

    # What the nation is the sum of, if the study has one.
    nation: Literal["areas", "components"] | None = None
    # Whether the nation tells the study's subgroups apart.
    nation_by_subgroup: bool = False
    # Where the national survival rates come from: census, life_table or supplied.
    rates: str | None = None
    # Whether each birthplace has survival rates of its own.
    rates_by_birthplace: bool = False
    # Whether one survival rate serves several subgroups.
    pools_subgroup: bool = False
    # How the nation's net immigration reaches the cohorts, if there is any.
    immigration: Literal["by_age", "by_profile"] | None = None
    # Whether the immigration profile's subgroups are used.
    profile_by_subgroup: bool = False
    # Whether immigration without a subgroup is split as the nation's people are.
    splits_immigration_by_subgroup: bool = False
    # The open group of the consistency check, where the inputs allow one, and its groups' width.
    consistency_open_age: int | None = None
    consistency_width: int = 5

    # Whether each cohort loses its area's registered deaths, in place of a survival rate.
    registered_deaths: bool = False
    # What those deaths are told apart by.
    deaths_by_age: bool = False
    deaths_by_sex: bool = False
    deaths_by_subgroup: bool = False
    # Whether the nation's change in census coverage is taken out, and for each subgroup apart.
    removes_coverage: bool = False
    coverage_by_subgroup: bool = False

    # Whether a census lacks some ages, so that there are no vital-statistics totals.
    censuses_lack_ages: bool = False
    # What the vital-statistics totals are told apart by.
    control_by_sex: bool = False
    control_by_subgroup: bool = False
    # How cells are brought to those totals. Without deaths they are not.
    adjustment: str = "none"
    # What the adjustment's profile is told apart by.
    adjustment_by_sex: bool = False
    adjustment_by_subgroup: bool = False

    # The projection's method, if any; the second census's year; and the intervals after it.
    projection: Literal["damped", "hamilton_perry"] | None = None
    projection_from: int = 0
    projection_steps: int = 0
    # How far the other areas, rather than survival alone, say what is typical: 0 for a lone area.
    peer_weight: float = 0.0
    # The sex that projected children keep their ratio to.
    mothers_sex: str = "female"

    @property
    def uses_survival(self) -> bool:
        """Whether cohorts are survived, rather than totals alone estimated."""
        return self.by_age or self.by_birthplace

    def controls_by(self, dimension: str) -> bool:
        """Whether the vital-statistics totals tell the sexes, or the subgroups, apart."""
        return {"sex": self.control_by_sex, "subgroup": self.control_by_subgroup}[dimension]
