"""Years and dates as people write them. Each parser raises ValueError."""

import datetime as dt
import re
from calendar import monthrange

from netmig.ingest.parse.text import fold, parse_code, tidy

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


def parse_year(text: str) -> int:
    """A calendar year."""
    if found := re.fullmatch(r"([12]\d{3})(?: ?\(?[a-z]\)?| ?[年년])?", parse_code(text), re.ASCII):
        return int(found[1])
    raise ValueError("is not a year. For other periods, give the columns start and end as dates")


def parse_part_of_year(text: str) -> tuple[dt.date, dt.date]:
    """The first and last days of a quarter or month: 2020Q1, 2020K1, 2020-Q1, 2020M07."""
    found = re.fullmatch(r"([12]\d{3})[- ]?(?:[QK]([1-4])|M(0[1-9]|1[0-2]))", tidy(text), re.ASCII)
    if not found:
        raise ValueError("is not a quarter or a month, such as 2020Q1 or 2020M07")
    year, last = int(found[1]), int(found[3] or 3 * int(found[2]))
    first = dt.date(year, last if found[3] else last - 2, 1)
    return first, dt.date(year, last, monthrange(year, last)[1])


def day_named(title: str) -> str | None:
    """The day of the year that a title gives, as 12-31 for 'Population 31 Dec'."""
    words = fold(title)
    if re.search(r"\b31 12\b(?! \d\b)|\bend of (the )?year|\byear end\b", words):
        return "12-31"
    if re.search(r"(?<!\d)0?1\.0?1(?!\d)", title) or re.search("beginning of (the )?year", words):
        return "01-01"
    for spelt, month in {"des": "dec", "dez": "dec", "dic": "dec", "okt": "oct"}.items():
        words = re.sub(rf"\b{spelt}(?=[ei]{{1,2}}mb|ober|\b)", month, words)
    day = r"\b(?P<day>[0-3]?\d)(?:st|nd|rd|th|er)?\b"
    month = rf"\b(?P<month>{'|'.join(MONTHS)})(?:r?uar[iy]?|vier|ch|il|[eiy]|ust|t?o?e?m?b[er]+)?\b"
    found = re.search(f"{day} (?:of )?{month}", words) or re.search(f"{month} {day}", words)
    return f"{MONTHS.index(found['month']) + 1:02}-{int(found['day']):02}" if found else None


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
        raise ValueError(
            'could have the day or the month first. Set dates = "day_first" or "month_first"'
        )
    if not dates:
        raise ValueError("is not a date. Write it as 2010-04-01")
    return dates.pop()


def years_named(text: str) -> list[int]:
    """The years in a name or a title."""
    return sorted({int(year) for year in re.findall(r"(?<!\d)(?:1[89]|20)\d\d(?!\d)", text)})
