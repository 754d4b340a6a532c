"""The packaged table of words for sexes, ages, totals and headings, in every language it has."""

import re
import unicodedata
from collections import defaultdict
from functools import cache

from netmig.ingest.files.encodings import UNSPACED
from netmig.ingest.files.packaged import reference_table


def bare_letters(text: str) -> str:
    """A text without case, accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.sub(r"[^\w+<>#%]|_", " ", plain).split())


def _languages() -> dict[str, dict[str, str]]:
    return reference_table("words")


@cache
def words_for(*meanings: str) -> tuple[str, ...]:
    """The words with any of these meanings, as bare letters, in the table's order."""
    lists = (words.get(meaning, "") for meaning in meanings for words in _languages().values())
    found = (bare_letters(word) for text in lists for word in text.split(",") if word)
    return tuple(dict.fromkeys(found))


@cache
def words_as_spelt(meaning: str) -> frozenset[str]:
    """The words with a meaning that must keep their accents."""
    lists = (words.get(f"{meaning}_as_spelt", "") for words in _languages().values())
    return frozenset(word.strip() for text in lists for word in text.split(",") if word)


def month_named(word: str) -> int | None:
    """The number of the month that a word in bare letters names, in full or cut short."""
    return _months().get(word)


@cache
def _months() -> dict[str, int]:
    lists = [words["month_names"] for words in _languages().values() if "month_names" in words]
    found: dict[str, set[int]] = defaultdict(set)
    for text in lists:
        for number, forms in enumerate(text.split(","), 1):
            for form in bare_letters(forms).split():
                for length in range(3, len(form) + 1):
                    found[form[:length]].add(number)
    # 'mar' is March, although Finnish November begins so.
    return {word: min(months) for word, months in found.items() if len(months) == 1} | {"mar": 3}


def translations(meaning: str) -> list[str]:
    """The words for a meaning that are neither English nor a publisher's codes."""
    own = ",".join(_languages()[name].get(meaning, "") for name in ("english", "eurostat"))
    known = {bare_letters(word) for word in own.split(",")}
    return [word for word in words_for(meaning) if word not in known]


@cache
def any_word_for(*meanings: str) -> re.Pattern[str]:
    """Finds these words in bare letters, the longest first, but never within another word."""
    words = sorted(words_for(*meanings), key=len, reverse=True)
    spaced = "|".join(re.escape(word) for word in words if not UNSPACED.search(word))
    choices = [rf"(?<![^\W\d])(?:{spaced})(?![^\W\d])", *filter(UNSPACED.search, words)]
    return re.compile(f"(?:{'|'.join(choices)})")
