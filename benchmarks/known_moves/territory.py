"""Areas, and a chain of changes to their boundaries."""

from dataclasses import dataclass, field
from random import Random

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
# Each area's share of the people of each of the first areas.
Areas = dict[str, Array]
KINDS = ("rename", "absorb", "split", "carve", "transfer")


@dataclass
class Territory:
    """The areas in each period, and the rows of area_changes with the period of each."""

    first: Areas
    periods: list[Areas] = field(default_factory=list)
    rows: list[tuple[str, str, int, float | None]] = field(default_factory=list)


def draw_territory(random: Random, origins: int, periods: int, changes: int) -> Territory:
    """Some areas, with up to this many changes at the starts of different periods."""
    areas = {chr(ord("A") + n): np.eye(origins)[n] for n in range(origins)}
    territory = Territory(areas)
    changing = random.sample(range(1, periods), min(changes, periods - 1))
    for period in range(periods):
        if period in changing:
            areas = _changed(random, areas, period, territory)
        territory.periods.append(areas)
    return territory


def _changed(random: Random, before: Areas, period: int, territory: Territory) -> Areas:
    areas = dict(before)
    source, *others = random.sample(sorted(areas), len(areas))
    new, newer = f"N{period}", f"M{period}"
    receivers = {
        "rename": [new],
        "absorb": others[:1] or [new],
        "split": [new, newer],
        "carve": [source, new],
        "transfer": [source, *(others[:1] or [new])],
    }[random.choice(KINDS)]
    people = areas.pop(source)
    is_weighted = len(receivers) == 2 and random.random() < 0.6
    weight = random.choice([0.25, 0.5, 0.6, 0.95])
    # Weights say that both parts are alike. Without them, the parts differ.
    first = np.array([weight if is_weighted else random.uniform(0.2, 0.8) for _ in people])
    parts = [first, 1 - first] if len(receivers) == 2 else [np.ones_like(first)]
    for receiver, part in zip(receivers, parts, strict=True):
        areas[receiver] = areas.get(receiver, 0) + people * part
        territory.rows.append((source, receiver, period, float(part[0]) if is_weighted else None))
    return areas
