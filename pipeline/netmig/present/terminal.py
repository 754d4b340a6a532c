"""Writes to the terminal: results to standard output, all else to standard error."""

import re
import shlex
import sys
import time
from typing import TYPE_CHECKING, Self

from netmig.progress import Progress

if TYPE_CHECKING:
    import rich.progress

# Control and direction characters in a name could otherwise rewrite the screen.
_UNSAFE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """Escape the control characters in a text, other than line ends."""
    return _UNSAFE.sub(lambda found: ascii(found[0])[1:-1], text)


def say(text: str = "") -> None:
    """Print a result to standard output."""
    print(printable(text))


def mention(text: str) -> None:
    """Print a status message to standard error."""
    sys.stdout.flush()
    print(printable(text), file=sys.stderr, flush=True)


def warn(*warnings: str) -> None:
    """Print each warning to standard error."""
    for warning in warnings:
        mention(f"Warning: {warning}")


def complain(text: str) -> None:
    """Print an error to standard error."""
    mention(f"Error: {text}")


def command_line(*words: object, warehouse: object = None) -> str:
    """A netmig command that can be pasted into a shell."""
    quoted = [
        f'"{word}"' if "'" in word and not re.search(r'["$`\\!]', word) else shlex.quote(word)
        for word in map(str, [*words, *(["--warehouse", warehouse] if warehouse else [])])
    ]
    return " ".join(["netmig", *quoted])


class TerminalProgress(Progress):
    """A spinner and download bars on a terminal; in a log, a line every second at most."""

    def __init__(self) -> None:
        self._live: rich.progress.Progress | None = None
        self._tasks: dict[str | None, rich.progress.TaskID] = {}
        self._said_at = 0.0

    def __enter__(self) -> Self:
        if sys.stderr.isatty():
            from rich import console, progress

            self._live = progress.Progress(
                progress.SpinnerColumn(),
                progress.TextColumn("{task.description}", markup=False),
                progress.BarColumn(),
                progress.TaskProgressColumn(),
                progress.TimeElapsedColumn(),
                console=console.Console(stderr=True),
                transient=True,
                refresh_per_second=5,
            )
            self._live.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._live:
            self._live.stop()

    def stage(self, text: str) -> None:
        self._show(None, text, 0, None)

    def transfer(self, name: str, done: int, total: int | None) -> None:
        self._show(name, f"{name}: {done / 1e6:,.1f} MB", done, total)

    def notice(self, text: str) -> None:
        mention(text)

    def _show(self, key: str | None, text: str, done: int, total: int | None) -> None:
        if self._live:
            if key not in self._tasks:
                self._tasks[key] = self._live.add_task("", total=total)
            self._live.update(self._tasks[key], description=printable(text), completed=done)
        elif time.monotonic() - self._said_at >= 1:
            self._said_at = time.monotonic()
            mention(f"{text} ...")
