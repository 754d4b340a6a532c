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
# Below age 100, an open group is at least so many times the year before it, and one year is not.
OPEN_RATIO, PLAINLY_OPEN, LAST_TELLING_AGE = 1.2, 2, 99
OLD_AGE, FEWEST_OLD = 60, 30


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


def check_last_age(inventory: Inventory, details: Query) -> None:
    """Tells an open last age from a single year by its figures, and warns if it was misread."""
    keys = [key for key in inventory.keys if key.age and key.measure not in ("lx", "survival_rate")]
    ages = {key.age for key in keys if key.age}
    last = max(ages, key=lambda age: (age.start, age.end), default=UNKNOWN)
    before = AgeGroup(last.start - 1, last.start - 1)
    unstated = last in inventory.assumed_open or last.start == last.end
    if not (unstated and before in ages and OLD_AGE <= last.start <= LAST_TELLING_AGE):
        return
    sums = inventory.sums_by_key(details)
    top, below = (sum(sums.get(k, 0) for k in keys if k.age == age) for age in (last, before))
    number, line = min(inventory.origins[key] for key in keys if key.age == last)
    stated = inventory.request.files[number].source.last_age
    if stated or inventory.role.signed or below <= (FEWEST_OLD if inventory.role.additive else 0):
        return
    said = f"{inventory.place(number, line)}: the last age, {last.start}, is taken as"
    ratio = f"its figure is {top / below:.1f} times that of age {before}"
    if last.is_open and top < OPEN_RATIO * below:
        inventory.reading.warnings.append(
            f"{said} {last}, but {ratio}, as for a single year. If the table was cut short, add "
            'the older ages; if this is all of them, set last_age = "open".'
        )
    elif not last.is_open and top > PLAINLY_OPEN * below:
        inventory.reading.warnings.append(
            f'{said} a single year, but {ratio}. If it holds all older ages, set last_age = "open".'
        )


def _smoother_as_children(people: dict[int, float]) -> bool:
    sizes = [people[start] for start in range(0, MISPLACED + 15, 5)]
    place = MISPLACED // 5
    moved = [sizes[0], sizes[place], *sizes[1:place], *sizes[place + 1 :]]
    return all(sizes) and _roughness(moved) < _roughness(sizes) / 2


def _roughness(sizes: list[float]) -> float:
    threes = zip(sizes, sizes[1:], sizes[2:], strict=False)
    return sum(log(before * after / size**2) ** 2 for before, size, after in threes)
