"""The known table: its dimensions as they are worded, its figures, and the facts to be read."""

import datetime as dt
import math
import random
from dataclasses import dataclass, replace
from itertools import pairwise, product
from typing import Any

from benchmarks.printed_tables.choices import Choices

PLACES = ["Aldmoor", "Brenwick", "Côte Verte", "Dunmarsh, East", "St. Elver's", "Fjällby"]
AGE_STARTS = {
    "five_years": list(range(0, 90, 5)),
    "abridged": [0, 1, *range(5, 90, 5)],
    "ten_years": list(range(0, 90, 10)),
    "single": list(range(86)),
}
MOTHERS_AGE_STARTS = list(range(15, 50, 5))
MEASURES = ("population", "deaths", "births")
HEADINGS = ("area", "code", "sex", "age", "time", "value", "mother")
FULL_WIDTH = str.maketrans("0123456789", "０１２３４５６７８９")
FIRST_YEAR = 2010
# The code of what is counted beside the input.
BESIDE = "V2"
ABOLISHED = "Old Mill"
NOISE = 6
# The range of each kind of figure that is no count.
DERIVED = {"median": (33, 47), "percent": (12, 24), "ratio": (91, 106)}

# An area's number, a sex, the ends of an age group, and the year of an event.
Fact = tuple[int, str, tuple[int, int | None] | None, int | None]


@dataclass(frozen=True)
class Label:
    """One value of a dimension. A total has several parts, and a median or a share has none."""

    text: str
    code: str
    parts: tuple[int, ...]
    meaning: Any = None
    day: dt.date | None = None


@dataclass(frozen=True)
class Dimension:
    """A dimension, with its labels in the order printed."""

    name: str
    heading: str
    labels: list[Label]


Position = dict[str, Label]


class KnownTable:
    """Counts by area, sex, age and time, and the input of a study that is to be read from them."""

    def __init__(self, choices: Choices, chance: random.Random) -> None:
        self.choices, self._chance, self._phrases = choices, chance, choices.phrases
        self.headings = dict(zip(HEADINGS, chance.choice(self._phrases["headings"]), strict=True))
        self.subject: str = self._phrases["measures"][MEASURES.index(choices.measure)]
        is_population = choices.measure == "population"
        self.start = dt.date(FIRST_YEAR, 1, 1)
        self.end = dt.date(FIRST_YEAR + (10 if is_population else 5), 1, 1)
        censuses = ["population_start", "population_end"]
        self.role = chance.choice(censuses) if is_population else choices.measure
        self._census_year = (self.start if self.role == "population_start" else self.end).year
        self.dimensions = [self._areas(), self._sexes(), self._times()]
        if choices.measure != "births" or chance.random() < 0.5:
            self.dimensions.append(self._ages())
        if choices.other_dimension:
            self.dimensions.append(self._other())
        self._counts = self._draw_counts()
        # The word for what a figure counts, and the people that it stands for.
        self.unit = self._phrases["in_thousands"] if choices.thousands else self._phrases["unit"][1]
        self._scale = 1000 if choices.thousands else 1
        chance.shuffle(self.dimensions)

    @property
    def title(self) -> str:
        """What is counted, and by what."""
        names = ", ".join(d.heading for d in self.dimensions if len(d.labels) > 1)
        title = self._phrases["title"].format(measure=self.subject, dimensions=names)
        return f"{title} ({self.unit})" if self.choices.thousands else str(title)

    def dimension(self, name: str) -> Dimension:
        """The dimension of this name."""
        return next(dimension for dimension in self.dimensions if dimension.name == name)

    def figure(self, position: Position) -> int | float | None:
        """The count at a position, or a median or share. An abolished area has none."""
        parts = [position[name].parts for name in sorted(position)]
        if not position["area"].parts:
            return None
        if not all(parts):
            return round(self._chance.uniform(*DERIVED[str(self.choices.derived)]), 1)
        is_noisy = self.choices.noisy and any(own[1:] for own in parts)
        noise = random.Random(repr(parts)).randint(-NOISE, NOISE) if is_noisy else 0
        return max(sum(self._counts[cell] for cell in product(*parts)) + noise, 0)

    def fact(self, position: Position) -> Fact | None:
        """The fact that a position holds all or part of. A total or another year holds none."""
        meanings = {name: label.meaning for name, label in position.items() if name != "other"}
        year = meanings["time"]
        if None in meanings.values() or ("other" in position and position["other"].code == BESIDE):
            return None
        if self.choices.measure == "population":
            wanted, year = year == self._census_year, None
        else:
            wanted = self.start.year <= year < self.end.year
        age = None if self.choices.measure == "births" else meanings["age"]
        return (meanings["area"], meanings["sex"], age, year) if wanted else None

    def facts(self) -> dict[Fact, int | float]:
        """What a reader must find."""
        facts: dict[Fact, int | float] = {}
        for position in positions(self.dimensions):
            is_total = any(len(label.parts) > 1 for label in position.values())
            if not is_total and (fact := self.fact(position)):
                facts[fact] = facts.get(fact, 0) + (self.figure(position) or 0) * self._scale
        return facts

    def _draw_counts(self) -> dict[tuple[int, ...], int]:
        ordered = sorted(self.dimensions, key=lambda dimension: dimension.name)
        details = [replace(d, labels=[x for x in d.labels if len(x.parts) == 1]) for d in ordered]
        sizes = [self._chance.uniform(150, 4000) for _ in PLACES]
        counts = {}
        for position in positions(details):
            start, end = position["age"].meaning if "age" in position else (0, 4)
            people = sizes[position["area"].meaning] * (4 if end is None else end - start + 1)
            rate = {
                "population": 1 - start / 110,
                "deaths": 0.001 * math.exp(start / 20),
                "births": 0.05,
            }[self.choices.measure]
            cell = tuple(label.parts[0] for label in position.values())
            counts[cell] = round(people * rate * self._chance.uniform(0.85, 1.15)) + 1
            is_nobody = self.choices.dashes and end is None and position["area"].meaning == 1
            counts[cell] *= not is_nobody
        return counts

    def _with_total(self, labels: list[Label], text: str, code: str, wanted: bool) -> list[Label]:
        total = [Label(text, code, tuple(range(len(labels))))] if wanted else []
        return total + labels if self.choices.totals_first else labels + total

    def _derived(self, *kinds: str) -> list[Label]:
        texts = dict(zip(DERIVED, self._phrases["derived"], strict=True))
        return [Label(texts[kind], kind, ()) for kind in kinds if kind == self.choices.derived]

    def _digits(self, text: str) -> str:
        return text.translate(FULL_WIDTH) if self.choices.full_width else text

    def _areas(self) -> Dimension:
        names = self._phrases.get("places", PLACES)[: self._chance.randint(3, len(PLACES))]
        code = self.choices.codes.format
        labels = [Label(name, code(n + 1), (n,), n) for n, name in enumerate(names)]
        nation = self._chance.choice(self._phrases["nation"])
        labels = self._with_total(labels, nation, code(0), self.choices.area_total)
        if self.choices.abolished:
            labels.insert(2, Label(ABOLISHED, code(9), ()))
        return Dimension("area", self.headings["area"], labels)

    def _sexes(self) -> Dimension:
        male, female, both = self._chance.choice(self._phrases["sexes"])
        labels = [Label(male, "M", (0,), "male"), Label(female, "F", (1,), "female")]
        if self._chance.random() < 0.2:
            labels.reverse()
        labels = self._with_total(labels, both, "T", self.choices.sex_total)
        return Dimension("sex", self.headings["sex"], labels + self._derived("ratio"))

    def _ages(self) -> Dimension:
        choices, phrases = self.choices, self._phrases
        group, open_group, single = {
            "words": self._chance.choice(phrases["ages"]),
            "hyphen": ("{a}-{b}", "{a}+", "{a}"),
            "dash": ("{a} – {b}", "{a} +", "{a}"),
            "two_digits": ("{a:02d}-{b:02d}", "{a}+", "{a:02d}"),
        }[choices.age_form]
        of_mothers = choices.measure == "births"
        starts = MOTHERS_AGE_STARTS if of_mothers else AGE_STARTS[choices.ages]
        groups: list[tuple[str, str, tuple[int, int | None]]] = []
        for start, following in pairwise(starts):
            end = following - 1
            form, code = (single, f"Y{start}") if start == end else (group, f"Y{start}-{end}")
            groups.append((form.format(a=start, b=end, c=following), code, (start, end)))
        groups.append((open_group.format(a=starts[-1]), f"Y_GE{starts[-1]}", (starts[-1], None)))
        if choices.infants:
            texts = self._chance.choice(phrases["infants"])
            groups[:1] = [(text, f"D{n}", (0, 0)) for n, text in enumerate(texts)]
        elif groups[0][2] == (0, 0) and choices.age_form == "words":
            groups[0] = (phrases.get("under_one", groups[0][0]), "Y_LT1", (0, 0))
        labels = [
            Label(self._digits(text), code, (n,), ends)
            for n, (text, code, ends) in enumerate(groups)
        ]
        labels = self._with_total(labels, phrases["all_ages"], "TOTAL", choices.age_total)
        heading = self.headings["mother" if of_mothers else "age"]
        return Dimension("age", heading, labels + self._derived("median", "percent"))

    def _times(self) -> Dimension:
        first, last, more = self.start.year, self.end.year, self.choices.other_years
        if self.choices.measure != "population":
            years = list(range(first - more, last + more))
        elif self.choices.one_date:
            years = [self._census_year]
        else:
            years = [first, first + 5, last - 1, last] if more else [first, last]
        labels = [self._time(year, number) for number, year in enumerate(years)]
        if self.choices.provisional:
            word = self._phrases["provisional"]
            mark = self._chance.choice([f" ({word})", f" ({word})", "*", " (p)"])
            labels[-1] = replace(labels[-1], text=labels[-1].text + mark, day=None)
        if self._chance.random() < 0.25:
            labels.reverse()
        return Dimension("time", self.headings["time"], labels)

    def _time(self, year: int, number: int) -> Label:
        form, (first_day, last_day) = self.choices.date_form, self._phrases["days"]
        text = {
            "year": self._phrases.get("year", "{y}").format(y=year),
            "words": first_day.format(y=year),
            "year_end": last_day.format(y=year - 1),
            "iso": f"{year}-01-01",
            "dotted": f"31.12.{year - 1}",
            "quarter": f"{year}Q1",
        }[form]
        day = {"iso": dt.date(year, 1, 1), "dotted": dt.date(year - 1, 12, 31)}.get(form)
        code = f"{year - 1}-12-31" if form in ("year_end", "dotted") else str(year)
        return Label(self._digits(text), code, (number,), year, day)

    def _other(self) -> Dimension:
        """A dimension that the study has no use for. It has its total, or the input's measure."""
        if self.choices.other_dimension == "contents":
            heading, beside = self._phrases["contents"]
            both = [Label(self.subject, "V1", (0,)), Label(beside, BESIDE, (1,))]
            return Dimension("other", heading, both[:: 1 if self.choices.totals_first else -1])
        heading, *names = self._phrases["residence"]
        if self.choices.other_dimension == "birthplace":
            heading, names = self._phrases["birthplace"], self._phrases.get("places", PLACES)[:2]
        labels = [Label(name, "AB"[n], (n,)) for n, name in enumerate(names)]
        total = self._phrases["total"]
        return Dimension("other", heading, self._with_total(labels, total, "T", True))


def positions(dimensions: list[Dimension]) -> list[Position]:
    """Every combination of labels, with the last dimension changing fastest."""
    names = [dimension.name for dimension in dimensions]
    combinations = product(*(dimension.labels for dimension in dimensions))
    return [dict(zip(names, labels, strict=True)) for labels in combinations]
