"""Sums the verdicts up, as tables and as targets."""

import re
from collections import Counter
from collections.abc import Iterator
from statistics import mean

from benchmarks.accuracy.tables import text_table
from benchmarks.accuracy.targets import Target
from benchmarks.known_moves.coverage import BANDS, CELLS, LEVELS, REGIONAL_CELLS
from benchmarks.known_moves.judging import Verdict
from benchmarks.known_moves.limits import KINDS_OF_LIMIT
from benchmarks.known_moves.options import METHODS

OUTCOMES = ("exact", "within limits", "scored", "warned", "refused", "wrong")
ESTIMATORS = ("forward", "reverse", "average", "total deaths", "deaths by age", "child_woman")
# In percent. Fewer draws than this say too little of a share to hold it to its bounds.
LEAST_HELD, MOST_HELD, LEAST_IN_A_BAND, FEWEST_DRAWS = 85, 96, 80, 15


def tables(verdicts: list[Verdict]) -> Iterator[str]:
    """What the draws found, as Markdown."""
    yield f"## Known moves: {len(verdicts):,} draws\n"
    counts = {
        kind: Counter(v.outcome for v in verdicts if kind in (v.methods[0], "all"))
        for kind in (*METHODS, "all")
    }
    yield text_table(
        ["Method", *OUTCOMES],
        ([kind, *(str(found[name]) for name in OUTCOMES)] for kind, found in counts.items()),
    )
    advised = sum(verdict.followed_advice for verdict in verdicts)
    yield f"{advised} draws first followed the advice of a refusal or a warning.\n"
    nearest = {kind: max(v.errors.get(kind, 0) for v in verdicts) for kind in KINDS_OF_LIMIT}
    yield text_table(
        ["Limit", "Largest error, % of it"],
        ([kind, f"{100 * share:.0f}"] for kind, share in nearest.items()),
    )
    yield _coverage("Intervals that held, %", {level: level for level in LEVELS}, verdicts)
    for level in (CELLS, REGIONAL_CELLS):
        yield _coverage(f"Of {level}, %", {band: f"{level} {band}" for band in BANDS}, verdicts)
    reasons = Counter(
        " ".join(re.sub(r"\d[\d.,+-]*", "N", verdict.detail)[:90].split())
        for verdict in verdicts
        if verdict.outcome == "refused"
    )
    yield text_table(["Refusal", "Draws"], ([why, str(n)] for why, n in reasons.most_common()))


def targets(verdicts: list[Verdict]) -> Iterator[Target]:
    """No estimate may pass its limit, and each method's intervals must hold as they claim."""
    wrong = sum(verdict.outcome == "wrong" for verdict in verdicts)
    yield Target("Draws that failed, or passed a limit", wrong, most=0, style="d")
    bounds: dict[str, tuple[float, float]] = dict.fromkeys(LEVELS, (LEAST_HELD, MOST_HELD))
    for level in (CELLS, REGIONAL_CELLS):
        bounds |= {f"{level} {band}": (LEAST_IN_A_BAND, 100) for band in BANDS}
    for method in (*METHODS, *ESTIMATORS):
        for key, (least, most) in bounds.items():
            if len(shares := _shares(verdicts, method, key)) >= FEWEST_DRAWS:
                yield Target(f"{method}: {key} held, %", mean(shares), least, most)


def _coverage(title: str, columns: dict[str, str], verdicts: list[Verdict]) -> str:
    def held(method: str, key: str) -> str:
        shares = _shares(verdicts, method, key)
        return f"{mean(shares):.0f}" if shares else ""

    return text_table(
        [title, *columns],
        (
            [method, *(held(method, key) for key in columns.values())]
            for method in (*METHODS, *ESTIMATORS, "all")
        ),
    )


def _shares(verdicts: list[Verdict], method: str, key: str) -> list[float]:
    """Each draw's percentage held, so that a draw with many cells weighs no more than another."""
    return [
        100 * verdict.held[key][0] / verdict.held[key][1]
        for verdict in verdicts
        if key in verdict.held and method in (*verdict.methods, "all")
    ]
