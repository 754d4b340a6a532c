"""How large an input may be. docs/inputs.md states the same figures."""

import math
from collections.abc import Sequence

from netmig.errors import InputError

FILE_BYTES = 2_000_000_000
UNPACKED_BYTES = 2_000_000_000
# Workbooks and JSON are held in memory whole.
IN_MEMORY_BYTES = 500_000_000
LINE_BYTES = 1_000_000
# Enough to describe as many columns as a table may have.
CODEBOOK_BYTES = 10_000_000
COLUMNS = 20_000
# The cells that the dimensions of a JSON-stat or PC-Axis file make, given or not.
CUBE_CELLS = 10_000_000


def too_large(name: str, what: str, limit: int) -> InputError:
    """The error for something over a size limit."""
    return InputError(
        f"{name}: {what} is over the limit of {limit / 1e6:,g} MB. "
        "Check that it is the right file, or split it into several."
    )


def check_cube(name: str, axes: Sequence[Sequence[tuple[str, str]]]) -> None:
    """Refuses dimensions whose codes and texts would make too large a table."""
    count = math.prod(map(len, axes))
    # Values may be left out, so a small file can stand for a vast table.
    if count > CUBE_CELLS:
        raise too_many_cells(name, f"its dimensions make {count:,} cells,")
    size = sum(count // len(axis) * len(code + text) for axis in axes for code, text in axis)
    if size > UNPACKED_BYTES:
        raise too_large(name, "its unpacked size", UNPACKED_BYTES)


def too_many_cells(name: str, what: str) -> InputError:
    """The error for a JSON-stat or PC-Axis table that is too large."""
    remedy = "Ask for fewer years or areas."
    return InputError(f"{name}: {what} over the limit of {CUBE_CELLS:,}. {remedy}")


def too_wide(name: str) -> InputError:
    """The error for a table with too many columns."""
    return InputError(f"{name}: over the limit of {COLUMNS:,} columns. Split the table.")
