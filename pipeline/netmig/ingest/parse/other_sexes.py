"""The words for a third or unknown sex."""

from netmig.ingest.parse.text import fold

WORDS = {"other", "diverse", "divers", "x", "non binary", "u", "unknown", "unk", "not stated"}


def is_other_sex(text: str) -> bool:
    """Whether a label is that of a third sex, or of people whose sex is not known."""
    return fold(text) in WORDS
