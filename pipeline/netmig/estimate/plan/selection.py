"""Chooses the inputs that a run uses, and says why it leaves out the others."""

from types import MappingProxyType

from netmig.ages import OPEN, age_range, edges
from netmig.errors import InputError
from netmig.estimate.plan.controls import ages_remedy
from netmig.estimate.plan.design import Design
from netmig.estimate.plan.inputs import END, START, StoredInput, StoredInputs
from netmig.estimate.plan.nation import NationPlan
from netmig.estimate.plan.part import Log, Part

_FOR_TOTALS = {
    *(START, END, "births", "birth_completeness", "deaths", "natural_increase"),
    *("regions", "area_changes"),
}
_IMMIGRATION = {"immigration", "immigration_profile"}


class InputSelection(Part):
    """The inputs that are used."""

    used: StoredInputs

    def settings(self) -> dict[str, int]:
        """The stored dataset of each."""
        return {f"{role}_dataset": stored.dataset_id for role, stored in self.used.items()}


def select_inputs(design: Design, given: StoredInputs, nation: NationPlan) -> InputSelection:
    """Leave out the inputs that the method has no use for."""
    log = Log()
    roles, reason = _unused(design, given, nation)
    unused = given.keys() & roles
    for role in sorted(unused):
        log.warn(f"The input {role} was not used, as {reason}.")
    measures_coverage = "immigration" in given or design.nation_is_closed
    if "national_deaths" in given.keys() - unused and not (
        design.registered_deaths and measures_coverage
    ):
        unused.add("national_deaths")
        log.warn(
            'The input national_deaths was not used. It needs survival = "registered_deaths", and '
            'immigration or national_population = "closed".'
        )
    if "deaths" in given and not _deaths_are_usable(log, design, given["deaths"]):
        unused.add("deaths")
    used = {role: stored for role, stored in given.items() if role not in unused}
    return InputSelection(used=MappingProxyType(used), messages=tuple(log))


def _unused(design: Design, given: StoredInputs, nation: NationPlan) -> tuple[set[str], str]:
    if not design.uses_survival:
        return given.keys() - _FOR_TOTALS, "only totals are estimated"
    if not design.by_age:
        return given.keys() - _FOR_TOTALS - {"survival_rates"}, "there are no ages"
    if nation.rates != "census" and "life_table" not in given:
        national = {role for role in given if role.startswith(("national", "complete"))}
        return national | _IMMIGRATION, "the survival rates are supplied"
    if not nation.nation:
        return _IMMIGRATION, "the rates are not derived from the censuses"
    return set(), ""


def _deaths_are_usable(log: Log, design: Design, deaths: StoredInput) -> bool:
    """Deaths at only some ages give no total. They are refused where the run needs one."""
    if design.registered_deaths or not deaths.ages() or {0, OPEN} <= edges(deaths.ages()):
        return True
    problem = (
        f"{deaths.name} has deaths at ages {age_range(deaths.ages())} only, and a "
        "vital-statistics total needs all ages."
    )
    if not design.uses_survival:
        raise InputError(f"{problem} {ages_remedy(deaths)}")
    if design.method.adjustment != "none":
        raise InputError(
            f'{problem} {ages_remedy(deaths)} With adjustment = "none", all '
            f"{sum(deaths.people.values()):,.0f} deaths go unused."
        )
    log.warn(f"{problem} They were not used.")
    return False
