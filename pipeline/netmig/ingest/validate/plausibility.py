"""Warns of implausible age distributions."""

from collections import defaultdict
from math import log

from netmig.ages import UNKNOWN, AgeGroup
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.queries import Query

# Below this age, colleges and military bases cause real peaks.
YOUNGEST = 30
BULGE = 1.6
FEWEST_PEOPLE = 5_000
# Where 5-9 lands when labels are sorted as text: after 45-49, the group numbered 9.
MISPLACED = 45


def check_age_profile(inventory: Inventory, details: Query) -> None:
    """Looks for a five-year group far larger than both groups beside it."""
    people: dict[int, float] = defaultdict(float)
    origins: dict[int, tuple[int, int]] = {}
    for key, total in inventory.sums_by_key(details).items():
        age = key.age
        if age and age != UNKNOWN and not age.is_open:
            if age.start // 5 != age.end // 5:
                return
            people[age.start // 5 * 5] += total
            origins.setdefault(age.start // 5 * 5, inventory.origins[key])
    for start, count in sorted(people.items()):
        around = [people[start - 5], people[start + 5]]
        if start < YOUNGEST or not all(around) or count < FEWEST_PEOPLE:
            continue
        excess = count / max(around)
        resorted = start == MISPLACED and excess > 1.15 and _smoother_as_children(people)
        if resorted or excess > BULGE:
            hint = (
                ": if they were sorted as text, 5-9 falls here and the younger ages shift"
                if resorted
                else ""
            )
            inventory.reading.warnings.append(
                f"{inventory.place(*origins[start])}: age {AgeGroup(start, start + 4)} has "
                f"{excess:.1f} times as many people as either neighbouring group. Check the age "
                f"labels{hint}."
            )


def _smoother_as_children(people: dict[int, float]) -> bool:
    sizes = [people[start] for start in range(0, MISPLACED + 15, 5)]
    place = MISPLACED // 5
    moved = [sizes[0], sizes[place], *sizes[1:place], *sizes[place + 1 :]]
    return all(sizes) and _roughness(moved) < _roughness(sizes) / 2


def _roughness(sizes: list[float]) -> float:
    threes = zip(sizes, sizes[1:], sizes[2:], strict=False)
    return sum(log(before * after / size**2) ** 2 for before, size, after in threes)
