"""Sexes as people write them."""

import re

from netmig.ingest.parse.text import ALL, code_and_label, fold, is_total, is_unknown
from netmig.ingest.parse.words import words_as_spelt, words_for

SEXES = {
    word: sex
    for meaning, sex in (("male", "male"), ("female", "female"), ("both", ALL))
    for word in words_for(meaning)
}


def parse_sex(text: str) -> str:
    """Return male, female or all."""
    if text.strip().casefold() in words_as_spelt("female"):
        return "female"
    code, label = code_and_label(text)
    # A longer code may be a place or an age.
    text = label if len(code.strip("_")) == 1 or fold(code) in SEXES else text
    word = re.sub(r" (population|total|\d|[a-e])$|^total ", "", fold(text))
    if word in SEXES or is_total(word) or is_total(text):
        return SEXES.get(word, ALL)
    raise ValueError("is not a sex, such as male or female")


def is_other_sex(text: str) -> bool:
    """Whether a label is that of a third sex, or of people whose sex is not known."""
    return fold(code_and_label(text)[1]) in words_for("other_sex") or is_unknown(text)


def sex_named(title: str) -> str | None:
    """The sex that a title or a sheet's name mentions, if it mentions only one."""
    # A single Latin letter is as likely to number a table, and 'man' to be part of a place.
    words = (word for word in fold(title).split() if len(word) > 1 or not word.isascii())
    found = {SEXES[word] for word in words if word in SEXES and word != "man"} - {ALL}
    return found.pop() if len(found) == 1 else None
