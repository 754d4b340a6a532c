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


def encoded_rows(db: Connection, query: str, columns: Mapping[str, str]) -> Iterator[memoryview]:
    """What goes between HEADER and TRAILER. `columns` has DuckDB's type for each name."""
    sent = [_AS_NUMBER.get(kind, "{}").format(f'"{name}"') for name, kind in columns.items()]
    for batch in _batches(db, f"select {', '.join(sent)} from ({query})"):
        arrays = list(batch.view().children)
        for first in range(0, batch.length, CHUNK_ROWS):
            stop = min(first + CHUNK_ROWS, batch.length)
            parts = [_numbers(np.full(stop - first, len(columns), np.int16))]
            for array in arrays:
                parts += _fields(array, first, stop)
            yield _joined(parts).data.data


def _batches(db: Connection, query: str) -> Iterator[Any]:
    try:
        yield from nanoarrow.c_array_stream(db.sql(query))
    except RuntimeError as error:
        # Arrow's stream keeps only the text of DuckDB's error.
        raise duckdb.IOException(str(error)) from None


def _fields(array: Any, first: int, stop: int) -> list[Packed]:
    """The sizes and the values of some rows of an Arrow array."""
    if first == stop:
        return [Packed(np.empty(0, np.uint8), np.empty(0, np.intp))]
    present = _present(array, first, stop)
    values = np.asarray(array.buffer(1))
    if array.storage_type == "string":
        offsets = values[first : stop + 1]
        text = np.frombuffer(array.buffer(2), np.uint8)
        packed = Packed(text[offsets[0] : offsets[-1]], np.diff(offsets))
    elif array.storage_type == "list":
        packed = _text_arrays(array.child(0), values[first : stop + 1], present)
    else:
        packed = _numbers(values[first:stop], present)
    sizes = packed.sizes if present is None else np.where(present, packed.sizes, -1)
    return [_numbers(sizes.astype(np.int32)), packed]


def _present(array: Any, first: int, stop: int) -> NDArray[np.bool_] | None:
    """Which of these rows are not null, or None if no row is null."""
    if not array.null_count:
        return None
    bitmap = np.frombuffer(array.buffer(0), np.uint8)[first // 8 : stop // 8 + 1]
    return np.unpackbits(bitmap, bitorder="little").view(np.bool_)[first % 8 :][: stop - first]


def _text_arrays(items: Any, offsets: NDArray[Any], present: NDArray[np.bool_] | None) -> Packed:
    """Each is a head, and then its items, which are written as fields are."""
    # The dimensions, flags, type of item, number of items and first subscript.
    heads = np.tile(np.array([1, 0, TEXT_OID, 0, 1], np.int32), (len(offsets) - 1, 1))
    heads[:, 3] = np.diff(offsets)
    fields = _joined(_fields(items, offsets[0], offsets[-1]))
    edges = np.append(0, np.cumsum(fields.sizes))[offsets - offsets[0]]
    return _joined([_numbers(heads, present), Packed(fields.data, np.diff(edges))])


def _numbers(values: NDArray[Any], present: NDArray[np.bool_] | None = None) -> Packed:
    """A number, or several, for each row that is present."""
    sizes = np.full(len(values), values[:1].nbytes)
    if present is not None:
        values, sizes = values[present], sizes * present
    return Packed(values.astype(values.dtype.newbyteorder(">")).ravel().view(np.uint8), sizes)


def _joined(parts: list[Packed]) -> Packed:
    """Each row's parts, one after another. Rows with the same size of a part are copied at once."""
    sizes = sum((part.sizes for part in parts[1:]), parts[0].sizes)
    data, places = np.empty(sizes.sum(), np.uint8), np.cumsum(sizes) - sizes
    for part in parts:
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
