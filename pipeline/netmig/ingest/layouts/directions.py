"""The words for arrivals, departures and their net."""

import re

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
