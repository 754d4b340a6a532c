"""A made-up country followed year by year for a decade, so that every move is known.

Arrays run over area, sex and cohort. A cohort is a single year of age at the second census, so
the first ten are born in the decade. Nothing here uses netmig.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

YEARS = 10
SEXES = ("female", "male")
OPEN_AGE = 85
# Far enough that nobody is cut off at the top.
AGES = np.arange(140.0)
SMALLEST, LARGEST = 1e3, 1e6


@dataclass(frozen=True)
class Conditions:
    """The size of the country, and each source of error. The defaults have them all."""

    areas: int = 400
    seed: int = 1965
    # Whether deaths, moves and misses in the census fall by chance, or exactly at their rates.
    chance: bool = True
    # On the first or the last day, either every mover or none is exposed to death after moving.
    moves: Literal["yearly", "first_day", "last_day"] = "yearly"
    # Net immigrants in the decade, for each resident.
    immigration: float = 0.03
    # Standard deviation of the logarithm of an area's death rates over the nation's.
    local_mortality: float = 0.12
    # The same for its people at one age over those 40 years younger.
    local_age_mix: float = 0.25
    # A multiple of the national pattern of undercounts.
    shared_undercount: float = 1.0
    # Standard deviation of the logarithm of an area's undercounts over the nation's, by census.
    local_undercount: float = 0.3


@dataclass(frozen=True)
class Country:
    """What really happened, and what the two censuses counted."""

    start: Array
    end: Array
    births: Array
    deaths: Array
    # The same deaths by year, area, sex and age at death.
    yearly_deaths: Array
    immigrants: Array
    net_migration: Array
    counted_start: Array
    counted_end: Array
    # Person-years at each age for one birth: by area and sex, and for the nation by sex.
    local_life_tables: Array
    life_table: Array


def simulate(conditions: Conditions) -> Country:
    """Live the decade. Conditions with the same seed and number of areas share their places."""
    random = np.random.default_rng(conditions.seed)
    shape = (conditions.areas, 1, 1)
    sizes = np.exp(random.uniform(np.log(SMALLEST), np.log(LARGEST), shape))
    frailty, ageing, missed_start, missed_end = random.standard_normal((4, *shape))
    appeal = _appeal(random, conditions.areas)
    draw = _Draw(random if conditions.chance else None)

    local_life_tables = _person_years(np.exp(conditions.local_mortality * frailty))
    mix = local_life_tables * np.exp(conditions.local_age_mix * ageing * AGES / 40)
    mix *= np.array([[1], [1.05]])
    by_age = sizes * mix / mix.sum((1, 2), keepdims=True)
    start = draw.count(_shifted(by_age, YEARS))
    yearly_births = by_age[..., 0] / local_life_tables[..., 0]

    people = start.copy()
    births, deaths, immigrants, net_migration = np.zeros((4, *start.shape))
    yearly_deaths = np.zeros((YEARS, *start.shape))
    # A cohort's ratio for a year is L(x + 1) / L(x), and L(0) / l(0) from birth.
    ratios = local_life_tables / np.insert(local_life_tables[..., :-1], 0, 1, axis=-1)
    for year in range(YEARS):
        newborn = YEARS - 1 - year
        dying = _shifted(1 - np.sqrt(ratios), newborn)
        # Everyone has a birthday between the year's two halves.
        years_younger = [newborn + 1, newborn]
        for event in _events(conditions, year):
            if event == "births":
                births[..., newborn] = people[..., newborn] = draw.count(yearly_births)
            elif event == "deaths":
                died = draw.some(people, dying)
                people, deaths = people - died, deaths + died
                ages = np.maximum(AGES - years_younger.pop(0), 0).astype(int)
                np.add.at(np.moveaxis(yearly_deaths[year], -1, 0), ages, np.moveaxis(died, -1, 0))
            else:
                arrived, left, from_abroad = _move(people, sizes, appeal, year, conditions, draw)
                people = people + arrived + from_abroad - left
                net_migration += arrived + from_abroad - left
                immigrants += from_abroad

    missed = conditions.shared_undercount * _undercount()
    at_start = _shifted(missed, YEARS) * np.exp(conditions.local_undercount * missed_start)
    at_end = missed * np.exp(conditions.local_undercount * missed_end)
    return Country(
        start=start,
        end=people,
        births=births,
        deaths=deaths,
        yearly_deaths=yearly_deaths,
        immigrants=immigrants,
        net_migration=net_migration,
        counted_start=start - draw.some(start, at_start),
        counted_end=people - draw.some(people, at_end),
        local_life_tables=local_life_tables,
        life_table=(local_life_tables * yearly_births[..., np.newaxis]).sum(0)
        / yearly_births.sum(0)[:, np.newaxis],
    )


def mobility(age: Array) -> Array:
    """The share who leave their area in a year: small children, and above all young adults."""
    young_adults = 0.16 * np.exp(-0.08 * (age - 19) - np.exp(-0.4 * (age - 19)))
    return np.asarray(0.02 + 0.04 * np.exp(-0.1 * age) + young_adults)


@dataclass(frozen=True)
class _Draw:
    """Whole people by chance, or without a generator their expected number."""

    random: np.random.Generator | None

    def count(self, expected: Array) -> Array:
        return self.random.poisson(expected).astype(float) if self.random else expected

    def some(self, people: Array, share: Array) -> Array:
        if not self.random:
            return people * share
        return self.random.binomial(people.astype(int), share).astype(float)

    def among_areas(self, people: Array, shares: Array) -> Array:
        if not self.random:
            return people * shares
        drawn = self.random.multinomial(people.astype(int), np.moveaxis(shares, 0, -1))
        return np.moveaxis(drawn, -1, 0).astype(float)


def _events(conditions: Conditions, year: int) -> list[str]:
    """A year's order of events. Each "deaths" is half a year's."""
    if conditions.moves == "yearly":
        return ["births", "deaths", "moves", "deaths"]
    first = conditions.moves == "first_day" and year == 0
    last = conditions.moves == "last_day" and year == YEARS - 1
    return ["moves"] * first + ["births", "deaths", "deaths"] + ["moves"] * last


def _move(
    people: Array, sizes: Array, appeal: Array, year: int, conditions: Conditions, draw: _Draw
) -> tuple[Array, Array, Array]:
    """Those who arrive from other areas, those who leave, and those who come from abroad."""
    # A five-year cohort moves as one, so that moving does not change the mix of ages inside it.
    middle = np.minimum(AGES, OPEN_AGE) // 5 * 5 + 2.5
    age = np.maximum(middle - (YEARS - year - 0.5), 0)
    pull = appeal[:, np.newaxis, age.astype(int)]
    left = draw.some(people, mobility(age) / pull)
    destinations = sizes * pull / (sizes * pull).sum(0)
    arrived = draw.among_areas(left.sum(0), destinations)
    pattern = people.sum(0) * mobility(age)
    yearly = conditions.immigration / YEARS * sizes.sum()
    return arrived, left, draw.count(yearly * pattern / pattern.sum() * destinations)


def _appeal(random: np.random.Generator, areas: int) -> Array:
    """How much each area draws and holds people of each age: in general, students, the retired."""
    general, to_students, to_retired = random.standard_normal((3, areas, 1))
    students = np.exp(-(((AGES - 21) / 5) ** 2))
    retired = 1 / (1 + np.exp(-(AGES - 60) / 3))
    return np.asarray(
        np.exp(0.15 * general + 0.2 * (to_students * students + to_retired * retired))
    )


def _person_years(level: Array) -> Array:
    """L(x) under Siler's law, for each level of mortality."""
    age = np.arange(0.05, len(AGES), 0.1)
    senescent = np.array([[2.0e-5], [3.2e-5]]) / 0.097 * np.expm1(0.097 * age)
    hazard_so_far = -0.006 * np.expm1(-8 * age) + np.array([[2e-4], [5e-4]]) * age + senescent
    alive = np.exp(-level * hazard_so_far)
    return np.asarray(alive.reshape(*alive.shape[:-1], len(AGES), 10).mean(-1))


def _undercount() -> Array:
    """The share missed, by sex and age: most among small children and young men."""
    knots = np.array([0, 5, 10, 20, 30, 40, 50])
    missed = np.array([[5, 3, 1, 3, 2, 1, 1], [5, 3, 1, 7, 5, 3, 1]]) / 100
    return np.asarray(missed[:, np.searchsorted(knots, AGES, side="right") - 1])


def _shifted(by_age: Array, years: int) -> Array:
    """From ages at some date to the cohorts of a census that many years later."""
    by_cohort = np.zeros_like(by_age)
    by_cohort[..., years:] = by_age[..., : len(AGES) - years]
    return by_cohort
