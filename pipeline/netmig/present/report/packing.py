"""Packs columns of figures so that gzip makes them small. page/figures/unpacking.js undoes it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from netmig.errors import InputError
from netmig.warehouse.connection import Connection, Row

MOST_FIGURES = 30_000_000
Array = NDArray[np.float64]
# A sum of terms, each a factor and then the earlier columns that it multiplies.
Guess = Sequence[tuple[float, *tuple[str, ...]]]


@dataclass(frozen=True)
class Packing:
    """How a column is stored: its binary places, and predictors to subtract before compression.

    The closest predictor is used. A poor one makes the page larger, but never changes a figure.
    """

    binary_places: int
    guesses: Sequence[Guess] = ()


def fetch_arrays(db: Connection, sql: str) -> dict[str, Array]:
    """A query's columns of numbers, with NaN for NULL."""
    found = db.execute(sql).fetchnumpy()
    return {name: np.ma.asarray(values, float).filled(np.nan) for name, values in found.items()}


class Packer:
    """The bytes of all the page's tables."""

    def __init__(self) -> None:
        self.content = bytearray()
        self._figures = 0

    def add(self, arrays: Mapping[str, Array], packings: Mapping[str, Packing]) -> list[Row]:
        """Pack a table, and return what the page needs to find its columns."""
        self._figures += sum(len(arrays[name]) for name in packings)
        if self._figures > MOST_FIGURES:
            raise InputError(
                f"A page holds {MOST_FIGURES:,} figures, and with its comparisons and projection "
                "this would have more. Compare fewer runs, or choose a part with --region."
            )
        kept: dict[str, Array] = {}
        columns = []
        for name, packing in packings.items():
            scale = 2.0**packing.binary_places
            units = np.floor(arrays[name] * scale + 0.5)
            tried = [
                (units - _guessed(guess, kept, scale), guess) for guess in ((), *packing.guesses)
            ]
            rest, guess = min(tried, key=lambda each: np.nansum(np.log1p(np.abs(each[0]))))
            kept[name] = units / scale
            place = {"start": len(self.content), "count": len(rest), "width": self._append(rest)}
            columns.append({"name": name, "scale": scale, "guess": guess, **place})
        return columns

    def _append(self, units: Array) -> int:
        """Write the lowest byte of every number, then the next, and return how many there were.

        Similar bytes are then adjacent. The lowest bit is the sign, and minus zero stands for NULL.
        """
        codes = 2 * np.abs(np.nan_to_num(units)).astype("<u8") + ~(units >= 0)
        width = (int(codes.max(initial=0)).bit_length() + 7) // 8
        self.content += codes.astype("<u8").view(np.uint8).reshape(-1, 8).T[:width].tobytes()
        return width


def _guessed(guess: Guess, kept: Mapping[str, Array], scale: float) -> Array:
    total: Array = np.zeros(1)
    for factor, *names in guess:
        term: Array = np.array([factor], float)
        for name in names:
            term = term * kept[name]
        total = total + np.nan_to_num(term)
    return np.floor(total * scale + 0.5)
