"""A query's rows in PostgreSQL's binary COPY format, which spares printing and parsing numbers.

A row is its number of fields, and then each field's size and value, with a size of -1 for null.
All numbers are big-endian. DuckDB gives whole columns, as Arrow, and numpy interleaves them.
"""

import struct
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import duckdb
import nanoarrow
import numpy as np
from numpy.typing import NDArray

from netmig.warehouse.connection import Connection

HEADER = b"PGCOPY\n\xff\r\n\0" + struct.pack(">ii", 0, 0)
TRAILER = struct.pack(">h", -1)
TEXT_OID = 25
NULL_SIZE = -1
# So many rows fit in a processor's cache.
CHUNK_ROWS = 8192
# The number that PostgreSQL stores for each of DuckDB's types that is not sent as it is.
_AS_NUMBER = {
    "BOOLEAN": "{}::tinyint",
    "TINYINT": "{}::smallint",
    "DATE": "({} - date '2000-01-01')::integer",
    "TIMESTAMP": "epoch_us({}) - epoch_us(timestamp '2000-01-01')",
}


class Packed(NamedTuple):
    """Some bytes for each row, one row's after another's, and how many each has."""

    data: NDArray[np.uint8]
    sizes: NDArray[Any]


# A piece of every row. A plain array has an item of one size for each.
Part = Packed | NDArray[Any]


def encoded_rows(db: Connection, query: str, columns: Mapping[str, str]) -> Iterator[memoryview]:
    """What goes between HEADER and TRAILER. `columns` has DuckDB's type for each name."""
    sent = [_AS_NUMBER.get(kind, "{}").format(f'"{name}"') for name, kind in columns.items()]
    for batch in _batches(db, f"select {', '.join(sent)} from ({query})"):
        arrays = list(batch.view().children)
        for first in range(0, batch.length, CHUNK_ROWS):
            stop = min(first + CHUNK_ROWS, batch.length)
            parts: list[Part] = [np.full(stop - first, len(columns), np.int16)]
            for array in arrays:
                parts += _fields(array, first, stop)
            yield _joined(parts).data.data


def _batches(db: Connection, query: str) -> Iterator[Any]:
    try:
        yield from nanoarrow.c_array_stream(db.sql(query))
    except RuntimeError as error:
        # Arrow's stream keeps only the text of DuckDB's error.
        raise duckdb.IOException(str(error)) from None


def _fields(array: Any, first: int, stop: int) -> list[Part]:
    """The sizes and the values of some rows of an Arrow array."""
    present = _present(array, first, stop)
    if first == stop or (present is not None and not present.any()):
        return [np.full(stop - first, NULL_SIZE, np.int32)]
    values = np.asarray(array.buffer(1))
    part: Part
    if array.storage_type == "string":
        part = _texts(np.frombuffer(array.buffer(2), np.uint8), values[first : stop + 1])
    elif array.storage_type == "list":
        part = _text_arrays(array.child(0), values[first : stop + 1], present)
    else:
        part = _where_present(values[first:stop], present)
    sizes = part.sizes if isinstance(part, Packed) else np.full(len(part), part.itemsize, np.int32)
    if present is not None:
        sizes = np.where(present, sizes, NULL_SIZE)
    return [sizes.astype(np.int32, copy=False), part]


def _present(array: Any, first: int, stop: int) -> NDArray[np.bool_] | None:
    """Which of these rows are not null, or None if none of them is null."""
    if not array.null_count:
        return None
    bitmap = np.frombuffer(array.buffer(0), np.uint8)[first // 8 : stop // 8 + 1]
    present = np.unpackbits(bitmap, bitorder="little").view(np.bool_)[first % 8 :][: stop - first]
    return None if present.all() else present


def _texts(text: NDArray[np.uint8], offsets: NDArray[Any]) -> Part:
    data, sizes = text[offsets[0] : offsets[-1]], np.diff(offsets)
    if sizes[0] and (sizes == sizes[0]).all():
        return data.view(f"V{sizes[0]}")
    return Packed(data, sizes)


def _text_arrays(items: Any, offsets: NDArray[Any], present: NDArray[np.bool_] | None) -> Packed:
    """Each is a head, and then its items, which are written as fields are."""
    # The dimensions, flags, type of item, number of items and first subscript.
    heads = np.tile(np.array([1, 0, TEXT_OID, 0, 1], ">i4"), (len(offsets) - 1, 1))
    heads[:, 3] = np.diff(offsets)
    fields = _joined(_fields(items, offsets[0], offsets[-1]))
    edges = np.append(0, np.cumsum(fields.sizes))[offsets - offsets[0]]
    return _joined(
        [_where_present(heads.view("V20").ravel(), present), Packed(fields.data, np.diff(edges))]
    )


def _where_present(values: NDArray[Any], present: NDArray[np.bool_] | None) -> Part:
    if present is None:
        return values
    return Packed(_records([values[present]]).data, present * values.itemsize)


def _records(columns: list[NDArray[Any]]) -> Packed:
    """Items of fixed sizes side by side, with the numbers turned big-endian."""
    layout = [("", column.dtype.newbyteorder(">")) for column in columns]
    records = np.rec.fromarrays(columns, dtype=layout)
    return Packed(np.asarray(records).view(np.uint8), np.full(len(records), records.itemsize))


def _packed(parts: list[Part]) -> Iterator[Packed]:
    """Neighbours of fixed sizes become one part, as a wide part costs little more to place."""
    fixed: list[NDArray[Any]] = []
    for part in parts:
        if isinstance(part, Packed):
            if fixed:
                yield _records(fixed)
            fixed = []
            yield part
        else:
            fixed.append(part)
    if fixed:
        yield _records(fixed)


def _joined(parts: list[Part]) -> Packed:
    """Each row's parts, one after another. Rows with the same size of a part are copied at once."""
    packed = list(_packed(parts))
    sizes = sum((part.sizes for part in packed[1:]), packed[0].sizes)
    data, places = np.empty(sizes.sum(), np.uint8), np.cumsum(sizes) - sizes
    for part in packed:
        if not (largest := part.sizes.max(initial=0)):
            continue
        if len(part.data) == largest * len(sizes):
            _windows(data, largest)[places] = part.data.view(f"V{largest}")
        else:
            starts = np.cumsum(part.sizes) - part.sizes
            for size in map(int, np.flatnonzero(np.bincount(part.sizes)[1:]) + 1):
                rows = np.flatnonzero(part.sizes == size)
                _windows(data, size)[places[rows]] = _windows(part.data, size)[starts[rows]]
        places += part.sizes
    return Packed(data, sizes)


def _windows(data: NDArray[np.uint8], size: int) -> NDArray[np.void]:
    """A view whose nth item is the `size` bytes from byte n on."""
    return np.ndarray((len(data) - size + 1,), f"V{size}", data, strides=(1,))
