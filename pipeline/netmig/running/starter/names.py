"""Infers a file's input, date or sex from its name, where its contents do not show them."""

import contextlib
import datetime as dt
import re

from netmig.ingest.layouts.directions import DEPARTURES, direction_of
from netmig.ingest.parse.sexes import sex_named
from netmig.ingest.parse.words import any_word_for, bare_letters
from netmig.ingest.survey import COUNTS
from netmig.study.inputs import ROLES

# Short forms, and the codes of Eurostat's tables.
SHORT = {
    "population": r"pop|census|pjan[a-z]*",
    "births": r"fagec|fasec",
    "deaths": r"magec|mager",
    "net immigration": r"(im|e|in |out )?migra(tion|nts)|arrivals|departures",
}


def _words(name: str) -> str:
    return bare_letters(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))


def roles_named(name: str) -> list[str]:
    """The inputs that a file's name suggests."""
    words = _words(name)
    for meaning, short in SHORT.items():
        words = re.sub(rf"\b({short})(?![a-z])", meaning, words)
    return [role for role in COUNTS if any_word_for(ROLES[role].measure).search(words)]


def names_population(heading: str) -> bool:
    """Whether a heading describes a population. The lone word may be left from a copied table."""
    return len(_words(heading).split()) > 1 and roles_named(heading) == ["population_start"]


def names_rates(name: str) -> bool:
    """Whether the name suggests rates or shares rather than counts."""
    return bool(re.search(r"\b(rates?|percent\w*|pct|shares?)\b", _words(name)))


def names_departures(name: str) -> bool:
    """Whether the name suggests departures."""
    return DEPARTURES in map(direction_of, _words(name).split())


def day_named(name: str) -> dt.date | None:
    """The day in a name, if it is written as 2009-12-31."""
    if found := re.search(r"(?<!\d)([12]\d{3})[-_](\d\d)[-_](\d\d)(?!\d)", name):
        with contextlib.suppress(ValueError):
            return dt.date(*map(int, found.groups()))
    return None


def sex_of_name(name: str, others: list[str]) -> str | None:
    """A word for a sex; or an F or M that stands alone, or where another name has the other."""
    for letter, other in ("FM", "MF", "fm", "mf"):
        places = (n for n, character in enumerate(name) if character == letter)
        paired = any(f"{name[:n]}{other}{name[n + 1 :]}" in others for n in places)
        if paired or re.search(rf"[-_ ]{letter}[-_ .]", name):
            return "female" if letter in "Ff" else "male"
    return sex_named(name)
