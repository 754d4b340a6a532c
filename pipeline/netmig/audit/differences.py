"""What `verify` finds."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Difference:
    """A stored value that is not what it should be."""

    table: str
    cell: str
    column: str
    stored: object
    recomputed: object
