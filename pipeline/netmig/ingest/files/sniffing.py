"""Distinguishes numbers from text, before a table's layout is known."""

import re
from functools import lru_cache

FOOTNOTE = (
    r"\s*(?:[*†‡§¹²³⁰⁴-⁹ᵃ-ᶻ]+|\((?:[a-z]\d*|\d{1,2})\)|\[\w{1,6}\]|\s\d/|(?<=[\d ])[a-eprE]"
    # Eurostat's flags, alone or together: break, definition, estimate, provisional and so on.
    r"|\s[bdefiprsu]{1,4})$"
)
NUMERIC = re.compile(r"[-+−]?[.,]?\d[\d.,'’\s]*(?:[eE][-+]?\d+)?")
FULL_WIDTH = str.maketrans("０１２３４５６７８９．，－＋", "0123456789.,-+")


# A table repeats its labels, and each is tested many times over.
@lru_cache(4096)
def looks_numeric(text: str) -> bool:
    """Whether this is a number under either decimal mark."""
    return bool(NUMERIC.fullmatch(bare_figure(text)))


def bare_figure(text: str) -> str:
    """A cell without the quotes or footnote mark around its figure."""
    text = text.strip().translate(FULL_WIDTH)
    if len(text) > 60:
        return ""
    return re.sub(FOOTNOTE, "", re.sub(r'^(?:="?|\'|")|"$', "", text)).strip()
