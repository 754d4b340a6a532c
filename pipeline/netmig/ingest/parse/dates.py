"""Years and dates as people write them. Each parser raises ValueError."""

import datetime as dt
import re

from netmig.ingest.parse.text import parse_code, tidy

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


def parse_year(text: str) -> int:
    """A calendar year."""
    if found := re.fullmatch(r"([12]\d{3})(?: ?\(?[a-z]\)?)?", parse_code(text), re.ASCII):
        return int(found[1])
    raise ValueError("is not a year. For other periods, give the columns start and end as dates")


def parse_date(text: str, order: str | None = None) -> dt.date:
    """A date. One such as 01/04/2010 needs the `order` of day and month."""
    text = re.sub(r"[ T]\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AP]M|Z)?$", "", tidy(text))
    words = re.findall(r"[a-z]+|[0-9]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text.lower()))
    if re.fullmatch(r"[12][0-9]{7}", text):
        words = [text[:4], text[4:6], text[6:]]
    numbers = [int(word) for word in words if word.isdigit() and len(word) <= 4]
    months = [MONTHS.index(word[:3]) + 1 for word in words if word[:3] in MONTHS]
    readings: dict[str, tuple[int, ...]] = {}
    if len(words) == 3 and len(numbers) == 2 and months:
        readings[""] = (max(numbers), months[0], min(numbers))
    elif len(words) == len(numbers) == 3 and numbers[0] > 31:
        readings[""] = tuple(numbers)
    elif len(words) == len(numbers) == 3:
        first, second, year = numbers
        readings = {"day_first": (year, second, first), "month_first": (year, first, second)}
        readings = {order: readings[order]} if order else readings
    dates = set()
    for year, month, day in readings.values():
        try:
            dates.add(dt.date(year if year >= 1000 else 0, month, day))
        except ValueError:
            continue
    if len(dates) > 1:
        raise ValueError('could be either way round. Set dates = "day_first" or "month_first"')
    if not dates:
        raise ValueError("is not a date. Write it as 2010-04-01")
    return dates.pop()
