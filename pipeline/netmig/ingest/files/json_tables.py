"""Tables in JSON: lists of rows, JSON-stat 1 and 2, and PxWeb's own form."""

import csv
import json
import math
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

from netmig.errors import InputError, listing
from netmig.ingest.contract import SourceFile
from netmig.ingest.files import limits
from netmig.ingest.files.decoding import Text
from netmig.ingest.files.table import Cube, Table
from netmig.ingest.files.workbooks import cell_text
from netmig.ingest.scratch import Scratch


def open_json(path: Path, file: SourceFile, scratch: Scratch) -> Table:
    """The table in a JSON file."""
    if path.stat().st_size > limits.IN_MEMORY_BYTES:
        raise limits.too_large(file.name, "the JSON", limits.IN_MEMORY_BYTES)
    try:
        given = _parse(path, file)
    except (ValueError, LookupError, RecursionError) as error:
        raise InputError(f"{file.name}: not valid JSON ({error}). Download it again.") from None
    try:
        if isinstance(given, dict) and (dataset := _dataset(given, file)):
            return _json_stat(dataset, file, scratch)
        if isinstance(given, dict) and {"columns", "data"} <= given.keys():
            return _pxweb(given, file, scratch)
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(
            f"{file.name}: not a complete table in JSON-stat or PxWeb's JSON ({cause}). "
            "Download it again."
        ) from None
    if isinstance(given, list) and all(isinstance(row, dict) for row in given):
        names = list({name: None for row in given for name in row})
        given = [names, *([row.get(name) for name in names] for row in given)]
    if not isinstance(given, list) or not all(isinstance(row, list) for row in given):
        raise InputError(
            f"{file.name}: this JSON is not a list of rows, as the Census API gives, nor JSON-stat."
        )
    cells = [[cell_text(cell) for cell in row] for row in given]
    return Table(file.name, scratch, cells=cells, notes=["JSON; each row counts as a line."])


def _parse(path: Path, file: SourceFile) -> Any:
    try:
        return json.loads(path.read_bytes())
    except UnicodeDecodeError:
        encoding = file.source.encoding or "cp1252"
        return json.loads(path.read_text(encoding=encoding, errors="replace"))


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
    path = scratch.new_path()
    with path.open("w", encoding="utf-8", newline="") as target:
        writer = csv.writer(target, lineterminator="\n")
        headings = zip(map(_one_line, names), labels, strict=True)
        writer.writerow(
            [*(h for n, label in headings for h in (n, f"{label or n} (text)")), "value"]
        )
        for cells, value in zip(product(*axes), _values(dataset, count), strict=True):
            writer.writerow([*(part for cell in cells for part in cell), value])
    roles = frame.get("role") or {}
    meanings = {"geo": "area", "time": "time", "metric": "contents"}
    cube = Cube(
        "JSON-stat",
        title=_one_line(dataset.get("label")),
        about=[text for name in names for text in _about(dimensions[name])],
        remarks=[_one_line(dataset.get("note"))],
        paired=True,
        roles={name: meanings[role] for role in meanings for name in roles.get(role) or []},
    )
    note = "JSON-stat; its first value is line 2."
    return Table(file.name, scratch, Text(path, count + 1), decimal=".", notes=[note], cube=cube)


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


def _about(dimension: dict[str, Any]) -> list[str]:
    """Return the date and the unit of the figures, if all of them share these."""
    periods = (dimension.get("extension") or {}).get("refperiod") or {}
    units = (dimension["category"].get("unit") or {}).values()
    kinds = [
        {_one_line(period) for period in periods.values()},
        {_one_line(unit.get("base") or unit.get("label")) for unit in units},
    ]
    return [texts.pop() for texts in kinds if len(texts) == 1]


def _pxweb(given: dict[str, Any], file: SourceFile, scratch: Scratch) -> Table:
    """Read PxWeb's JSON: each row has its codes, and then one value for each measure."""
    columns = sorted(given["columns"], key=lambda column: column.get("type") == "c")
    rows = [[column["text"] for column in columns]]
    rows += [[*row["key"], *row["values"]] for row in given["data"]]
    if any(len(row) != len(columns) for row in rows):
        raise ValueError("a row does not fit its columns")
    cube = Cube(
        "PxWeb JSON",
        remarks=[_one_line(column.get("comment")) for column in columns],
        width=sum(column.get("type") != "c" for column in columns),
    )
    cells = [[_one_line(cell) for cell in row] for row in rows]
    note = "JSON; each row counts as a line."
    return Table(file.name, scratch, cells=cells, decimal=".", notes=[note], cube=cube)
