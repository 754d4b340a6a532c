"""Follows a world's people through births, deaths and moves, and then counts them."""

from dataclasses import dataclass

import numpy as np

from benchmarks.known_moves.options import Options
from benchmarks.known_moves.territory import Array
from benchmarks.known_moves.world import HALVES, World

AREAS_IN_A_REGION = 3
# Standard deviations between areas, as shares: of mortality at young ages, and of the rates at
# which people leave and arrive.
LOCAL_MORTALITY, PUSH, PULL, SUBGROUP_PULL = 0.12, 0.2, 0.25, 0.1
# Where moves are drawn to an area anew: families, students, families again, and the retired.
STUDENTS, RETIRED = (17, 25), 60
IMMIGRANTS_FOR_EACH_BIRTH = 0.15
BORN_AT_HOME = 0.7
# The second census misses this much of what the first misses in the whole nation.
SECOND_UNDERCOUNT = 0.6


def region_of(origin: int) -> int:
    """The region whose change in coverage an origin shares."""
    return origin // AREAS_IN_A_REGION


@dataclass
class History:
    """Arrays are by origin, sex, subgroup, and half-year of age at the second census."""

    steps: int
    born: Array
    # The people at the first census or at birth, and the survivors expected of them at home.
    base: Array
    survivors: Array
    end: Array
    # Arrivals, with immigrants, less departures. Then the same with each half-year's taken as
    # positive: a mover dies like anyone else, so those who replace each other bias nothing.
    net_moves: Array
    absolute_moves: Array
    # The same with each birthplace's taken as positive, where the censuses tell birthplaces apart.
    birthplace_moves: Array
    immigrants: Array
    # By half-year first. Of those who died, some had already reached their next half-year of age.
    died: Array
    died_older: Array
    # As counted, by birthplace first, and by age at each census.
    censuses: tuple[Array, Array]

    def births(self, first: int, after: int) -> Array:
        """The births of some half-years."""
        return np.asarray(self.born[..., self.steps - after : self.steps - first].sum(axis=-1))

    def deaths(self, first: int, after: int) -> Array:
        """The deaths of some half-years, by age at death."""
        deaths = np.zeros_like(self.born)
        for step in range(first, after):
            left = self.steps - step
            deaths += _younger(self.died[step] - self.died_older[step], left)
            deaths += _younger(self.died_older[step], left - 1)
        return deaths

    def deaths_by_year_end(self, first: int, after: int) -> Array:
        """The same by the age reached at the end of the calendar year."""
        return np.asarray(
            sum(
                _younger(self.died[step], self.steps - step // 2 * 2 - 2)
                for step in range(first, after)
            )
        )


class Chance:
    """Draws whole people, or without a generator gives the expected numbers."""

    def __init__(self, generator: np.random.Generator | None) -> None:
        self.generator = generator

    def about(self, mean: Array) -> Array:
        """Poisson counts."""
        return np.asarray(self.generator.poisson(mean), float) if self.generator else mean

    def some_of(self, people: Array, share: Array | float) -> Array:
        """Binomial counts."""
        if not self.generator:
            return people * share
        return np.asarray(self.generator.binomial(people.astype(int), share), float)

    def among_origins(self, people: Array, weights: Array) -> Array:
        """Multinomial counts. The people have a first axis, and the origins become the second."""
        shares = weights / weights.sum(axis=0)
        if not self.generator:
            return np.asarray(people[:, None] * shares)
        counts = self.generator.multinomial(people.astype(int), np.moveaxis(shares, 0, -1))
        return np.moveaxis(counts, -1, 1).astype(float)


def follow(world: World, options: Options, seed: int) -> History:
    """What happens to a world's people between its censuses."""
    generator = np.random.default_rng(seed)
    is_noisy = options.setting == "noisy"
    chance = Chance(generator if is_noisy else None)
    steps, origins = world.steps, len(world.born)
    at_home, natives = _birthplaces(world, options)
    local_mortality = generator.normal(0, LOCAL_MORTALITY * is_noisy, (origins, 1, 1, 1))
    mobility = _Mobility(world, generator)

    born = chance.about(world.born) * (np.arange(HALVES) < steps)
    start = chance.about(natives * world.born * _older(world.lived, steps))
    people, survivors = start.copy(), start.sum(axis=0) + born
    net_moves, absolute_moves, birthplace_moves, immigrants = np.zeros((4, *born.shape))
    died, died_older = (np.zeros((steps, *born.shape)) for _ in range(2))
    for step in range(steps):
        newborn = steps - step - 1
        age = np.maximum(np.arange(HALVES) - newborn, 0) / 2
        people[..., newborn] = (at_home * born)[..., newborn]
        # Local differences in mortality fade at the oldest ages.
        survival = _survival(world, newborn) ** (1 + local_mortality / (1 + (age / 85) ** 6))
        survivors *= survival
        lost = chance.some_of(people, 1 - survival)
        people -= lost
        died[step] = lost.sum(axis=0)
        died_older[step] = chance.some_of(died[step], 0.5)
        died_older[step, ..., newborn] = died[step, ..., newborn]
        if options.setting == "still":
            continue
        leaving = chance.some_of(people, mobility.leaving(age))
        moving = leaving.sum(axis=1)
        entering = chance.about(mobility.entering(age) * (np.arange(HALVES) >= newborn))
        if options.has_immigration:
            moving += entering
            immigrants[0] += entering
        arriving = chance.among_origins(moving, mobility.attraction(age))
        people += arriving - leaving
        gained = (arriving - leaving).sum(axis=0)
        net_moves += gained
        absolute_moves += abs(gained)
        birthplace_moves += abs(arriving - leaving).sum(axis=0)
    return History(
        steps=steps,
        born=born,
        base=start.sum(axis=0) + born,
        survivors=survivors,
        end=people.sum(axis=0),
        net_moves=net_moves,
        absolute_moves=absolute_moves,
        birthplace_moves=birthplace_moves,
        immigrants=immigrants,
        died=died,
        died_older=died_older,
        censuses=_counted(_younger(start, steps), people, options, generator),
    )


class _Mobility:
    """Who leaves each origin in a half-year, and where they go."""

    def __init__(self, world: World, generator: np.random.Generator) -> None:
        origins = len(world.born)
        self.sizes = world.born.mean(axis=-1, keepdims=True)
        self.push = generator.lognormal(0, PUSH, (origins, 1, 1, 1))
        self.pulls = generator.lognormal(0, PULL, (3, origins, 1, 1, 1))
        self.subgroup_pull = generator.lognormal(0, SUBGROUP_PULL, (origins, 1, 2, 1))

    def leaving(self, age: Array) -> Array:
        yearly = 0.01 + 0.03 * np.exp(-age / 10) + 0.05 * np.exp(-(((age - 25) / 8) ** 2))
        return np.asarray(self.push * yearly / 2)

    def entering(self, age: Array) -> Array:
        profile = np.exp(-(((age - 27) / 14) ** 2)) * (age < 60)
        return np.asarray(
            IMMIGRANTS_FOR_EACH_BIRTH * self.sizes.sum(axis=0) * profile / profile.sum()
        )

    def attraction(self, age: Array) -> Array:
        families, students, retired = self.pulls
        is_student = (STUDENTS[0] <= age) & (age < STUDENTS[1])
        pull = np.where(is_student, students, np.where(age >= RETIRED, retired, families))
        return np.asarray(self.sizes * pull * self.subgroup_pull)


def _birthplaces(world: World, options: Options) -> tuple[Array, Array]:
    """The shares by birthplace of each origin's newborn, and of its people at the first census."""
    origins = len(world.born)
    if options.kind != "birthplace":
        return np.ones((1, 1, 1, 1, 1)), np.ones((1, 1, 1, 1, 1))
    at_home = np.eye(origins)[..., None, None, None]
    if options.setting == "still":
        return at_home, at_home
    sizes = world.born.mean(axis=-1, keepdims=True)
    elsewhere = (sizes / sizes.sum(axis=0))[:, None]
    return at_home, BORN_AT_HOME * at_home + (1 - BORN_AT_HOME) * elsewhere


def _survival(world: World, newborn: int) -> Array:
    """Each cohort's survival through the half-year in which this cohort is born."""
    survival = np.ones_like(world.lived)
    by_age = world.lived[..., 1:] / np.maximum(world.lived[..., :-1], 1e-300)
    survival[..., newborn] = world.lived[..., 0]
    survival[..., newborn + 1 :] = by_age[..., : HALVES - newborn - 1]
    return survival


def _counted(
    start: Array, end: Array, options: Options, generator: np.random.Generator
) -> tuple[Array, Array]:
    """The people with the errors of each area, of each region, and of the whole nation."""
    if options.setting != "noisy":
        return start, end
    origins = start.shape[1]
    own = generator.normal(0, options.method["census_error"], (2, origins, 1, 1, 1))
    spread = options.method.get("shared_census_error", {}).get("province", 0)
    by_region = generator.normal(0, spread, (origins, 1, 1, 1))
    shared = by_region[[region_of(origin) for origin in range(origins)]]
    age = np.arange(HALVES) / 2
    missed = 0.04 * np.exp(-age / 8) + 0.03 * np.exp(-(((age - 25) / 8) ** 2))
    missed *= options.has_national_undercount
    return (
        start * (1 + own[0]) * (1 - missed),
        end * (1 + own[1] + shared) * (1 - SECOND_UNDERCOUNT * missed),
    )


def _younger(figures: Array, halves: int) -> Array:
    shifted = np.zeros_like(figures)
    shifted[..., : HALVES - halves] = figures[..., halves:]
    return shifted


def _older(figures: Array, halves: int) -> Array:
    shifted = np.zeros_like(figures)
    shifted[..., halves:] = figures[..., : HALVES - halves]
    return shifted
