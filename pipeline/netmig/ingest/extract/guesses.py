"""What the labels that could not be read may mean, judged by those that could."""

from collections.abc import Callable, Collection, Sequence
from itertools import permutations

from netmig.ages import UNKNOWN, AgeGroup, age_gaps
from netmig.errors import Advice
from netmig.ingest.extract.keys import LabelParser
from netmig.ingest.extract.labels import FEW_LABELS, LabelledRows
from netmig.ingest.extract.records import merged, people
from netmig.study.inputs import AGE_MEANINGS

PAIRS = {"sex": ("male", "female"), "direction": ("arrivals", "departures")}


def label_advice(
    parser: LabelParser, people_in: Callable[[list[LabelledRows]], float] | None, cause: str
) -> list[Advice]:
    """What a label that could not be read may mean, or else how to leave its rows out."""
    if cause not in parser.unread:
        return []
    name, text = parser.unread[cause]
    unread = {
        t: parser.faults[c]
        for c, (own, t) in parser.unread.items()
        if own == name and c in parser.faults
    }
    known = [label for (own, _), label in parser.known.items() if own == name]
    option = "age" if name in AGE_MEANINGS else name
    advice = []
    if option in ("age", *PAIRS):
        advice = _meanings(option, [*unread], known)
    if option == "sex" and len(unread) == 3 and people_in:
        # Of three codes, only the one with the most people can be the total.
        sizes = {
            label: people_in([one for one in rows if one.count]) for label, rows in unread.items()
        }
        largest = [label for label, size in sizes.items() if size == max(sizes.values())]
        advice = [a for a in advice if "total" in map(a.settings["labels"]["sex"].get, largest)]
    # Among many unread labels, no one is likely to be a stray, or to mean 'not stated'.
    if advice or not known or len(unread) > FEW_LABELS:
        return advice
    if option in ("age", "sex") and parser.opened.role.additive:
        advice.append(Advice({"labels": {option: {text: "unknown"}}}, "it means not stated"))
    rows = [one for one in parser.faults[cause] if one.count]
    lost = f"would leave out {people(people_in(rows))}" if people_in and rows else ""
    return [*advice, Advice({"exclude": {name: text}}, "it does not belong", lost)]


def _meanings(name: str, unread: Sequence[str], known: Collection[object]) -> list[Advice]:
    """Settings of `labels` that give the unread labels, in the file's order, the meanings left."""
    if name in PAIRS:
        lacking = [meaning for meaning in PAIRS[name] if meaning not in known]
        # A label beyond those that are lacking is most often their total.
        lacking += ["total"] * (len(unread) == len(lacking) + 1 > 1)
        orders = list(permutations(lacking))
        if len(unread) == 1 and not known:
            orders = [(meaning,) for meaning in ("total", *lacking)]
    else:
        ages = merged(age for age in known if isinstance(age, AgeGroup) and age != UNKNOWN)
        orders = [tuple(map(str, age_gaps(ages)))] if ages else []
    guesses = [dict(zip(unread, o, strict=True)) for o in orders if len(o) == len(unread)]
    return [
        Advice(
            {"labels": {name: guess}}, " and ".join(f"'{a}' means {b}" for a, b in guess.items())
        )
        for guess in guesses
    ]
