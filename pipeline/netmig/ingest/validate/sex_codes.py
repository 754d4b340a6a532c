"""Whether a table's figures bear out the usual codes of the sexes, which some offices reverse."""

from math import sqrt

from netmig.errors import Advice
from netmig.ingest.scratch import Scratch
from netmig.study.inputs import Role

# ISO/IEC 5218.
USUAL = {"1": "male", "2": "female"}
# Whom to compare, the last of their ages, and the most males there can be to a female. In every
# country, more boys are born than girls, and more men die young than women.
YOUNG = {
    "births": ("babies", 0, 1.25),
    "population": ("children", 14, 1.25),
    "deaths": ("early deaths", 59, 2.5),
}
# Standard deviations.
BEYOND_CHANCE = 4


def are_usual(advice: Advice) -> bool:
    """Whether an option gives the sexes their usual codes."""
    return bool(USUAL.items() <= advice.settings.get("labels", {}).get("sex", {}).items())


def evidence(scratch: Scratch, role: Role) -> str:
    """What in the staged facts shows that their males are male; or nothing."""
    if role.measure not in YOUNG:
        return ""
    whom, oldest, most = YOUNG[role.measure]
    facts = scratch.sql("from staged_facts")
    young = facts.where("age_end between 0 and $oldest", oldest=oldest) if oldest else facts
    sums = dict(young.grouped("sex, sum(value)").rows())
    males, females = sums.get("male", 0), sums.get("female", 0)
    if not 0 < males < most * females or males - females <= BEYOND_CHANCE * sqrt(
        abs(males + females)
    ):
        return ""
    return f"its {whom} then have {100 * males / females:.0f} males to 100 females"
