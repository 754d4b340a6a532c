"""Tells the encoding of a file that is not UTF-8 by the packaged words that each one gives it."""

import codecs
import re
from contextlib import suppress
from functools import cache

from netmig.errors import Advice
from netmig.ingest.files.packaged import reference_table

USUAL = "cp1252"
# Those of other scripts, and the other Latin ones.
SCRIPTS = ("cp932", "cp949", "gb18030", "big5", "cp1251", "cp1253")
LATIN = ("cp1250", "cp1254", "cp1257")
# Three accented letters in a row suggest another script, misread as Windows-1252.
GARBLED = re.compile("[\x80-\u02ff\u2013-\u2122]{3}")
# Chinese, Japanese and Korean put no space between words.
UNSPACED = re.compile("[\u1100-\u11ff\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af]")
# Enough for a header. In more, chance would spell words too.
SAMPLE_BYTES = 8_000


def encoding_of(start: bytes) -> str:
    """The encoding that spells the most words. Where that is in any doubt, the usual one."""
    texts = _decodings(start, (*SCRIPTS, *LATIN))
    usual = _words_in(start[:SAMPLE_BYTES].decode(USUAL, "replace"))
    # A Latin file that reads as it is keeps the spelling of names that the study's other files get.
    gains = {name: _words_in(text) - usual for name, text in texts.items()}
    counts = {
        n: len(own) * (n in SCRIPTS or not own.isdisjoint(_words("male", "female")[0]))
        for n, own in gains.items()
    }
    best, second = [*sorted(counts.values(), reverse=True), 0, 0][:2]
    found = [n for n, text in texts.items() if counts[n] == best and _words_in(text) >= usual]
    return found[0] if found and best > 2 * second else USUAL


def likely_encodings(start: bytes) -> list[Advice]:
    """The encodings of other scripts that fit a file, each with the first word that it gives."""
    return [
        Advice({"encoding": encoding}, f"it has the word '{word}'")
        for encoding, text in _decodings(start, SCRIPTS).items()
        for word in re.findall(r"[^\x00-\x7f]{2,12}", text)[:1]
    ]


def _decodings(start: bytes, encodings: tuple[str, ...]) -> dict[str, str]:
    texts = {}
    for encoding in encodings:
        with suppress(UnicodeError):
            texts[encoding] = codecs.getincrementaldecoder(encoding)().decode(start)[:SAMPLE_BYTES]
    return texts


def _words_in(text: str) -> set[str]:
    spaced, unspaced = _words()
    found = spaced & {*re.findall(r"[^\W\d_]+", text.lower())}
    return found | {word for word in unspaced if word in text}


@cache
def _words(*meanings: str) -> tuple[set[str], set[str]]:
    """The words that an encoding can get wrong. One character alone may come by chance."""
    languages = reference_table("words").values()
    lists = (words.get(meaning, "") for words in languages for meaning in meanings or words)
    words = {word for word in re.findall(r"[^\W\d_]{2,}", " ".join(lists)) if not word.isascii()}
    unspaced = {*filter(UNSPACED.search, words)}
    return words - unspaced, unspaced
