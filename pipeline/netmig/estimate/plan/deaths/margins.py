"""Plans the fit of deaths to several margins: its finest cells, and the margins' layers.

A layer is a set of margins that do not overlap, so that one turn of the fit meets them all.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import pairwise, permutations, product
from typing import NamedTuple

from netmig.ages import OPEN, UNKNOWN, AgeGroup, edges
from netmig.estimate.plan.events import period_of
from netmig.estimate.plan.inputs import FactClass, StoredInput, StoredInputs
from netmig.estimate.plan.interval import DAY, Interval, Span, days, overlap
from netmig.estimate.plan.part import Part, Table

# The share of a total that may be of unstated age, and so in none of its parts.
UNSTATED_SHARE = 0.1

# A label of age or period as the margins hold it, and the numbers of the pieces that it covers.
Label = tuple[object, object]
Grid = dict[Label, frozenset[int]]


class StoredMargins(StoredInput):
    """An input of deaths, seen by all of its figures and not only by those that are counted."""

    @cached_property
    def classes(self) -> list[FactClass]:
        """The distinct keys of the margins."""
        found = self.db.execute(
            """select null, 'all', sex, subgroup, age_start, age_end, period_start, period_end,
                'deaths', file_number, min(line)
            from input.margins where dataset_id = ? group by all order by all""",
            [self.dataset_id],
        )
        return [FactClass(*row) for row in found.fetchall()]


class FittedClass(NamedTuple):
    """A sex and subgroup that the margins tell apart."""

    sex: str
    subgroup: str


class FittedAge(NamedTuple):
    """Ages that no margin divides."""

    age_piece: int
    age_start: int | None
    age_end: int | None


class FittedPeriod(NamedTuple):
    """Days that no margin divides, and their share in the interval.

    Their deaths are expected as a multiple of those of the nearest piece within the interval.
    """

    period_piece: int
    period_start: dt.date
    period_end: dt.date
    share: float
    nearest_start: dt.date
    multiple: float


class MarginLayer(NamedTuple):
    """Margins that do not overlap; or the blocks in which two layers can be compared."""

    layer: int
    by_sex: bool
    by_subgroup: bool
    parts_layer: int | None = None
    totals_layer: int | None = None
    # The share of the totals that the parts may lack.
    unstated_share: float = 0


class LayerAge(NamedTuple):
    """The age group of a layer that holds a piece of the ages."""

    layer: int
    age_piece: int
    age_start: int | None
    age_end: int | None


class LayerPeriod(NamedTuple):
    """The period of a layer that holds a piece of the days."""

    layer: int
    period_piece: int
    period_start: dt.date | None
    period_end: dt.date | None


class MarginFile(NamedTuple):
    """A file of deaths, for the checks' messages."""

    file_number: int
    name: str


class MarginPlan(Part):
    """The margins of the deaths, where there are several."""

    deaths_have_margins: bool = False
    # The step to which the figures are rounded.
    deaths_unit: float = 1.0
    fitted_classes: Table[FittedClass] = ()
    fitted_ages: Table[FittedAge] = ()
    fitted_periods: Table[FittedPeriod] = ()
    layers: Table[MarginLayer] = ()
    layer_ages: Table[LayerAge] = ()
    layer_periods: Table[LayerPeriod] = ()
    margin_files: Table[MarginFile] = ()


class _MarginShape(NamedTuple):
    by_sex: bool
    by_subgroup: bool
    ages: Grid
    periods: Grid

    @property
    def by_age(self) -> bool:
        return (None, None) not in self.ages


def margins_of(deaths: StoredInput) -> StoredInput:
    """All the figures of an input of deaths."""
    if "margins" not in deaths.reading.tables:
        return deaths
    return StoredMargins(deaths.db, deaths.role, deaths.dataset_id, deaths.files, deaths.reading)


def plan_margins(interval: Interval, inputs: StoredInputs) -> MarginPlan:
    """Cut ages and days into pieces, and sort the margins into layers."""
    if "deaths" not in inputs or (margins := margins_of(inputs["deaths"])) is inputs["deaths"]:
        return MarginPlan()
    ages, spans = _age_pieces(margins), _period_pieces(margins, interval)
    shapes = list(_shapes(margins, ages, spans, interval))
    # The fit ends on the broadest totals, so that what their parts lack is prorated.
    shapes.sort(key=lambda s: (not s.by_age, -len(s.ages) * len(s.periods), -s[0] - s[1]))
    layers = [MarginLayer(number, *shape[:2]) for number, shape in enumerate(shapes)]
    for (first, parts), (second, totals) in permutations(enumerate(shapes), 2):
        shapes.append(blocks := _common_blocks(parts, totals))
        unstated = _unstated_share(parts, totals, margins.option("totals"))
        layers.append(MarginLayer(len(layers), *blocks[:2], first, second, unstated))
    labels = (sorted(margins.labels(name)) or ["all"] for name in ("sex", "subgroup"))
    return MarginPlan(
        deaths_have_margins=True,
        deaths_unit=float(max(margins.option("unit"))),
        fitted_classes=tuple(FittedClass(*pair) for pair in product(*labels)),
        fitted_ages=tuple(
            FittedAge(number, *((age.start, age.stored_end) if age else (None, None)))
            for number, age in enumerate(ages)
        ),
        fitted_periods=tuple(_fitted_periods(spans, interval)),
        layers=tuple(layers),
        layer_ages=tuple(map(LayerAge._make, _rows(shape.ages for shape in shapes))),
        layer_periods=tuple(map(LayerPeriod._make, _rows(shape.periods for shape in shapes))),
        margin_files=tuple(MarginFile(n, file.name) for n, file in enumerate(margins.files)),
    )


def _unstated_share(parts: _MarginShape, totals: _MarginShape, options: set[str]) -> float:
    """The share of the totals that the parts may lack, given the files' option `totals`."""
    has_ages, has_sexes = parts.by_age > totals.by_age, parts.by_sex > totals.by_sex
    if "ignore" in options or ("remainder" in options and (has_ages or has_sexes)):
        return 1
    return UNSTATED_SHARE if has_ages else 0


def _age_pieces(margins: StoredInput) -> list[AgeGroup | None]:
    if not margins.ages():
        return [None]
    cuts = sorted({0, OPEN} | edges(margins.ages()))
    unknown = [UNKNOWN] if margins.has_unknown_age else []
    return [*unknown, *(AgeGroup.between(*pair) for pair in pairwise(cuts))]


def _period_pieces(margins: StoredInput, interval: Interval) -> list[Span]:
    spans = {period_of(facts, interval) for facts in margins.classes}
    pieces = pairwise(sorted({day for span in spans for day in span}))
    return [piece for piece in pieces if any(overlap(piece, span) for span in spans)]


def _fitted_periods(spans: list[Span], interval: Interval) -> Iterator[FittedPeriod]:
    inside = [span for span in spans if overlap(span, interval.span)]
    for number, span in enumerate(spans):
        nearest = min(inside, key=lambda other: abs(other[0] - span[0]))
        multiple = days(span) / (days(nearest) * overlap(nearest, interval.span))
        share = overlap(span, interval.span)
        yield FittedPeriod(number, span[0], span[1] - DAY, share, nearest[0], multiple)


def _shapes(
    margins: StoredInput, ages: list[AgeGroup | None], spans: list[Span], interval: Interval
) -> Iterator[_MarginShape]:
    tables: dict[tuple[bool, bool, bool], list[FactClass]] = defaultdict(list)
    for facts in margins.classes:
        tables[facts.sex != "all", facts.subgroup != "all", facts.age_start is None].append(facts)
    for (by_sex, by_subgroup, is_ageless), classes in tables.items():
        by_ages = {(facts.age_start, facts.age_end): facts.ages for facts in classes}
        by_days = {(f.period_start, f.period_end): period_of(f, interval) for f in classes}
        age_grids = _grids(
            (label, (n for n, age in enumerate(ages) if is_ageless or not age or group.holds(age)))
            for label, group in by_ages.items()
        )
        period_grids = _grids(
            (label, (n for n, piece in enumerate(spans) if overlap(piece, span)))
            for label, span in by_days.items()
        )
        for groups, periods in product(age_grids, period_grids):
            if any(facts[4:6] in groups and facts[6:8] in periods for facts in classes):
                yield _MarginShape(by_sex, by_subgroup, groups, periods)


def _grids(labels: Iterable[tuple[Label, Iterable[int]]]) -> list[Grid]:
    """Sorts labels into as few sets as do not overlap, the narrowest first."""
    covering = {label: frozenset(pieces) for label, pieces in labels}
    grids: list[Grid] = []
    for label, pieces in sorted(covering.items(), key=lambda pair: len(pair[1])):
        grid = next((grid for grid in grids if all(map(pieces.isdisjoint, grid.values()))), None)
        if grid is None:
            grids.append(grid := {})
        grid[label] = pieces
    return grids


def _common_blocks(one: _MarginShape, other: _MarginShape) -> _MarginShape:
    """The smallest blocks that are made of whole margins of both layers."""

    def merged(*grids: Grid) -> Grid:
        blocks: Grid = {}
        for label, pieces in (pair for grid in grids for pair in grid.items()):
            touched = [name for name, block in blocks.items() if block & pieces]
            blocks[label] = pieces.union(*map(blocks.pop, touched))
        return blocks

    return _MarginShape(
        one.by_sex and other.by_sex,
        one.by_subgroup and other.by_subgroup,
        merged(one.ages, other.ages),
        merged(one.periods, other.periods),
    )


def _rows(grids: Iterable[Grid]) -> Iterator[tuple[object, ...]]:
    for layer, grid in enumerate(grids):
        for label, pieces in grid.items():
            yield from ((layer, piece, *label) for piece in sorted(pieces))
