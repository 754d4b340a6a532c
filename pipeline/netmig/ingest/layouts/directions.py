"""Immigration given as arrivals and departures, in a column of labels or in two of counts."""

import re
from collections.abc import Collection

from netmig.ingest.files.table import Row
from netmig.ingest.layouts.layout import OpenedFile, Values
from netmig.ingest.parse.text import ALL, fold, is_total

ARRIVALS, DEPARTURES, NET = "arrivals", "departures", "net_immigration"
WORDS = {
    ARRIVALS: r"in|arrivals?|in ?flows?|inward|entries|i[mn] ?migra\w+|imigra\w+|einwanderung\w*"
    r"|zuzuge|in[dnv]*vandring\w*",
    DEPARTURES: r"out|departures?|out ?flows?|outward|exits|(e|out ?)migra\w+|auswanderung\w*"
    r"|fortzuge|u[dt]vandring\w*",
    NET: r"(net|balance|saldo)( \w*migra\w+| flows?)?",
}
PADDING = r"\b(international|overseas|external|long term|migrant|number|of)\b"


def parse_direction(text: str) -> str:
    """Arrivals, departures, the net of the two, or ALL for their sum."""
    words = " ".join(re.sub(PADDING, " ", fold(text)).split())
    for direction, pattern in WORDS.items():
        if re.fullmatch(pattern, words):
            return direction
    if is_total(text):
        return ALL
    raise ValueError(
        "is not a direction. Write arrivals or departures, or say what it means, "
        'as in labels = { direction = { "1" = "arrivals" } }'
    )


def direction_of(text: str) -> str | None:
    """The direction that a label names, if any."""
    try:
        return parse_direction(text)
    except ValueError:
        return None


def label_column(opened: OpenedFile, header: Row, taken: Collection[int]) -> int | None:
    """The column that says of each row whether its people came or went."""
    below = [row for row in opened.table.head if row.line > header.line and all(row.cells[:2])]
    for column, heading in enumerate(header.cells):
        found = {direction_of(row.at(column)) for row in below}
        named = fold(heading) == "direction"
        if column not in taken and (named or (found - {ALL} and None not in found)):
            return column
    return None


def count_columns(header: Row, taken: Collection[int]) -> list[Values]:
    """The columns of arrivals and of departures, perhaps by year, unless one gives their net."""
    values = []
    for column, heading in enumerate(header.cells):
        year = re.search(r"(?<!\d)[12]\d{3}(?!\d)", heading)
        direction = direction_of(heading.replace(year[0], "") if year else heading)
        if column not in taken and direction and direction != ALL:
            labels = {"direction": direction, **({"year": year[0]} if year else {})}
            values.append(Values(column, heading, labels))
    both = {value.labels["direction"] for value in values} == {ARRIVALS, DEPARTURES}
    return values if both else []
