"""The sizes of a made-up country's half-year cohorts, and its life tables."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from random import Random

import numpy as np

from benchmarks.known_moves.territory import Array

HALVES = 260
SEXES = {"male": 1.05 / 2.05, "female": 1 / 2.05}
SUBGROUPS = ("x", "y")
START = dt.date(2010, 1, 1)
# Uneven cohorts differ from the usual size by up to this share, below this age at the end.
SWING, UNEVEN_BELOW = 0.2, 60


def alive(frailty: Array, age: Array) -> Array:
    """The share alive at exact ages: infant, steady and Gompertz mortality, times a frailty."""
    hazard = 0.01 * (1 - np.exp(-8 * age)) + 0.0006 * age + 0.00004 / 0.095 * np.expm1(0.095 * age)
    return np.asarray(np.exp(-frailty[..., None] * hazard))


@dataclass
class World:
    """Arrays are by origin, sex, subgroup, and half-year of age at the second census."""

    years: float
    born: Array
    frailty: Array

    @cached_property
    def steps(self) -> int:
        """The half-years in the interval."""
        return round(2 * self.years)

    @cached_property
    def lived(self) -> Array:
        """The mean share alive in each half-year of age."""
        fine = alive(self.frailty, (np.arange(HALVES * 10) + 0.5) / 20)
        return np.asarray(fine.reshape(*self.frailty.shape, HALVES, 10).mean(axis=-1))

    @cached_property
    def periods(self) -> list[tuple[int, int]]:
        """Years back from the second census, as half-year steps. The first may be half of one."""
        return list(pairwise(sorted({0, *range(self.steps, 0, -2)})))

    def date(self, step: int) -> dt.date:
        """The day that a half-year begins."""
        return START.replace(year=START.year + step // 2, month=1 + 6 * (step % 2))

    def shift_subgroups(self, random: Random) -> None:
        """Give the second subgroup another share of each five-year cohort born in the interval."""
        for first in range(0, self.steps, 10):
            self.born[:, :, 1, first : first + 10] *= random.uniform(1, 1 + SWING)

    def survival_spread(self, lower: int, upper: float) -> float:
        """How far apart the survival of a cohort's youngest and oldest parts can be."""
        earlier = np.concatenate([np.ones_like(self.lived), self.lived], axis=-1)
        earlier = earlier[..., HALVES - self.steps : 2 * HALVES - self.steps]
        rates = (self.lived / np.maximum(earlier, 1e-300))[..., halves(lower, upper)]
        return float((rates.max(axis=-1) - rates.min(axis=-1)).max())


def halves(lower: float, upper: float) -> slice:
    """The half-years of some exact ages."""
    return slice(round(2 * lower), None if math.isinf(upper) else round(2 * upper))


def draw_world(
    random: Random,
    years: float,
    origins: int,
    births: Sequence[int],
    *,
    uneven: bool,
    mortality_by: set[str],
) -> World:
    """A world whose mortality differs by some of area, sex and subgroup.

    Each origin has one of these numbers of births in a half-year.
    """
    born = np.zeros((origins, len(SEXES), len(SUBGROUPS), HALVES))
    frailty = np.ones(born.shape[:-1])
    for origin in range(origins):
        sizes = [
            1 + random.uniform(-SWING, SWING) * (uneven and age < UNEVEN_BELOW)
            for age in range(0, HALVES // 2, 5)
        ]
        # Some areas have nobody of the second subgroup.
        mix = random.choice([0.1, 0.3, 0.5, 0.0 if origin else 0.2])
        shares = np.outer(list(SEXES.values()), [1 - mix, mix])
        born[origin] = random.choice(births) * shares[..., None] * np.repeat(sizes, 10)
        frailty[origin] *= random.uniform(0.7, 1.4) if "area" in mortality_by else 1
    frailty[:, 0] *= 1.4 if "sex" in mortality_by else 1
    frailty[:, :, 1] *= 1.3 if "subgroup" in mortality_by else 1
    return World(years, born, frailty)
