"""The numbered cells of the Census Bureau's tables of sex by age."""

import re
from typing import NamedTuple

FIVES = [f"{age}-{age + 4}" for age in range(0, 85, 5)]
P12_AGES = [
    *(*FIVES[:3], "15-17", "18-19", "20", "21", "22-24", *FIVES[5:12]),
    *("60-61", "62-64", "65-66", "67-69", *FIVES[14:], "85+"),
]
SINGLE_AGES = [*map(str, range(100)), "100-104", "105-109", "110+"]
SURVEY_RACE_AGES = [
    *(*FIVES[:3], "15-17", "18-19", *FIVES[4:7]),
    *(*(f"{age}-{age + 9}" for age in range(35, 85, 10)), "85+"),
]

Cells = dict[int, tuple[str, str]]


def _by_sex(ages: list[str]) -> Cells:
    parts = [(sex, age) for sex in ("male", "female") for age in ("total", *ages)]
    return dict(enumerate([("total", "total"), *parts], 1))


P12 = _by_sex(P12_AGES)
DP1 = {
    first + place: (sex, age)
    for first, sex in ((1, "total"), (25, "male"), (49, "female"))
    for place, age in enumerate(["total", *FIVES, "85+"])
}
SURVEY = (
    "the American Community Survey is a sample, pooled over its period and controlled to the "
    "Bureau's own estimates, so migration estimated from it is far less reliable than a census's."
)


class Coding(NamedTuple):
    """How a table's cells are named, and the census that such names show."""

    table: str
    pattern: str
    cells: Cells
    year: int | None = None

    def match(self, name: str) -> re.Match[str] | None:
        """The `cell` and, unless it is FactFinder's, the `race` in a name."""
        return re.fullmatch(self.pattern, name.upper())


CODINGS = (
    Coding("P12", r"VD(?P<cell>\d\d)", P12, 2000),
    Coding("P12", r"D(?P<cell>\d{3})", P12, 2010),
    Coding("P12", r"P012(?P<race>[A-I]?)0?(?P<cell>\d{3})", P12),
    Coding("P12", r"P12(?P<race>[A-Z]{0,2})_(?P<cell>\d{3})N", P12, 2020),
    Coding("PCT12", r"PCT012(?P<race>[A-O]?)0?(?P<cell>\d{3})", _by_sex(SINGLE_AGES)),
    Coding("PCT12", r"PCT12(?P<race>[A-O]?)_(?P<cell>\d{3})N", _by_sex(SINGLE_AGES), 2020),
    Coding("DP1", r"DP1_(?P<race>)(?P<cell>\d{4})C", DP1, 2020),
    Coding("B01001", r"B01001(?P<race>)_(?P<cell>\d{3})E?", P12),
    Coding("B01001", r"B01001(?P<race>[A-I])_(?P<cell>\d{3})E?", _by_sex(SURVEY_RACE_AGES)),
)
