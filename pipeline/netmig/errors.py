"""Errors that the user sees as a message, without a traceback."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Any, NamedTuple, Self

SHOWN_PROBLEMS = 20

# Keys and values as a study has them.
Settings = dict[str, Any]


class Advice(NamedTuple):
    """Reading options that may cure a problem. They are tried before the user hears of them."""

    settings: Settings
    # What only the user can know, to follow 'If'; and what it costs, to follow 'which'.
    when: str = ""
    effect: str = ""


Options = Iterable[Advice | Settings]


class Problem(str):
    """A line of an error, with the options that may cure it. Those of an `ask` are all rivals."""

    __slots__ = ("ask", "options")
    options: list[Advice]
    ask: bool

    def __new__(cls, text: str, options: Options = (), ask: bool = False) -> Self:
        """A text that is a problem already keeps its own options."""
        problem = super().__new__(cls, text)
        problem.options = [one if isinstance(one, Advice) else Advice(one) for one in options]
        problem.options += getattr(text, "options", [])
        problem.ask = ask or getattr(text, "ask", False)
        return problem

    def framed(self, before: str, after: str = "") -> "Problem":
        """The same problem within other words."""
        return Problem(f"{before}{self}{after}", self.options, self.ask)


def cause_of(error: ValueError) -> Problem:
    """Why a parser refused a text, with any options that it offers."""
    return Problem(error.args[0] if isinstance(error.args[0], str) else str(error))


class NetmigError(Exception):
    """A failure with a message fit for the user."""

    exit_status = 1


class InputError(NetmigError):
    """A mistake in a study, a file or a command. Retrying cannot help."""

    exit_status = 2

    def __init__(self, message: str = "", options: Options = (), ask: bool = False) -> None:
        super().__init__(message)
        self.problems = [Problem(message, options, ask)]

    def __str__(self) -> str:
        # A lone problem is given as it is, so that whoever passes it on keeps its options.
        return self.problems[0] if len(self.problems) == 1 else "\n".join(self.problems)

    @classmethod
    def of(cls, problems: Sequence[str], count: int | None = None) -> "InputError":
        """Join problems into one error. `count` is their total, if only some are given."""
        shown = list(dict.fromkeys(problems))[:SHOWN_PROBLEMS]
        hidden = (count or len(problems)) - len(shown) - (len(problems) - len(set(problems)))
        if hidden > 0:
            shown.append(f"... and {hidden:,} more.")
        return cls().retold(shown)

    def retold(self, problems: Sequence[str]) -> "InputError":
        """This error, with other problems for its message."""
        self.problems = [Problem(problem) for problem in problems]
        self.args = ("\n".join(problems),)
        return self


class TransientError(NetmigError):
    """A failure that a retry may fix, such as a busy warehouse or a server that is down."""

    def __init__(self, message: str = "", retry_after: float = 0) -> None:
        super().__init__(message)
        # The seconds that a server asked to be left alone for.
        self.retry_after = retry_after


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
