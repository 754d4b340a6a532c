"""Free text as people write it: codes, categories, and the words for a total."""

import re
import unicodedata
from functools import lru_cache

from netmig.ingest.parse.words import any_word_for, bare_letters, words_for

ALL = "all"
# A table repeats its few labels on every row, and each is tried as several dimensions.
CACHED_LABELS = 2048
# A total or an unknown may name its dimension: 'Age, total', 'Alder i alt', '年齢不詳'.
_OF = any_word_for("age", "sex").pattern
_ALL = any_word_for("total").pattern
TOTAL = re.compile(
    rf"(grand |{_OF} ?)?{_ALL}"
    r"( (ages?|age groups|races?|origins?|groups|subgroups|areas|counties|regions|states|sexes"
    rf"|genders?|persons|people|population|years|birthplaces|categories|all ages|{_OF}))?"
)
NOT_STATED = re.compile(rf"({_OF} ?)?{any_word_for('unknown').pattern}( {_OF})?")
TIDY = re.compile(r"(?:[\w.,+-]+(?: [\w.,+-]+)*)?", re.ASCII)
FOOTNOTE = re.compile(r"(?<=\S)\s?(?:[*†‡§¹²³⁰⁴-⁹]+|\[\w{1,2}\])$")
FULL_WIDTH_DIGITS = str.maketrans("０１２３４５６７８９", "0123456789")
CODE_AND_LABEL = re.compile(r"([A-Z0-9_][A-Z0-9_.+-]*) ?: ?(\S.*)")


def counted(count: int, noun: str) -> str:
    """'1 row', or '2,000 rows'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def tidy(text: str) -> str:
    """A label without odd spaces, a spreadsheet's text guard, or a footnote mark."""
    if TIDY.fullmatch(text):
        return text
    text = text.translate(FULL_WIDTH_DIGITS)
    text = " ".join(re.sub("[\u200b\u200e\u200f\ufeff\x00\x1a]", "", text).split())
    text = re.sub(r"""^=?"(.*)"$|^'(\d+)$""", lambda found: found[1] or found[2] or "", text)
    return unicodedata.normalize("NFC", FOOTNOTE.sub("", text))


@lru_cache(CACHED_LABELS)
def fold(text: str) -> str:
    """A label or heading without case, accents or punctuation, for comparing."""
    return bare_letters(tidy(text))


def parse_code(text: str) -> str:
    """A code without the '.0' or the exponent that it gained as a number."""
    text = tidy(text)
    # Where a spreadsheet has dropped digits, as in 2.1E+04, the code cannot be restored.
    found = re.fullmatch(r"(\d)\.(\d+)[Ee]\+(\d\d)", text) if "+" in text else None
    if found and len(found[2]) == int(found[3]):
        return found[1] + found[2]
    return text.partition(".")[0] if "." in text and re.fullmatch(r"\d+\.0+", text) else text


def code_and_label(text: str) -> tuple[str, str]:
    """The parts of a text such as 'F: Females'. Any other text is all label."""
    found = CODE_AND_LABEL.fullmatch(tidy(text)) if ":" in text else None
    return (found[1], found[2]) if found else ("", text)


def same_label(one: str, other: str) -> bool:
    """Whether two labels differ only in case, punctuation or leading zeros."""
    one, other = parse_code(one), parse_code(other)
    if one.isdecimal() and other.isdecimal():
        return one.lstrip("0") == other.lstrip("0")
    return (fold(one) or one) == (fold(other) or other)


@lru_cache(CACHED_LABELS)
def is_total(text: str) -> bool:
    """Whether a label stands for all the others."""
    code, label = code_and_label(text)
    # Other codes may be places, as in 'CA: Total'.
    text = label if re.fullmatch(r"_?T(OT\w*)?|ALL|0+", code) else text
    return bool(TOTAL.fullmatch(word := fold(text))) or word in words_for("whole")


def is_unknown(text: str) -> bool:
    """Whether a label says that the age or sex was not stated."""
    return bool(NOT_STATED.fullmatch(fold(code_and_label(text)[1])))


def parse_category(text: str) -> str:
    """A subgroup, birthplace or other free label."""
    if not (text := parse_code(text)):
        raise ValueError("is empty")
    return ALL if is_total(text) else text
