"""Tells from their figures whether ages were misread."""

import re
from collections import defaultdict
from math import log

from netmig.ages import OPEN, UNKNOWN, AgeGroup
from netmig.errors import Advice, Problem
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.extract.records import Key, known_ages
from netmig.ingest.parse.text import fold
from netmig.ingest.validate.structure import Structure

# Below this age, colleges and military bases cause real peaks.
YOUNGEST = 30
BULGE = 1.6
FEWEST_PEOPLE = 5_000
# Where 5-9 lands when labels are sorted as text: after 45-49, the group numbered 9.
MISPLACED = 45
# Below age 100, an open group is at least so many times the year before it, and one year is not.
OPEN_RATIO, PLAINLY_OPEN, LAST_TELLING_AGE = 1.2, 2, 99
OLD_AGE, FEWEST_OLD = 60, 30
# Five-year groups have about 18 to 24 codes, and no table of all ages stops that young.
HIGHEST_CODE = 25
FEWEST_CODES = 8
GROUP_HEADING = re.compile(r"gr(ou)?p|code|cat|class|band|range")


def check_age_profile(inventory: Inventory, structure: Structure) -> None:
    """Looks for a five-year group far larger than both groups beside it."""
    if inventory.role.measure != "population" or inventory.role.dates == "all":
        return
    people: dict[int, float] = defaultdict(float)
    origins: dict[int, tuple[int, int]] = {}
    for tally in inventory.tally(structure.details):
        age = tally.key.age
        if age and age != UNKNOWN and not age.is_open:
            if age.start // 5 != age.end // 5:
                return
            people[age.start // 5 * 5] += tally.total
            origins.setdefault(age.start // 5 * 5, inventory.origins[tally.key])
    for start, count in sorted(people.items()):
        around = [people[start - 5], people[start + 5]]
        if start < YOUNGEST or not all(around) or count < FEWEST_PEOPLE:
            continue
        excess = count / max(around)
        resorted = start == MISPLACED and excess > 1.15 and _smoother_as_children(people)
        if resorted or excess > BULGE:
            hint = ": if they were sorted as text, 5-9 falls here and the younger ages shift"
            inventory.warn(
                f"age {AgeGroup(start, start + 4)} has {excess:.1f} times as many people as either "
                f"neighbouring group. Check the age labels{hint if resorted else ''}.",
                *origins[start],
            )


def check_last_age(inventory: Inventory, structure: Structure) -> None:
    """Tells an open last age from a single year by its figures, and warns if it was misread."""
    keys = [key for key in inventory.keys if key.age and key.measure not in ("lx", "survival_rate")]
    ages = {key.age for key in keys if key.age}
    last = max(ages, key=lambda age: (age.start, age.end), default=UNKNOWN)
    before = AgeGroup(last.start - 1, last.start - 1)
    unstated = last in inventory.assumed_open or last.start == last.end
    if not (unstated and before in ages and OLD_AGE <= last.start <= LAST_TELLING_AGE):
        return
    details = [key for key in structure.details if key.measure != "lx"]
    top, below = (inventory.total(k for k in details if k.age == age) for age in (last, before))
    number, line = min(inventory.origins[key] for key in keys if key.age == last)
    stated = inventory.sources[number].last_age
    if stated or inventory.role.signed or below <= (FEWEST_OLD if inventory.role.additive else 0):
        return
    said = f"the last age, {last.start}, is taken as"
    ratio = f"its figure is {top / below:.1f} times that of age {before}"
    if last.is_open and top < OPEN_RATIO * below:
        cause = f"{said} {last}, but {ratio}, as for a single year. If the table was cut short,"
        remedy = 'add the older ages; if this is all of them, set last_age = "open".'
        inventory.warn(f"{cause} {remedy}", number, line)
    elif not last.is_open and top > PLAINLY_OPEN * below:
        remedy = 'If it holds all older ages, set last_age = "open".'
        inventory.warn(f"{said} a single year, but {ratio}. {remedy}", number, line)


def _smoother_as_children(people: dict[int, float]) -> bool:
    sizes = [people[start] for start in range(0, MISPLACED + 15, 5)]
    place = MISPLACED // 5
    moved = [sizes[0], sizes[place], *sizes[1:place], *sizes[place + 1 :]]
    return all(sizes) and _roughness(moved) < _roughness(sizes) / 2


def _roughness(sizes: list[float]) -> float:
    threes = zip(sizes, sizes[1:], sizes[2:], strict=False)
    return sum(log(before * after / size**2) ** 2 for before, size, after in threes)


def check_age_codes(inventory: Inventory, structure: Structure) -> None:
    """Ages that run from 0 to about 17 are more often the codes of groups than years of age."""
    if inventory.role.measure in ("births", "weight") or not inventory.role.additive:
        return
    keys = [key for key in structure.details if key.age and key.age != UNKNOWN]
    ages = known_ages(keys)
    codes = [age.start for age in ages]
    single = all(age.end in (age.start, OPEN) for age in ages)
    if len(codes) < 3 or not single or codes[0] > 1 or codes[-1] > HIGHEST_CODE:
        return
    oldest = max(keys, key=lambda key: key.age or UNKNOWN)
    file_number, line = inventory.origins[oldest]
    layout, source = inventory.tables[file_number][1], inventory.sources[file_number]
    if source.last_age == "closed" or (ages[-1].is_open and not source.last_age):
        return
    fields = (field for name, field in layout.fields.items() if name.startswith("age"))
    heading = next((layout.header.at(field.columns[0]) for field in fields), "")
    cause = (
        f"the ages run from {codes[0]} to {codes[-1]}, so they are probably the codes of age "
        "groups. Say what they mean, as the publisher lists them."
    )
    options = [
        Advice({"labels": {"age": _fives(inventory, keys, codes)}}, "they are five-year groups"),
        Advice({"last_age": "closed"}, "they are years of age, and nobody older is counted"),
    ]
    if GROUP_HEADING.search(fold(heading)) and not source.last_age:
        raise inventory.refusal(cause, oldest, options)
    if len(codes) >= FEWEST_CODES and (not source.last_age or GROUP_HEADING.search(fold(heading))):
        inventory.warn(Problem(cause, options), file_number, line)


def _fives(inventory: Inventory, keys: list[Key], codes: list[int]) -> dict[str, str]:
    """The labels of codes, if they stand for five-year groups and perhaps their total."""
    half = inventory.total(keys, every_area=True) / 2
    ends = {n: [k for k in keys if k.age and k.age.start == n] for n in (codes[0], codes[-1])}
    totals = [
        n for n in ends if abs(inventory.total(ends[n], every_area=True) - half) <= half / 100
    ]
    groups = [code for code in codes if code not in totals]
    labels = {code: f"{5 * n}-{5 * n + 4}" for n, code in enumerate(groups)}
    labels |= {groups[-1]: f"{5 * len(groups) - 5}+", **dict.fromkeys(totals, "total")}
    return {str(code): labels[code] for code in codes}
