"""Markdown tables."""

from collections.abc import Iterable, Mapping, Sequence


def table(
    title: str, header: Sequence[str], rows: Mapping[str, Iterable[float]], style: str = ".1f"
) -> str:
    """A titled table with a label and then numbers in each row."""
    lines = [
        header,
        ["---", *["--:"] * (len(header) - 1)],
        *([label, *(format(number, style) for number in row)] for label, row in rows.items()),
    ]
    return f"{title}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)
