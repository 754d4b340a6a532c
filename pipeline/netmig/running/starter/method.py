"""Chooses the most accurate method that a user's files allow."""

from netmig.running.starter.files import Found
from netmig.running.starter.proposal import Entry, Proposal

US_LIFE_TABLES = "us-life-tables"
US_PROFILE = "us-immigration-2014"
# The country has had 3,141 to 3,144 since 2000.
ALL_COUNTIES = 3135


def choose_method(proposal: Proposal, found: list[Found], us_counties: int) -> None:
    """Fills `[method]`, and adds the packaged tables that US counties need."""
    inputs, method = proposal.inputs, proposal.method
    dimensions = {one.match.role: one.match.dimensions for one in reversed(found)}
    by_age = any("age" in o.match.dimensions for o in found if "start" in o.match.role)
    if not by_age:
        return
    american, is_part = us_counties > 0, 0 < us_counties < ALL_COUNTIES
    if is_part and "national_start" not in inputs:
        unused = ", so its immigration is not used" if inputs.pop("immigration", None) else ""
        method.decide(f"These {us_counties:,} counties are only part of the nation{unused}.")
    if (is_part or (american and "deaths" in inputs)) and not inputs.keys() & {
        "life_table",
        "survival_rates",
    }:
        _add_packaged(proposal, "life_table", US_LIFE_TABLES)
    ageless = "immigration" in inputs and not dimensions["immigration"] & {"age", "age_at_entry"}
    if american and ageless and "immigration_profile" not in inputs:
        _add_packaged(proposal, "immigration_profile", US_PROFILE)
    if "survival_rates" in inputs:
        method.decide("The survival rates that were given are used.")
        return
    if "deaths" in inputs:
        method.decide(
            "Each cohort loses its own area's registered deaths: the most accurate method.",
            survival="registered_deaths",
        )
    elif "life_table" in inputs:
        method.decide("With no deaths, survival comes from the life table.", survival="life_table")
    else:
        method.decide(
            "With no deaths and no life table, the nation's census survival rates are used."
        )
    if "births" not in inputs:
        method.decide("With no births, those born between the censuses are not estimated.")
    if "national_start" not in inputs and not is_part:
        otherwise = (
            "If not, leave it: the life table is used."
            if "life_table" in inputs
            else "If not, add a life_table, or national_start and national_end, under [inputs]."
        )
        method.ask(f"Are the areas together a whole nation? {otherwise}", areas_are_nation=True)
    if "deaths" in inputs and "immigration" not in inputs and not american:
        method.ask(
            "Are the counts from a population register? If they are from censuses, leave this.",
            census_error=0,
        )


def _add_packaged(proposal: Proposal, role: str, table: str) -> None:
    reason = f"{role} is the packaged table {table}, since the areas are US counties."
    proposal.inputs[role] = [Entry({"table": table}, [reason])]
