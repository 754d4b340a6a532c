"""Warns of age distributions that no population has."""

from collections import Counter

from netmig.ingest.ages import OPEN, UNKNOWN, Age
from netmig.ingest.ledger import Ledger

# Below this age, colleges and barracks make such bulges.
YOUNGEST = 30
BULGE = 1.6
FEWEST_PEOPLE = 20_000


def check_age_profile(ledger: Ledger) -> None:
    """Labels sorted as text put 5-9 after 45-49, which shows as one group far above the next."""
    sums = dict(ledger.scratch.rows("select key, sum(value) from ingest_details group by key"))
    people: Counter[int] = Counter()
    first = {}
    for key, number in ledger.keys.items():
        age = key.age
        if number in sums and age and age != UNKNOWN and age.end != OPEN:
            if age.start // 5 != age.end // 5:
                return
            people[age.start // 5 * 5] += sums[number]
            first.setdefault(age.start // 5 * 5, ledger.origins[key])
    for start, count in sorted(people.items()):
        around = [people.get(start - 5), people.get(start + 5)]
        neighbour = max(size or 0 for size in around)
        if start >= YOUNGEST and all(around) and count > max(BULGE * neighbour, FEWEST_PEOPLE):
            ledger.reading.warnings.append(
                f"{ledger.place(*first[start])}: age {Age(start, start + 4)} has "
                f"{count / neighbour:.1f} times the people of either group beside it. Check the "
                "age labels: sorting them as text puts 5-9 here."
            )
