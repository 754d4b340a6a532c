"""What the limits of bias are calculated from: a cell's true survival, and its rates of moving."""

from collections import defaultdict

from benchmarks.known_moves.truth import Row

NOBODY = 1e-9


def size(cell: Row) -> float:
    """The cell's base, or its count if it has none."""
    return float(cell["base_population"] or cell["enumerated_population"])


def survival(cell: Row) -> float:
    """The true survival of the cell's base."""
    true = cell["true"]
    return float(true["survivors"] / true["base"]) if true["survivors"] else 1.0


def rate_of_moving(history: Row, ages: slice, movers: str = "movers") -> float:
    """The movers, over the survivors of the base or the count, whichever are fewer."""
    people = min(history["survivors"][ages].sum(), history["end"][ages].sum())
    return float(history[movers][ages].sum() / max(people, NOBODY))


def grouped(cells: list[Row], *keys: str) -> list[list[Row]]:
    """The cells that share these keys."""
    groups = defaultdict(list)
    for cell in cells:
        groups[tuple(cell[key] for key in keys)].append(cell)
    return list(groups.values())
