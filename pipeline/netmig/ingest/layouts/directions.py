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


def direction_of(text: str) -> str | None:
    """Arrivals, departures, the net of the two, or ALL for their sum; None for any other label."""
    words = " ".join(re.sub(PADDING, " ", fold(text)).split())
    for direction, pattern in WORDS.items():
        if re.fullmatch(pattern, words):
            return direction
    return ALL if is_total(text) else None


def parse_direction(text: str) -> str:
    """The direction of a label that must name one."""
    if direction := direction_of(text):
        return direction
    raise ValueError(
        "is not a direction. Write arrivals or departures, or say what it means, "
        'as in labels = { direction = { "1" = "arrivals" } }'
    )
