"""Ages in hours, days, weeks and months, and how they fit into years of age."""

import math
import re
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from netmig.ages import AgeGroup
from netmig.errors import Advice, Problem, listing
from netmig.ingest.parse.text import fold
from netmig.ingest.parse.words import any_word_for, words_for

YEAR = 365
DAYS_IN = {"hours": 1 / 24, "days": 1, "weeks": 7, "months": YEAR / 12, "years": YEAR}
# Tables end the first month after anything from 28 to 31 days, and the year after 52 weeks.
LEEWAY = 3
SHORT_UNITS = ("hours", "days", "weeks", "months")
KINDS = ("years", "to", "from", "under", "over", *SHORT_UNITS)
MEANT = {word: kind for kind in KINDS for word in words_for(kind)}
UNIT = "|".join(DAYS_IN)
SPAN = re.compile(
    rf"(?:(?:from |years )?(?P<first>[0-9]{{1,4}})(?: (?P<unit>{UNIT}))?(?: over)? (?:to )?)??"
    rf"(?P<before>under (?:years )?|years )?(?P<last>[0-9]{{1,4}}) (?P<last_unit>{UNIT})"
    r"(?: years)*(?P<after> under)?"
)


class Span(NamedTuple):
    """From one exact age up to another, in days."""

    lower: float
    upper: float

    def holds(self, other: "Span") -> bool:
        """Whether the other lies within this one, and is clearly shorter."""
        leeway = LEEWAY if self.upper - self.lower > 7 else 0
        inside = self.lower - leeway <= other.lower and other.upper <= self.upper + leeway
        return inside and other.upper - other.lower < self.upper - self.lower


def span_in_days(text: str) -> Span | None:
    """The ages in a label such as '7-27 days' or '28 days to under 1 year', if it is one."""
    if not any_word_for(*SHORT_UNITS).search(fold(text)):
        return None
    spaced = re.sub("([0-9]+)", r" \1 ", fold(text.replace("<", " lt ")))
    words = any_word_for(*KINDS).sub(lambda found: f" {MEANT[found[0]]} ", spaced)
    found = SPAN.fullmatch(" ".join(words.split()))
    if not found or {found["unit"], found["last_unit"]} <= {"years", None}:
        return None
    if re.search(r"\d[.,]\d|^\s*[-−]|≤|=", text):
        return None
    last, length = int(found["last"]), DAYS_IN[found["last_unit"]]
    under = "under" in f"{found['before']}{found['after']}"
    if not found["first"]:
        return Span(0, last * length) if under else Span(last * length, (last + 1) * length)
    lower = int(found["first"]) * DAYS_IN[found["unit"] or found["last_unit"]]
    # In '1-12 months' and '28 days to 1 year', the end is the first birthday.
    birthday = lower < YEAR - LEEWAY and abs(last * length - YEAR) <= 1
    return Span(lower, YEAR if birthday else (last + (not under)) * length)


def years_of(span: Span) -> AgeGroup | None:
    """The year of age that a span lies in, or the whole years that it covers."""
    first, last = int(span.lower / YEAR + 1e-9), math.ceil(span.upper / YEAR - 1e-9) - 1
    whole = math.isclose(span.upper - span.lower, (last - first + 1) * YEAR)
    return AgeGroup(first, last) if span.lower < span.upper and (first == last or whole) else None


def parts_to_add(spans: Mapping[str, Span], age: AgeGroup, name: str, held: bool) -> list[str]:
    """Of the labels within one year of age, those that no other holds.

    Raises ValueError unless they cover the year exactly once. `name` is their dimension's.
    Only if the year is `held` by a wider group can they all be left out without losing anyone.
    """
    outer = [n for n, span in spans.items() if not any(o.holds(span) for o in spans.values())]
    outer.sort(key=spans.__getitem__)
    start, end = age.start * YEAR, age.upper * YEAR
    ends = {"": Span(start, start), **{label: spans[label] for label in outer}, " ": Span(end, end)}
    for (one, earlier), (other, later) in pairwise(ends.items()):
        leeway = LEEWAY if earlier.upper > 7 * 3 else 1e-9
        if later.lower < earlier.upper - max(leeway, earlier.upper > 1) or earlier == later:
            raise ValueError(
                Problem(
                    f"ages '{one}' and '{other}' overlap",
                    [_dropping(name, [label]) for label in (other, one) if label.strip()],
                )
            )
        if later.lower > earlier.upper + leeway:
            side = f"after '{one}'" if one else f"before '{other}'"
            cause = f"part of age {age} is not given, {side}. Add it, with 0 if there is nobody"
            raise ValueError(Problem(cause, [_dropping(name, [*spans])] if held else []))
    return outer


def _dropping(name: str, labels: list[str]) -> Advice:
    return Advice({"exclude": {name: labels}}, f"other rows count those of {listing(labels)} too")
