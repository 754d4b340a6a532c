"""Parses numbers as people write them, and the symbols for missing or suppressed values."""

import math
import re
from collections.abc import Iterable
from typing import Literal, NamedTuple

from netmig.ingest.files.sniffing import bare_figure

LARGEST = 1e15
SPACES = "[ \u00a0\u202f\u2009'’]"
SUPPRESSED = re.compile(
    r"suppressed|confidential|withheld|\*+|\(?[dsc]\)?|\[[cx]\]|x|(<=?|≤)\s*(\d{1,6})"
    r"|: ?[a-z]{0,2}@?c[a-z]{0,2}",
    re.I,
)
MISSING = re.compile(
    r"|[-–—.…:?]+|\.\.[a-z]|\(x\)|\(?n[./]?a\.?\)?|n|nan|null|none|missing|unknown|unreliable"
    r"|not (available|applicable)|#[a-z/0]+[!?]?|: ?[abd-z]{1,4}",
    re.I,
)


class Gap(NamedTuple):
    """A cell without a number. A suppressed count such as '<10' shows its `midpoint`."""

    kind: Literal["suppressed", "missing"]
    midpoint: float | None = None


def parse_number(text: str, decimal: str = ".") -> float | Gap:
    """A number or a gap; ValueError for anything else."""
    text = text.strip()
    if MISSING.fullmatch(text):
        return Gap("missing")
    if found := SUPPRESSED.fullmatch(text):
        # Publishers show a true zero, so the hidden counts start at 1.
        return Gap("suppressed", (int(found[2]) + (found[1] != "<")) / 2 if found[2] else None)
    number = _number(bare_figure(text), decimal)
    if number is None:
        other = _number(bare_figure(text), "," if decimal == "." else ".")
        raise ValueError(
            "is not a number" if other is None else f"does not have the decimal mark '{decimal}'"
        )
    if not math.isfinite(number) or abs(number) > LARGEST:
        raise ValueError("is implausibly large")
    return number


def decimal_marks(texts: Iterable[str]) -> tuple[list[str], set[str]]:
    """Return the decimal marks that these texts show, commonest first, and the ambiguous texts."""
    proven, doubtful = {".": 0, ",": 0}, set()
    for text in map(bare_figure, texts):
        point, comma = _number(text, "."), _number(text, ",")
        if (point is None) != (comma is None):
            proven["." if comma is None else ","] += 1
        elif point != comma:
            doubtful.add("." if "." in text else ",")
    return sorted((mark for mark in proven if proven[mark]), key=lambda m: -proven[m]), doubtful


def _number(text: str, decimal: str) -> float | None:
    group = "," if decimal == "." else r"\."
    # Threes, or the Indian twos before a last three.
    whole = "|".join(
        rf"[1-9]\d{{0,2}}(?:{mark}\d{{3}})+|[1-9]\d?(?:{mark}\d\d)+{mark}\d{{3}}"
        for mark in (group, SPACES)
    )
    pattern = rf"([-+−–]?)({whole}|\d*)(?:[{decimal}](\d*))?([eE][-+]?\d{{1,3}})?"
    found = re.fullmatch(pattern, text, re.ASCII)
    if not found or not (found[2] or found[3]):
        return None
    digits = re.sub(r"\D", "", found[2])
    if found[4] and digits != found[2]:
        # Nothing marks thousands before an exponent, so the point in 1.201E+03 is the decimal.
        return None
    size = float(f"{digits or 0}.{found[3] or 0}{found[4] or ''}")
    return size if found[1] in ("", "+") else -size
