"""Years and dates as people write them. Each parser raises ValueError."""

import datetime as dt
import re
from calendar import monthrange
from itertools import pairwise

from netmig.errors import Advice, Problem
from netmig.ingest.parse.text import code_and_label, fold, parse_code, tidy
from netmig.ingest.parse.words import any_word_for, month_named, words_for

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# The year before the first of each era of Japan, and of Taiwan's.
ERAS = {"大正": 1911, "昭和": 1925, "平成": 1988, "令和": 2018, "民國": 1911, "民国": 1911}
ERA_YEAR = re.compile(rf"({'|'.join(ERAS)}) ?([0-9]{{1,3}}|元) ?年")
# A spreadsheet counts days from this one.
SERIAL_ZERO = dt.date(1899, 12, 30)
# Characters. Looking for a qualifier in a longer cell takes time that grows as its square.
LONGEST_DATE = 200
# What numbers a part of a year, by its months. 2010-11 and 2010/11 are spans of years.
PARTS_OF_YEAR = {
    6: "-?[HS]([12])-?",
    3: "-?(?:Q|K|KW0|T)([1-4])-?|([1-4])/4",
    1: r"-?(?:M|MM|\. ?)(0[1-9]|1[0-2])|0?([1-9]|1[0-2]) ?[月월]",
}


def qualifier(text: str) -> str:
    """What follows a year or date without changing it, as in '2024 (provisional)'; or nothing."""
    return split_qualifier(text)[1]


def split_qualifier(text: str) -> tuple[str, str]:
    """A year or date, and its qualifier."""
    if len(text) > LONGEST_DATE:
        return text, ""
    text = code_and_label(text)[1] if re.match(r"(\S+): ?\1\b", text) else text
    found = re.fullmatch(r"(.*[0-9].*?) ?(\([^0-9()]+\))", tidy(text))
    found = found or re.fullmatch(r"(.*[0-9][年日년일]?)([^0-9]+)", tidy(text))
    words = fold(found[2]).split() if found else []
    if found and words and set(words) <= set(words_for("qualifier")):
        return found[1], " ".join(words) if found[2].isascii() else found[2].strip(" ()（）[],")
    return text, ""


def _western(text: str) -> str:
    """A text with the years of eras as those of the calendar, which may follow in brackets."""
    text = ERA_YEAR.sub(lambda era: f"{ERAS[era[1]] + int(era[2].replace('元', '1'))}年", text)
    return re.sub(r"([0-9]{4})年? ?[(（]\1年?[)）]年?", r"\1年", text)


def parse_year(text: str) -> int:
    """A calendar year."""
    text = _western(parse_code(split_qualifier(text)[0]))
    if found := re.fullmatch(r"([12]\d{3})(?: ?\(?[a-z]\)?| ?[年년]|JJ00)?", text, re.ASCII):
        return int(found[1])
    raise ValueError("is not a year. For other periods, give the columns start and end as dates")


def from_serial(text: str) -> dt.date | None:
    """The day, from 1927 to 2099, that a spreadsheet stores as this number."""
    number = parse_code(text)
    days = int(number) if re.fullmatch("[1-7][0-9]{4}", number) else 0
    return SERIAL_ZERO + dt.timedelta(days) if 0 < days <= 73_050 else None


def parse_part_of_year(text: str) -> tuple[dt.date, dt.date]:
    """The first and last days of a half, quarter or month: 2020H1, Q1 2020, 2020.07, July 2020."""
    text = _western(tidy(split_qualifier(text)[0]))
    found = re.fullmatch(
        r"([12]\d{3})(?:[年년]|(?!\d))(.+)|(.*\D)([12]\d{3})", text[:LONGEST_DATE], re.ASCII
    )
    year, part = (found[1] or found[4], found[2] or found[3]) if found else ("", "")
    months, number = 1, month_named(fold(part))
    for length, pattern in PARTS_OF_YEAR.items():
        if numbered := re.fullmatch(pattern, part.strip(" ")):
            months, number = length, int(next(filter(None, numbered.groups())))
    if not number:
        raise ValueError("is not a quarter or a month, such as 2020Q1 or 2020M07")
    first, last = dt.date(int(year), months * (number - 1) + 1, 1), months * number
    return first, dt.date(int(year), last, monthrange(int(year), last)[1])


def day_named(title: str) -> str | None:
    """The day of the year that a title gives, as 12-31 for 'Population 31 Dec'."""
    words = fold(title)
    if re.search(r"\b31 12\b(?! \d\b)|\bend of (the )?year|\byear end\b", words):
        return "12-31"
    if re.search(r"(?<!\d)0?1\.0?1(?!\d)", title) or re.search("beginning of (the )?year", words):
        return "01-01"
    if found := re.search(r"([0-9]{1,2}) ?[月월] ?([0-9]{1,2}) ?[日일]", tidy(title)):
        return f"{int(found[1]):02}-{int(found[2]):02}"
    pairs = [pair for clause in title.split(":") for pair in pairwise(_date_words(clause))]
    for day, name in [*pairs, *((later, one) for one, later in pairs)]:
        # Other months cut to three letters are also words, as in '2 out of 3'.
        clear = len(name) > 3 or name in (*MONTHS, "ene", "mai", "maj", "okt", "des", "dez", "dic")
        if clear and re.fullmatch("[0-2]?[0-9]|3[01]", day) and (month := month_named(name)):
            return f"{month:02}-{int(day):02}"
    return None


def _date_words(text: str) -> list[str]:
    """The numbers and words of a date, without such as 'the' and 'of'."""
    return re.findall(r"[0-9]+|[^\s0-9]+", any_word_for("in_date").sub(" ", fold(text)))


def parse_date(text: str, order: str | None = None, serials: bool = False) -> dt.date:
    """A date. One such as 01/04/2010 needs the `order` of day and month.

    A spreadsheet's `serials` look like area codes, so are read only where a date is expected.
    """
    if serials and (stored := from_serial(text)):
        return stored
    text = re.sub(r"[ T]\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AP]M|Z)?$", "", tidy(text))
    text = _western(split_qualifier(text)[0])
    words = _date_words(text)
    if re.fullmatch(r"[12][0-9]{7}", text):
        words = [text[:4], text[4:6], text[6:]]
    numbers = [int(word) for word in words if re.fullmatch("[0-9]{1,4}", word)]
    months = list(filter(None, map(month_named, words)))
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
        options = [Advice({"dates": f"{n}_first"}, f"the {n} is first") for n in ("day", "month")]
        raise ValueError(Problem("could have the day or the month first", options))
    if not dates:
        raise ValueError("is not a date. Write it as 2010-04-01")
    return dates.pop()


def years_named(text: str) -> list[int]:
    """The years in a name or a title."""
    text = _western(tidy(text))
    return sorted({int(year) for year in re.findall(r"(?<!\d)(?:1[89]|20)\d\d(?!\d)", text)})
