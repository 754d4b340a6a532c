"""Errors that the user sees as a message, without a traceback."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

SHOWN_PROBLEMS = 20


class NetmigError(Exception):
    """A failure with a message fit for the user."""

    exit_status = 1


class InputError(NetmigError):
    """A mistake in a study, a file or a command. Retrying cannot help."""

    exit_status = 2

    @classmethod
    def of(cls, problems: Sequence[str], count: int | None = None) -> "InputError":
        """Join problems into one error. `count` is their total, if only some are given."""
        shown = list(problems[:SHOWN_PROBLEMS])
        hidden = (count or len(problems)) - len(shown)
        if hidden > 0:
            shown.append(f"... and {hidden:,} more.")
        return cls("\n".join(shown))


class TransientError(NetmigError):
    """A failure that a retry may fix, such as a busy warehouse or a server that is down."""


class CheckFailedError(NetmigError):
    """A blocking check found rows, so nothing was published."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, with a leading space; or nothing."""
    nearest = get_close_matches(word, list(known), n=1)
    return f" Did you mean '{nearest[0]}'?" if nearest else ""


def listing(words: Iterable[object], most: int = 8) -> str:
    """Join the first `most` words with commas, and say how many more there are."""
    texts = [str(word) for word in words]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more
