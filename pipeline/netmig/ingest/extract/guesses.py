"""What the labels that could not be read may mean, judged by those that could."""

from collections.abc import Collection, Sequence
from itertools import permutations

from netmig.ages import OPEN, UNKNOWN, AgeGroup
from netmig.errors import Advice

PAIRS = {"sex": ("male", "female"), "direction": ("arrivals", "departures")}


def meanings(name: str, unread: Sequence[str], known: Collection[object]) -> list[Advice]:
    """Settings of `labels` that give the unread labels, in the file's order, the meanings left."""
    if name in PAIRS:
        lacking = [meaning for meaning in PAIRS[name] if meaning not in known]
        # A label beyond those that are lacking is most often their total.
        lacking += ["total"] * (len(unread) == len(lacking) + 1 > 1)
        orders = list(permutations(lacking))
    else:
        orders = [tuple(map(str, _gaps([age for age in known if isinstance(age, AgeGroup)])))]
    guesses = [dict(zip(unread, o, strict=True)) for o in orders if len(o) == len(unread)]
    return [
        Advice(
            {"labels": {name: guess}}, " and ".join(f"'{a}' means {b}" for a, b in guess.items())
        )
        for guess in guesses
    ]


def _gaps(ages: Collection[AgeGroup]) -> list[AgeGroup]:
    """The ages that none of some groups holds, however those overlap."""
    gaps, covered = [], 0.0
    for age in sorted({*ages} - {UNKNOWN}):
        if age.start > covered:
            gaps.append(AgeGroup.between(covered, age.start))
        covered = max(covered, age.upper)
    return gaps + ([AgeGroup.between(covered, OPEN)] if 0 < covered < OPEN else [])
