"""What one cell says, taken alone: a figure, a sex, an age, a time, a measure or a heading."""

import re
from collections.abc import Callable, Collection, Iterable
from functools import lru_cache, partial

from netmig.ages import UNKNOWN
from netmig.ingest.files.sniffing import bare_figure, looks_numeric
from netmig.ingest.layouts.directions import direction_of
from netmig.ingest.parse import dates
from netmig.ingest.parse.ages import parse_age
from netmig.ingest.parse.headings import SYNONYMS, squash
from netmig.ingest.parse.numbers import MISSING, SUPPRESSED
from netmig.ingest.parse.sexes import parse_sex
from netmig.ingest.parse.text import ALL, fold, is_total, tidy
from netmig.ingest.parse.words import any_word_for, month_named, words_for

MEASURES = ("population", "births", "deaths", "natural_increase", "net_immigration")
KINDS = ("time", "sex", "age")
DIRECTIONS = ("arrivals", "departures")
# Eurostat's codes for the functions of a life table.
LIFE_CODES = {"PYLIVED": "Lx", "SURVIVORS": "lx", "PROBDEATH": "qx", "DEATHRATE": "mx"}
YEAR_SPAN = re.compile(r"((?:1[89]|2[01])\d\d) ?[-/–] ?((?:1[89]|2[01])?\d\d)")
NUMERIC_DATE = re.compile(r"\d+([-/.]) ?\d+\1 ?\d+\.?([ T][\d:.]+Z?)?|[12]\d{7}")
DOTTED_DATE = re.compile(r"\d\d?\. ?\d\d?\. ?\d{4}\.?|\d{4}\. ?\d\d?\. ?\d\d?\.?")
ORDERS = ("day_first", "month_first")
PER = re.compile(r"%|\b(per|pr|pour|por( cada)?|je|auf|na|uz|pa) 1 ?00+( 000)?\b(?! ?[+\d])")
HALVES = re.compile(r"\s*\n\s*| ?/ ?| [-–] |(?<=[^\W\d])-(?=[^\W\d])")
# The kind of each of the plain tables' columns that a heading can name.
HEADED = {"sex": "sex"} | dict.fromkeys(
    ("age", "age_at_death", "age_at_entry", "age_of_mother"), "age"
)
HEADED |= dict.fromkeys(("year", "date", "start", "end"), "time") | {
    "area": "area",
    "area_name": "area",
}
HEADED |= {name: name for name in ("birthplace", "subgroup", "component", "births_kind")}
# The initials of male and female, in the packaged languages.
INITIALS = ("mf", "hm", "hf", "mk", "mw", "mn", "mv", "mz")

remembered = lru_cache(maxsize=50_000)


def kinds_among(dimensions: Iterable[str]) -> set[str]:
    """The kinds of these dimensions: time for year and date, age for any age, and so on."""
    return {HEADED.get(name, name) for name in dimensions}


def parses(parse: Callable[[str], object], text: str) -> bool:
    """Whether a parser takes a text."""
    try:
        parse(text)
    except ValueError:
        return False
    return True


@remembered
def is_number(text: str) -> bool:
    """Whether a cell is a number."""
    return text.isdecimal() or (
        looks_numeric(text) and not DOTTED_DATE.fullmatch(bare_figure(text))
    )


@remembered
def is_figure(text: str) -> bool:
    """Whether a cell is a number, or a mark that stands in for one."""
    return is_number(text) or bool(text and (MISSING.fullmatch(text) or SUPPRESSED.fullmatch(text)))


def is_serial(text: str) -> bool:
    """Whether a number is a spreadsheet's for the first or last day of a quarter."""
    day = dates.from_serial(text)
    return bool(day and (day.day, day.month % 3) in ((1, 1), (30, 0), (31, 0)))


def span_of_years(text: str) -> tuple[int, int] | None:
    """The first and last years in a label such as 2010-2014 or 2010/11."""
    if not (span := YEAR_SPAN.fullmatch(text)):
        return None
    first, last = int(span[1]), int(span[2])
    return first, last if len(span[2]) == 4 else first + (last - first) % 100


@remembered
def is_time(text: str) -> bool:
    """Whether a label is a year, a run of years, a quarter, a month or a day."""
    text = tidy(text)
    if parses(dates.parse_year, text):
        return 1700 < dates.parse_year(text) < 2200
    if NUMERIC_DATE.fullmatch(dates.split_qualifier(text)[0]):
        dated = any(parses(partial(dates.parse_date, order=order), text) for order in ORDERS)
        return dated and (bool(dates.years_named(text)) or bool(dates.years_named(text[:4])))
    if not dates.years_named(text):
        return False
    monthly = re.search("[月월]", text) or any(
        map(month_named, re.findall(r"[^\W\d]+", fold(text)))
    )
    worded = monthly and parses(dates.parse_date, text)
    return bool(worded or span_of_years(text)) or parses(dates.parse_part_of_year, text)


@remembered
def is_age(text: str) -> bool:
    """Whether a label is an age group, and neither a total nor 'not stated'."""
    timed = re.search(r"[1-9]\d?:\d\d:", text)
    return not timed and parses(parse_age, text) and parse_age(text) not in (None, UNKNOWN)


@remembered
def is_sex(text: str) -> bool:
    """Whether a label is male or female."""
    return parses(parse_sex, text) and parse_sex(text) != ALL


def initials_among(labels: Collection[str]) -> dict[str, str]:
    """The sexes of a pair of initials. M is male beside K, but not beside H."""
    pair = next((pair for pair in INITIALS if all(letter in labels for letter in pair)), "")
    return dict(zip(pair, ("male", "female"), strict=False))


@remembered
def words_of(heading: str) -> str:
    """A heading in bare letters, with spaces where capitals begin words, as in RegionName."""
    return fold(re.sub(r"(?<=[a-z\d])(?=[A-Z])", " ", heading[:300]))


def mentions(text: str, *meanings: str) -> bool:
    """Whether a text has a word with one of these meanings."""
    return bool(any_word_for(*meanings).search(words_of(text)))


def is_code(text: str) -> bool:
    """Whether a label is one word with a digit in it."""
    return bool(re.fullmatch(r"\S*\d\S*", text))


def is_code_heading(heading: str) -> bool:
    """Whether a heading says that its column holds codes."""
    return bool(re.search(r"(?i)(code|fips|geoid)\d*$", heading)) or mentions(heading, "code")


def without_unit(label: str) -> str:
    """A label such as 'Male[Person]' without its unit."""
    found = re.fullmatch(r"(.+?) ?[(\[（](\w+)[)\]）]", label[:200])
    return found[1] if found and fold(found[2]) in words_for("count") else label


def measures_in(text: str) -> set[str]:
    """The things counted that a text mentions. A word within a longer term is not one."""
    found = set(any_word_for(*MEASURES, *DIRECTIONS).findall(words_of(text)))
    return {name for name in (*MEASURES, *DIRECTIONS) if found & {*words_for(name)}}


@remembered
def is_no_count(text: str) -> bool:
    """Whether a label is that of a median, a percentage, a rate or the like."""
    # As in 'Men for every 100 women', in any language.
    base = re.search(r"\D \D+ 1000? ([^\W\d]+)$", text)
    ratio = bool(base and base[1].islower() and not mentions(base[1], "years", "over"))
    return ratio or bool(PER.search(fold(text))) or mentions(text, "no_count")


def life_function(heading: str) -> str:
    """The function of a life table that a heading such as 5Lx or q(x,n) names, or nothing."""
    match = re.fullmatch(r"[nN15]?([LlQqMm])([xX])n?", re.sub(r"[\s(),_]", "", heading))
    if not match:
        return LIFE_CODES.get(heading, "")
    return match[1] + match[2] if match[1] == "L" else f"{match[1].lower()}x"


@remembered
def measure_of(label: str) -> str:
    """What a label says is counted, as in 'Population 31 Dec'; 'count' for a mere unit."""
    name = re.sub(r"(?<=\w)\s*([(（][^()]*|\d)[)）]\s*$", "", label[:200])
    for text in dict.fromkeys((fold(label[:200]), fold(name))):
        bare = _without_day(text)
        counted = " ".join(any_word_for("total", "count").sub(" ", bare).split())
        for meaning in (*MEASURES, *DIRECTIONS, "count", "value"):
            if {text, bare, counted} & set(words_for(meaning)):
                return "count" if meaning == "value" else meaning
    word = squash(label)
    named = next((name for name in (*MEASURES, "value") if word in SYNONYMS[name]), "")
    direction = direction_of(label)
    return {"value": "count"}.get(named, named) or (direction if direction != ALL else "") or ""


def _without_day(words: str) -> str:
    """'Population on 1 January' as 'population'."""
    found = re.search(r" \d\d?(st|er)? \w+( \d+)?$| \w+ \d\d?(st)?$", words)
    rest = words[: found.start()] if found else words
    return re.sub(rf"( {any_word_for('in_date').pattern})+$", "", rest) if found else rest


@remembered
def heading_means(heading: str) -> str:
    """The dimension that a heading names, such as area, sex, age, time or contents; or nothing."""
    word = squash(heading)
    if not word:
        return ""
    if word in ("freq", "frequency", "timefrequency"):
        return "frequency"
    for meaning in ("sex", "age", "time", "contents", "area", "no_place"):
        if word in (known.replace(" ", "") for known in words_for(meaning)):
            return meaning
    if len(lines := heading.split("\n")) == 2 and len(both := {*map(heading_means, lines)}) == 1:
        return both.pop()
    return next((meaning for name, meaning in HEADED.items() if word in SYNONYMS[name]), "")


@remembered
def is_heading(text: str) -> bool:
    """Whether a cell names a dimension, or several as in 'Region / Age'."""
    meanings = set(map(heading_means, [text, *re.split(r"[/\\]", text)]))
    return bool(meanings - {"", "no_place"})


@remembered
def kind_of(label: str) -> str:
    """One of total, sex, time, age, no_count, contents and no_place; or nothing, as for a place."""
    if is_total(label):
        return "total"
    if parses(parse_sex, label) and (len(label) > 1 or not label.isascii()):
        return "sex"
    if is_time(label):
        return "time"
    if parses(parse_age, label):
        return "age"
    if is_no_count(label):
        return "no_count"
    if measure_of(label) or life_function(label):
        return "contents"
    return "no_place" if fold(label) in words_for("no_place") else ""


@remembered
def in_one_language(label: str) -> str:
    """One half of such as 'Erkek-Male', if both say the same; or else the label."""
    halves = HALVES.split(label) if len(label) < 100 else []
    is_twice = len(halves) == 2 and _meaning(halves[0]) == _meaning(halves[1]) != ""
    return halves[1] if is_twice else label


def _meaning(text: str) -> object:
    kind = kind_of(text)
    if kind in ("sex", "age"):
        return parse_sex(text) if kind == "sex" else parse_age(text)
    return kind if kind in ("total", "no_place") else ""
