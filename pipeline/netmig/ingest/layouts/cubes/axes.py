"""Tells what a dimension is, from its labels and from its heading if it has one."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from netmig.ages import UNKNOWN
from netmig.ingest.parse.ages import parse_age
from netmig.ingest.parse.dates import parse_date, parse_part_of_year, parse_year
from netmig.ingest.parse.headings import SYNONYMS, squash
from netmig.ingest.parse.sexes import is_other_sex, parse_sex
from netmig.ingest.parse.text import fold, is_total, parse_code, tidy
from netmig.ingest.parse.words import words_for

# A few odd labels do not hide what a dimension is. They are refused later, on their lines.
MOST = 0.75
CODE_AND_NAME = re.compile(r"((?:[A-Z]{1,3}-?)?\d[\w-]*) (\D.*)")
# The sexes' codes, where a file has no texts: ISO 5218, and the initials of its language.
SEX_CODES = ("1 2", "m k", "m w", "m n", "h f", "h m")


class Label(NamedTuple):
    """One category of a dimension. The code is empty where the file gives only texts."""

    code: str
    text: str

    @property
    def name(self) -> str:
        """The text without its code, or the dots that indent it."""
        text = " ".join(self.text.split())
        return text.removeprefix(f"{self.code} ").lstrip(".") or text

    @property
    def is_total(self) -> bool:
        """Whether it stands for all the others."""
        code, _, rest = tidy(self.text).partition(" ")
        return is_total(self.name) or is_total(self.code) or (code.isupper() and is_total(rest))


@dataclass
class Axis:
    """A dimension: down the side in `columns`, or `across` with a label for each column."""

    heading: str
    labels: list[Label]
    columns: tuple[int, ...] = ()
    across: dict[int, Label] = field(default_factory=dict)
    # area, sex, age, time, contents or frequency; or empty for any other.
    meaning: str = ""
    # What the labels of sex, age and time say, in the words of the plain tables.
    meant: dict[Label, str] = field(default_factory=dict)


def heading_means(heading: str) -> str:
    """What a heading says that its dimension is, or nothing."""
    word = squash(heading)
    if word in ("freq", "frequency", "timefrequency"):
        return "frequency"
    for meaning in ("sex", "age", "time", "contents", "area"):
        if word in (known.replace(" ", "") for known in words_for(meaning)):
            return meaning
    return "area" if word in SYNONYMS["area"] else ""


def tell(axis: Axis, stated: str = "") -> None:
    """Sets the meaning, where the labels, the file's `stated` role or the heading show it."""
    headed = stated or heading_means(axis.heading)
    axis.meaning = headed
    if headed in ("area", "contents", "frequency"):
        return
    for meaning, read in (("time", _times), ("sex", _sexes), ("age", _ages)):
        if headed in ("", meaning) and (meant := read(axis.labels, bool(headed))):
            axis.meaning, axis.meant = meaning, meant
            return
    axis.meant = {label: label.name for label in axis.labels}


def parses(parse: Callable[[str], object], text: str) -> bool:
    """Whether a parser takes a text."""
    try:
        parse(text)
    except ValueError:
        return False
    return True


def is_time(text: str) -> bool:
    """Whether a label is a year, quarter, month or day."""
    return any(parses(parse, text) for parse in (parse_year, parse_part_of_year, parse_date))


def _best(labels: Sequence[Label], fits: Callable[[str], bool]) -> dict[Label, str]:
    """The labels by their texts, by those without a leading code, or by their codes."""

    def by_code(label: Label) -> str:
        # A code may number the groups, so its figures must be those of the text.
        same = {*map(_plain, re.findall(r"\d+", label.code))} <= {*re.findall(r"\d+", label.text)}
        return label.code if same else label.text

    ways: list[Callable[[Label], str]] = [
        lambda label: label.text,
        lambda label: label.name if label.code else label.text.partition(" ")[2],
        by_code,
    ]
    counts = [sum(label.is_total or fits(way(label)) for label in labels) for way in ways]
    if max(counts) < MOST * len(labels):
        return {}
    way = ways[counts.index(max(counts))]
    return {label: "total" if label.is_total else way(label) or label.text for label in labels}


def _plain(digits: str) -> str:
    return digits.lstrip("0") or "0"


def _times(labels: Sequence[Label], headed: bool) -> dict[Label, str]:
    meant = _best(labels, is_time)
    years = [int(text[:4]) for text in meant.values() if parses(parse_year, text)]
    # Four digits may as well be the codes of areas.
    likely = all(1700 < year < 2200 for year in years) and any(map(is_time, meant.values()))
    return meant if headed or likely else {}


def _sexes(labels: Sequence[Label], headed: bool) -> dict[Label, str]:
    details = {label: fold(parse_code(label.text)) for label in labels if not label.is_total}
    for codes in map(str.split, SEX_CODES if headed else ()):
        if set(details.values()) - {"0"} == set(codes):
            meanings = dict(zip(codes, ("male", "female"), strict=True))
            return {label: meanings.get(details.get(label, ""), "total") for label in labels}
    meant = _best(labels, lambda text: parses(parse_sex, text) or is_other_sex(text))
    found = {parse_sex(text) for text in meant.values() if parses(parse_sex, text)}
    return meant if headed or found & {"male", "female"} else {}


def _ages(labels: Sequence[Label], headed: bool) -> dict[Label, str]:
    last = [label for label in labels if "Y_OPEN" in label]
    meant = _best([one for one in labels if one not in last], lambda text: parses(parse_age, text))
    texts = [text for text in meant.values() if parses(parse_age, text)]
    groups = {text: age for text in texts if (age := parse_age(text)) and age != UNKNOWN}
    if not groups:
        return {}
    # Eurostat's open group follows the last closed one.
    following = 1 + max((age.end for age in groups.values() if not age.is_open), default=-1)
    meant |= dict.fromkeys(last, f"{following}+")
    starts = sorted(age.start for age in groups.values())
    steps = {later - one for one, later in pairwise(starts)}
    # Bare numbers are ages only if they run up from 0.
    worded = not all(parse_code(text).isdecimal() for text in groups)
    return meant if headed or worded or (starts[0] == 0 and steps in ({1}, {5})) else {}


def codes_and_names(axis: Axis) -> dict[Label, tuple[str, str]]:
    """Each area's code and name. Without codes, the name serves as one."""
    if any(label.code for label in axis.labels):
        return {label: (label.code, label.name) for label in axis.labels}
    if not has_codes(axis):
        return {label: (label.name, "") for label in axis.labels}
    split = {label: label.name.partition(" ") for label in axis.labels}
    # The nation's code may be letters alone, as in SSS WHOLE COUNTRY.
    return {
        label: (code, name) if re.search(r"\d|^[A-Z]+$", code) else (label.name, "")
        for label, (code, _, name) in split.items()
    }


def has_codes(axis: Axis) -> bool:
    """Whether the labels are such as '0114 Upplands Väsby', each with a code of its own."""
    found = [CODE_AND_NAME.fullmatch(one.name) for one in axis.labels if not is_total(one.name)]
    codes = [one[1] for one in found if one]
    lacking = len(found) - len(codes)
    return bool(codes) and len(set(codes)) == len(codes) and lacking <= max(1, len(codes) // 10)
