"""Tables in JSON: lists of rows, JSON-stat 1 and 2, and PxWeb's own form."""

import json
import math
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, islice, product
from pathlib import Path
from typing import Any

from netmig.errors import InputError, listing
from netmig.ingest.contract import SourceFile
from netmig.ingest.files import limits
from netmig.ingest.files.table import MULTIPLES, Cube, Table, write_rows
from netmig.ingest.files.workbooks import cell_text
from netmig.ingest.scratch import Scratch

_ROWS_AS_LINES = "JSON; each row counts as a line."
_MARK = re.compile(r"\s*(.?)\s*")


def open_json(path: Path, file: SourceFile, scratch: Scratch) -> Table:
    """The table in a JSON file."""
    if path.stat().st_size > limits.IN_MEMORY_BYTES:
        raise limits.too_large(file.name, "the JSON", limits.IN_MEMORY_BYTES)
    try:
        text = _decoded(path, file)
        opening = _MARK.match(text)
        if opening and opening[1] == "[":
            return _list_of_rows(partial(_items, text, opening.end()), file, scratch)
        return _object(text, file, scratch)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{file.name}: not valid JSON ({error}). Download it again.") from None
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(
            f"{file.name}: not a complete table in JSON-stat or PxWeb's JSON ({cause}). "
            "Download it again."
        ) from None


def _decoded(path: Path, file: SourceFile) -> str:
    content = path.read_bytes()
    try:
        return content.decode(json.detect_encoding(content))
    except UnicodeDecodeError:
        return content.decode(file.source.encoding or "cp1252", errors="replace")


def _items(text: str, place: int) -> Iterator[Any]:
    """The items of a list, one at a time. Parsed together, they take ten times the file's size."""
    decoder, mark = json.JSONDecoder(), ","
    while mark == ",":
        item, place = decoder.raw_decode(text, place)
        yield item
        found = _MARK.match(text, place)
        assert found
        mark, place = found[1], found.end()
    if mark != "]" or place < len(text):
        raise json.JSONDecodeError("Expecting the end of the list", text, place)


def _list_of_rows(items: Callable[[], Iterator[Any]], file: SourceFile, scratch: Scratch) -> Table:
    first = next(items())
    kind = dict if isinstance(first, dict) else list
    # Rows within a wrapper may be only one page of an answer, so they are not dug out.
    is_alone = kind is dict and not any(islice(items(), 1, 2))
    if is_alone and {dict, list} & {*map(type, first.values())}:
        raise _no_table(file)

    def rows() -> Iterator[Any]:
        for row in items():
            if not isinstance(row, kind):
                raise _no_table(file)
            yield row

    lists: Iterable[list[Any]] = rows()
    if kind is dict:
        names = list(dict.fromkeys(chain.from_iterable(rows())))
        lists = chain([names], (list(map(row.get, names)) for row in rows()))
    text = write_rows(enumerate((map(cell_text, row) for row in lists), 1), scratch)
    return Table(file.name, scratch, text, notes=[_ROWS_AS_LINES])


def _object(text: str, file: SourceFile, scratch: Scratch) -> Table:
    # A cell has a value and perhaps a status. PxWeb's rows have more, but are packed.
    if '"key"' not in text and text.count(",") > 2.1 * limits.CUBE_CELLS:
        raise limits.too_many_cells(file.name, "its cells are")
    given = json.loads(text, object_hook=_packed_row)
    if isinstance(given, dict) and (dataset := _dataset(given, file)):
        return _json_stat(dataset, file, scratch)
    if isinstance(given, dict) and {"columns", "data"} <= given.keys():
        return _pxweb(given, file, scratch)
    raise _no_table(file)


def _packed_row(given: dict[str, Any]) -> dict[str, Any] | str:
    """A row of PxWeb's as one text, which takes a fraction of the memory."""
    if {"key", "values"} <= given.keys():
        return "\n".join(map(_one_line, [*given["key"], *given["values"]]))
    return given


def _no_table(file: SourceFile) -> InputError:
    return InputError(
        f"{file.name}: this JSON is not a list of rows, as the Census API gives, nor JSON-stat. "
        "Download the table as CSV, a workbook or JSON-stat."
    )


def _dataset(given: dict[str, Any], file: SourceFile) -> dict[str, Any] | None:
    """Version 2 is one dataset, and version 1 a bundle of them by name."""
    if "dimension" in given:
        return given
    found = {name: one for name, one in given.items() if isinstance(one, dict)}
    found = {name: one for name, one in found.items() if "dimension" in one}
    if len(found) > 1 and file.source.member not in found:
        raise InputError(
            f"{file.name}: holds {listing(found)}.", [{"member": name} for name in found], ask=True
        )
    return found.get(file.source.member or "") or next(iter(found.values()), None)


def _json_stat(dataset: dict[str, Any], file: SourceFile, scratch: Scratch) -> Table:
    """One row for each value, with the code and the text of each dimension."""
    dimensions = dataset["dimension"]
    frame = dataset if "id" in dataset else dimensions
    names = frame["id"]
    axes = [_categories(dimensions[name]["category"]) for name in names]
    if list(map(len, axes)) != frame["size"]:
        raise ValueError("its sizes do not match its dimensions")
    count = math.prod(frame["size"])
    limits.check_cube(file.name, axes)
    labels = [_one_line(dimensions[name].get("label")) for name in names]
    headings = zip(map(_one_line, names), labels, strict=True)
    header = [*(h for n, label in headings for h in (n, f"{label or n} (text)")), "value"]
    figures = zip(product(*axes), _values(dataset, count), strict=True)
    rows = ([*chain.from_iterable(cells), value] for cells, value in figures)
    written = write_rows(enumerate(chain([header], rows), 1), scratch)
    roles = frame.get("role") or {}
    meanings = {"geo": "area", "time": "time", "metric": "contents"}
    cube = Cube(
        "JSON-stat",
        title=_one_line(dataset.get("label")),
        about=[text for name in names for text in _about(dimensions[name])],
        remarks=[_one_line(dataset.get("note"))],
        periods={label: day for name in names for label, day in _periods(dimensions[name]).items()},
        units={label: unit for name in names for label, unit in _units(dimensions[name]).items()},
        paired=True,
        roles={name: meanings[role] for role in meanings for name in roles.get(role) or []},
    )
    note = "JSON-stat; its first value is line 2."
    return Table(file.name, scratch, written, decimal=".", notes=[note], cube=cube)


def _one_line(given: object) -> str:
    return " ".join(cell_text(given).encode(errors="replace").decode().split())


def _categories(category: dict[str, Any]) -> list[tuple[str, str]]:
    """The codes in order, with their texts. A lone category needs no index."""
    texts = category.get("label") or {}
    index = category.get("index", list(texts))
    if isinstance(index, dict) and sorted(index.values()) != list(range(len(index))):
        raise ValueError("an index skips or repeats a position")
    codes = sorted(index, key=index.__getitem__) if isinstance(index, dict) else index
    return [(_one_line(code), _one_line(texts.get(code) or code)) for code in codes]


def _values(dataset: dict[str, Any], count: int) -> Iterator[str]:
    values, status = dataset["value"], dataset.get("status")
    if isinstance(values, dict):
        if any(str(int(place)) != place or not 0 <= int(place) < count for place in values):
            raise ValueError("a value's index is out of range")
    elif not isinstance(values, list) or len(values) != count:
        raise ValueError(f"it does not have the {count:,} values that its dimensions call for")
    for place in range(count):
        value = values.get(str(place)) if isinstance(values, dict) else values[place]
        if value is None:
            flag = status.get(str(place)) if isinstance(status, dict) else status
            flag = flag[place] if isinstance(flag, list) and len(flag) == count else flag
            value = ": c" if flag in ("c", "|C") else ":"
        yield str(value) if type(value) is int else _one_line(value)


def _periods(dimension: dict[str, Any]) -> dict[str, str]:
    """The reference period of each category that has one, by its text."""
    periods = (dimension.get("extension") or {}).get("refperiod") or {}
    texts = dict(_categories(dimension["category"]))
    return {texts.get(code, code): _one_line(period) for code, period in periods.items()}


def _units(dimension: dict[str, Any]) -> dict[str, str]:
    """The unit of each category that has one, by its text, as in 'thousands people'."""
    texts, units = dict(_categories(dimension["category"])), {}
    for code, unit in (dimension["category"].get("unit") or {}).items():
        words = MULTIPLES.get(str(unit.get("multiplier"))), unit.get("base"), unit.get("label")
        units[texts.get(code, code)] = " ".join(map(_one_line, dict.fromkeys(filter(None, words))))
    return units


def _about(dimension: dict[str, Any]) -> list[str]:
    """Return the date and the unit of the figures, if all of them share these."""
    kinds = (set(own.values()) for own in (_periods(dimension), _units(dimension)))
    return [texts.pop() for texts in kinds if len(texts) == 1]


def _pxweb(given: dict[str, Any], file: SourceFile, scratch: Scratch) -> Table:
    """Read PxWeb's JSON: each row has its codes, and then one value for each measure."""
    columns = sorted(given["columns"], key=lambda column: column.get("type") == "c")
    if any(row.count("\n") != len(columns) - 1 for row in given["data"]):
        raise ValueError("a row does not fit its columns")
    header = [_one_line(column["text"]) for column in columns]
    rows = chain([header], (row.split("\n") for row in given["data"]))
    text = write_rows(enumerate(rows, 1), scratch)
    cube = Cube(
        "PxWeb JSON",
        remarks=[_one_line(column.get("comment")) for column in columns],
        width=sum(column.get("type") != "c" for column in columns),
    )
    return Table(file.name, scratch, text, decimal=".", notes=[_ROWS_AS_LINES], cube=cube)
