"""Prints rows as an aligned table, CSV or JSON."""

import csv
import datetime as dt
import io
import json
import math
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import chain, islice
from typing import Any

from netmig.formatting import FORMULA, SIGNED_NUMBER, number
from netmig.present.terminal import mention, printable, say, warn
from netmig.warehouse.connection import Connection, Row

TABLE_ROWS = 1000
Values = Sequence[Any]


def print_result(result: Connection, form: str) -> None:
    """Print a query's rows as they come."""

    def fetched() -> Iterator[Values]:
        while batch := result.fetchmany(10_000):
            yield from batch

    _print([column[0] for column in result.description], fetched(), form)


def print_rows(records: Sequence[Row], form: str, names: Sequence[str] = ()) -> None:
    """Print rows that have the same keys. `names` heads a table that may be empty."""
    names = names or list(records[0] if records else ())
    _print(names, ([record[name] for name in names] for record in records), form)


def print_json(document: Any) -> None:
    """Print one JSON document."""
    print(json.dumps(_plain(document), indent=2))


def table_lines(
    names: Sequence[str], values: Iterable[Values], places: Mapping[str, int] | None = None
) -> list[str]:
    """An aligned table. Nothing is cut short, whatever the terminal's width."""
    found = list(values)
    columns = []
    for index, name in enumerate(names):
        cells = [row[index] for row in found]
        decimals = (places or {}).get(name, _places(cells))
        texts = [printable(name), *(_cell(cell, decimals) for cell in cells)]
        width = max(map(len, texts))
        numeric = any(
            isinstance(c, int | float | Decimal) and not isinstance(c, bool) for c in cells
        )
        texts.insert(1, "-" * width)
        columns.append([text.rjust(width) if numeric else text.ljust(width) for text in texts])
    return ["  ".join(line).rstrip() for line in zip(*columns, strict=True)]


def _print(names: Sequence[str], values: Iterable[Values], form: str) -> None:
    if form == "csv":
        _print_csv(names, values)
    elif form == "json":
        keys = [f"{name}_{i}" if name in names[:i] else name for i, name in enumerate(names)]
        sys.stdout.write("[")
        for index, row in enumerate(values):
            record = json.dumps(_plain(dict(zip(keys, row, strict=True))))
            sys.stdout.write(f"{',' if index else ''}\n  {record}")
        print("\n]")
    else:
        first = list(islice(values, TABLE_ROWS + 1))
        say("\n".join(table_lines(names, first[:TABLE_ROWS])))
        if len(first) > TABLE_ROWS:
            mention(f"These are the first {TABLE_ROWS:,} rows. --format csv prints them all.")
        elif not first:
            mention("No rows.")


def _print_csv(names: Sequence[str], values: Iterable[Values]) -> None:
    """The values as they are, since a program may read them: in UTF-8, and never guarded."""
    is_terminal = sys.stdout.isatty()
    if not is_terminal and isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    shown = printable if is_terminal else str
    writer = csv.writer(sys.stdout, lineterminator="\n")
    risky_rows, example = 0, ""
    for row in chain([names], values):
        writer.writerow([shown(_text(value)) for value in row])
        if formula := next(filter(_is_formula, row), None):
            risky_rows, example = risky_rows + 1, example or formula
    if risky_rows:
        warn(
            f"A spreadsheet would take text for a formula in {risky_rows:,} of these rows, such as "
            f"{example[:40]!r}. Import them as text, or use netmig export, which guards them."
        )


def _is_formula(value: object) -> bool:
    if not isinstance(value, str):
        return False
    return bool(re.match(FORMULA, value)) and not re.fullmatch(SIGNED_NUMBER, value)


def _places(cells: Values) -> int:
    numbers = [abs(cell) for cell in cells if isinstance(cell, float) and math.isfinite(cell)]
    if all(abs(value - round(value)) < 1e-7 and not 0 < value < 1e-7 for value in numbers):
        return 0
    return 6 if max(numbers) < 10 else 2


def _cell(value: Any, places: int) -> str:
    if isinstance(value, float):
        return number(value, places)
    if isinstance(value, dt.datetime):
        return value.isoformat(" ", "seconds")
    text = ", ".join(map(_text, value)) if isinstance(value, list) else _text(value)
    return printable(text).replace("\n", " ")


def _text(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_text, value))}]"
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dt.date):
        return value.isoformat()
    return value if value is None or isinstance(value, int | str) else str(value)
