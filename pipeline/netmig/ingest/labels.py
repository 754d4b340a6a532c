"""Sexes, subgroups, codes and dates as people write them. Each parser raises ValueError."""

import datetime as dt
import re
import unicodedata

ALL = "all"
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
TOTAL = re.compile(
    r"(grand )?(all|tot|totals?|totale?|sum|overall|ensemble|insgesamt|todos)"
    r"( (ages?|age groups|races?|origins?|groups|subgroups|areas|counties|regions|states|sexes"
    r"|genders?|persons|people|population|years|birthplaces|categories|all ages))?"
)
SEXES = {
    **dict.fromkeys(("m", "male", "males", "men", "men+", "man", "boys", "masculino"), "male"),
    **dict.fromkeys(("hombres", "hommes", "homens", "masculin", "mannlich"), "male"),
    **dict.fromkeys(("f", "female", "females", "fem", "women", "women+", "woman"), "female"),
    **dict.fromkeys(("girls", "feminino", "femenino", "mujeres", "femmes", "mulheres"), "female"),
    **dict.fromkeys(("feminin", "weiblich"), "female"),
    **dict.fromkeys(("t", "both", "both sexes", "persons", "people", "ambos"), ALL),
}
TIDY = re.compile(r"(?:[\w.,+-]+(?: [\w.,+-]+)*)?", re.ASCII)
FOOTNOTE = re.compile(r"(?<=\S)\s?(?:[*†‡§¹²³⁰⁴-⁹]+|\[\w{1,2}\])$")


def counted(count: int, noun: str) -> str:
    """'1 row', or '2,000 rows'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def tidy(text: str) -> str:
    """A label without odd spaces, a spreadsheet's text guard, or a footnote mark."""
    if TIDY.fullmatch(text):
        return text
    text = " ".join(re.sub("[\u200b\u200e\u200f\ufeff\x00\x1a]", "", text).split())
    text = re.sub(r"""^=?"(.*)"$|^'(\d+)$""", lambda found: found[1] or found[2] or "", text)
    return unicodedata.normalize("NFC", FOOTNOTE.sub("", text))


def fold(text: str) -> str:
    """A label or heading without case, accents or punctuation, for comparing."""
    letters = unicodedata.normalize("NFKD", tidy(text).casefold())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.sub(r"[^\w+<>#%]|_", " ", plain).split())


def parse_code(text: str) -> str:
    """A code without the '.0' that it gained as a number."""
    text = tidy(text)
    return text.partition(".")[0] if "." in text and re.fullmatch(r"\d+\.0+", text) else text


def same_label(one: str, other: str) -> bool:
    """Whether two labels differ only in case, punctuation or leading zeros."""
    one, other = parse_code(one), parse_code(other)
    if one.isdecimal() and other.isdecimal():
        return one.lstrip("0") == other.lstrip("0")
    return (fold(one) or one) == (fold(other) or other)


def is_total(text: str) -> bool:
    """Whether a label stands for all the others."""
    return bool(TOTAL.fullmatch(fold(text)))


def parse_sex(text: str) -> str:
    """male, female or all."""
    word = re.sub(r" (population|\d|[a-e])$", "", fold(text))
    if word in SEXES or is_total(word):
        return SEXES.get(word, ALL)
    raise ValueError(
        "is not a sex. Write male or female, or say what it means, "
        'as in labels = { sex = { "1" = "male" } }'
    )


def parse_category(text: str) -> str:
    """A subgroup, birthplace or other free label."""
    if not (text := parse_code(text)):
        raise ValueError("is empty")
    return ALL if is_total(text) else text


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
