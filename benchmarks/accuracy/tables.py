"""Markdown tables."""

from collections.abc import Iterable, Mapping, Sequence


def table(
    title: str, header: Sequence[str], rows: Mapping[str, Iterable[float]], style: str = ".1f"
) -> str:
    """A titled table with a label and then numbers in each row."""
    lines = ([label, *(format(number, style) for number in row)] for label, row in rows.items())
    return f"{title}\n\n{text_table(header, lines)}"


def text_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table whose first column is set to the left, and the others to the right."""
    lines = [header, ["---", *["--:"] * (len(header) - 1)], *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)
