"""Shares out the counts of areas whose changes have weights."""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from statistics import fmean

from netmig.errors import InputError
from netmig.estimate.plan.areas.chains import Round
from netmig.estimate.plan.areas.changes import Change
from netmig.estimate.plan.inputs import END, START, StoredInput
from netmig.estimate.plan.part import Log

# An earlier code's shares of later ones.
Shares = dict[str, dict[str, float]]
# An area that keeps more than this of itself shows no step in its events.
CLEAR_STEP = 0.9


@dataclass
class Vintage:
    """Works out which boundaries an input is on, from its date or else from its codes."""

    log: Log
    stored: StoredInput
    date: dt.date | None
    rounds: list[Round]
    start: set[str]
    end: set[str]
    _known_signs: dict[str, tuple[set[int], set[int]]] = field(default_factory=dict)

    def precedes(self, change: Change, number: int) -> bool:
        """Whether the input's counts are from before a weighted change, of the round `number`."""
        source = change.source
        if source not in self.end and self._last_made.get(source, -1) < number:
            return True
        dates = self.stored.option("boundaries")
        if change.date and len({date < change.date for date in dates}) > 1:
            raise self._mixed(change)
        # A code is new only if the first census lacks it, so that census shows no signs.
        before, after = (set(), set()) if self.stored.role == START else self._signs(source)
        if before and after and min(before) <= max(after):
            raise self._mixed(change)
        if self.date and change.date:
            return self.date < change.date
        if self.stored.role == START or any(other <= number for other in before):
            return True
        if any(other >= number for other in after):
            return False
        if self._steps_down(change):
            raise self._mixed(change, "seems to have")
        if change.date is None and len(shown := self._shown_elsewhere[number]) == 1:
            return shown == {"before"}
        self.log.warn(
            f"{self.stored.name} does not show which boundaries it is on, and was assumed to be on "
            f"the {'first' if before else 'second'} census's. If it is on others, give it a "
            "`boundaries` date and date the area changes; if on each year's own, drop the weights."
        )
        return bool(before)

    @cached_property
    def _shown_elsewhere(self) -> dict[int, set[str]]:
        """Which side of each round the input's codes show. Most redrawn tracts keep their own."""
        shown = defaultdict(set)
        for source in {change.source for together in self.rounds for change in together}:
            for side, numbers in zip(("before", "after"), self._signs(source), strict=True):
                for number in numbers:
                    shown[number].add(side)
        return shown

    @cached_property
    def _last_made(self) -> dict[str, int]:
        return {code: n for n, own in enumerate(self.rounds) for c in own for code in c.after}

    @cached_property
    def _touching(self) -> dict[str, list[tuple[int, Change]]]:
        touching = defaultdict(list)
        for number, together in enumerate(self.rounds):
            for change in together:
                for code in change.before | change.after:
                    touching[code].append((number, change))
        return touching

    @cached_property
    def _series(self) -> dict[str, list[tuple[dt.date, dt.date, float]]]:
        """Each changed code's periods, with its events a day in each."""
        found = self.stored.db.execute(
            """select area, period_start, period_end, sum(value) / (period_end - period_start + 1)
            from input.facts
            where dataset_id = ? and period_start is not null and flag is distinct from 'absent'
                and area in (select unnest(?::varchar[]))
            group by area, period_start, period_end order by period_start""",
            [self.stored.dataset_id, list(self._touching)],
        )
        series = defaultdict(list)
        for code, first, last, daily in found.fetchall():
            series[code].append((first, last, daily))
        return series

    def _signs(self, source: str) -> tuple[set[int], set[int]]:
        """The rounds that the codes around an area show the input to be before, and after."""
        if source in self._known_signs:
            return self._known_signs[source]
        codes, before, after = self.stored.areas, set(), set()
        lacking = set()
        seen, waiting = {source}, [source]
        while waiting:
            for number, change in self._touching[waiting.pop()]:
                waiting += (change.before | change.after) - seen
                seen |= change.before | change.after
                # A code that several rounds feed is made by the first of them.
                made = {c for c in change.after - self.start if self._touching[c][0][0] == number}
                if made & codes:
                    after.add(number)
                gone = {c for c in change.before - self.end if self._last_made.get(c, -1) < number}
                if gone & codes or self._lacks_for_a_time(made, change):
                    before.add(number)
                if made & self.end and not made & codes:
                    lacking.add(number)
                if self._stop_early(gone, change):
                    after.add(number)
        # Beside other new codes, one that is lacking is only an area with no events.
        before |= lacking - after
        self._known_signs |= dict.fromkeys(seen, (before, after))
        return before, after

    def _lacks_for_a_time(self, made: set[str], change: Change) -> bool:
        """Whether the input has the codes that a change made only from some date."""
        if not made & self.stored.areas:
            return False
        earlier, later = ([first for first, _ in self._periods(c)] for c in (change.before, made))
        return bool(earlier and later and min(earlier) < min(later))

    def _stop_early(self, gone: set[str], change: Change) -> bool:
        """Whether the codes that a change ended have figures only until some date."""
        ended, going_on = ([last for _, last in self._periods(c)] for c in (gone, change.after))
        return bool(ended and going_on and max(ended) < max(going_on))

    def _periods(self, codes: set[str]) -> list[tuple[dt.date, dt.date]]:
        """Those with figures. Without a stated date, zeros may stand for a code not in use."""
        found = (period for code in codes for period in self._series[code])
        return [(first, last) for first, last, daily in found if daily or self.date]

    def _steps_down(self, change: Change) -> bool:
        """Whether the area's events fall at the change by about the share that it gave away."""
        source = change.source
        kept = change.weights.get(source, 0)
        if not change.date or kept > CLEAR_STEP:
            return False
        earlier = [daily for _, last, daily in self._series[source] if last < change.date]
        later = [daily for first, _, daily in self._series[source] if first >= change.date]
        if not sum(earlier) or not later:
            return False
        return abs(fmean(later) / fmean(earlier) - kept) < (1 - kept) / 2

    def _mixed(self, change: Change, has: str = "has") -> InputError:
        return InputError(
            f"{self.stored.name} {has} area {change.source} on its boundaries both before and "
            f"after its change ({change.place}), and weights can apportion only a whole input. "
            "Drop the weights, to merge the areas, or put the input on one set of boundaries and "
            "give their date as `boundaries`."
        )


def apportion(vintage: Vintage) -> Shares:
    """Carry an input's codes through the weighted changes that came after it."""
    shares: Shares = {}
    stored, rounds = vintage.stored, vintage.rounds
    if stored.role == END or not any(change.weights for own in rounds for change in own):
        return shares
    holders: dict[str, set[str]] = defaultdict(set)
    for number, together in enumerate(rounds):
        steps = {}
        for change in together:
            source = change.source
            if change.weights:
                is_held = source in stored.areas or holders[source]
                if is_held and vintage.precedes(change, number):
                    steps[source] = change.weights
            elif len(change.after) == 1:
                steps.update(
                    {code: {min(change.after): 1.0} for code in change.before - vintage.end}
                )
        for code in (steps.keys() & stored.areas) - shares.keys():
            shares[code] = {code: 1.0}
            holders[code].add(code)
        for code in set().union(*(holders[earlier] for earlier in steps)):
            carried: dict[str, float] = defaultdict(float)
            for held, share in shares[code].items():
                for later, weight in steps.get(held, {held: 1.0}).items():
                    carried[later] += share * weight
                    holders[later].add(code)
            shares[code] = carried
    return shares
