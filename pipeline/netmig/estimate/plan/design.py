"""The design of a study: its interval, what its cells are classified by, and its kind of method."""

from pathlib import Path

from netmig.errors import InputError
from netmig.estimate.plan.classes import Classes
from netmig.estimate.plan.inputs import END, START, StoredInput, StoredInputs
from netmig.estimate.plan.interval import Interval
from netmig.estimate.plan.part import Log, Part
from netmig.study import Method, Study


class Design(Part):
    """What follows from the study and its two censuses alone. Every other planner starts here."""

    method: Method
    path: Path
    interval: Interval
    classes: Classes
    # The years that cohorts age by, and those between the censuses.
    years: float
    exact_years: float
    by_sex: bool
    by_subgroup: bool
    by_age: bool
    by_birthplace: bool
    # How the cohorts born in the interval are estimated. Without births they are not.
    children: str
    # Whether each cohort loses its area's registered deaths, in place of a survival rate.
    registered_deaths: bool

    @property
    def uses_survival(self) -> bool:
        """Whether cohorts are survived, rather than totals alone estimated."""
        return self.by_age or self.by_birthplace

    @property
    def variant(self) -> str:
        """The name of the SQL files of its method, in the steps that have one for each."""
        if self.registered_deaths:
            return "by_deaths"
        return "by_rate" if self.uses_survival else "by_vital_statistics"

    @property
    def needs_life_table(self) -> bool:
        """Whether the estimates rest on a life table, rather than only the comparisons."""
        return (
            self.method.survival == "life_table"
            or self.registered_deaths
            or self.method.regional_mortality
            or self.method.adjustment == "deaths"
        )

    @property
    def nation_is_closed(self) -> bool:
        """Whether the national counts are of a population that has no immigrants."""
        return self.method.national_population != "all" or bool(self.method.native_birthplaces)


def plan_design(study: Study, inputs: StoredInputs) -> Design:
    """The design, or the reason that the censuses do not allow it."""
    start, end, method, log = inputs[START], inputs[END], study.method, Log()
    interval = Interval.between(study.start, study.end)
    classes = Classes.of(start, end)
    if not method.totals_only:
        _require_same_dimensions(start, end)
    by_age = bool(end.ages()) and not method.totals_only
    lacks_births = method.children == "births" and "births" not in inputs
    children = method.children if by_age and not lacks_births else "none"
    if by_age and abs(interval.years - interval.exact_years) > 0.001:
        log.note(
            f"The interval of {interval.exact_years:.2f} years is treated as {interval.years:g} "
            "years."
        )
    if method.correct_censuses and not by_age:
        log.warn(
            "correct_censuses was not used, as it corrects counts by age and this study estimates "
            "no ages."
        )
    if children == "child_woman" and "female" not in classes.sex:
        raise InputError(
            f'children = "child_woman" needs women, and {end.name} has no rows for females. Add '
            "them, or give births."
        )
    return Design(
        method=method,
        path=study.path,
        interval=interval,
        classes=classes,
        years=interval.years,
        exact_years=interval.exact_years,
        by_sex=bool(classes.sex),
        by_subgroup=bool(classes.subgroup),
        by_age=by_age,
        by_birthplace=bool(end.labels("birthplace")) and not method.totals_only,
        children=children,
        registered_deaths=method.survival == "registered_deaths" and by_age,
        messages=tuple(log),
    )


def _require_same_dimensions(start: StoredInput, end: StoredInput) -> None:
    for census, other in ((start, end), (end, start)):
        if census.ages() and not other.ages():
            raise InputError(
                f"{census.name} has ages and {other.name} has none. Add them, or set "
                "totals_only = true under [method], which gives no estimates by age."
            )
        if census.labels("birthplace") and not other.labels("birthplace"):
            raise InputError(
                f"{census.name} has birthplaces and {other.name} has none. Add them, or set "
                f'sum_over = ["birthplace"] on {census.name}, if it has everybody once.'
            )
