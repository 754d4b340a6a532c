"""Chooses the area changes that a study needs, and puts them in the order that they happened."""

import dataclasses
import datetime as dt
from collections import defaultdict
from itertools import groupby

from netmig.errors import listing
from netmig.estimate.plan.areas.changes import Change
from netmig.estimate.plan.part import Log

# Changes that happen together: what one area gains by them, it does not pass on.
Round = list[Change]


def explaining(known: list[Change], codes: set[str], counted: set[str]) -> list[Change]:
    """The changes, of any date, that lead from some codes to areas that the censuses count."""
    touching = defaultdict(list)
    for change in known:
        for code in change.before ^ change.after:
            touching[code].append(change)
    needed: dict[int, Change] = {}
    for code in sorted(codes):
        chain: dict[int, Change] = {}
        seen, waiting = {code}, [code]
        while waiting:
            for change in touching[waiting.pop()]:
                chain[id(change)] = change
                waiting += sorted((change.before | change.after) - seen - counted)
                seen |= change.before | change.after
        if seen & counted:
            needed |= chain
    return list(needed.values())


def in_rounds(changes: list[Change], start: set[str]) -> list[Round]:
    """The changes by date, undated ones last. Within a date, a code is made before it changes."""
    rounds = []
    existing = set(start)
    dated = sorted(changes, key=lambda change: change.date or dt.date.max)
    for _, of_day in groupby(dated, key=lambda change: change.date):
        waiting = list(of_day)
        while waiting:
            unmade = {code for c in waiting for code in c.after - c.before} - existing
            ready = [change for change in waiting if not change.before & unmade] or waiting
            rounds.append(ready)
            existing.update(*(change.after for change in ready))
            done = set(map(id, ready))
            waiting = [change for change in waiting if id(change) not in done]
    return rounds


def with_usable_weights(
    log: Log, rounds: list[Round], end: set[str], end_date: dt.date
) -> list[Round]:
    """The same changes, without the weights of those that can only be merged.

    Weights share out an area's earlier count, so that count must be known; and the second census
    is never apportioned.
    """
    givers: dict[str, set[bool]] = defaultdict(set)
    for change in (change for together in rounds for change in together):
        for code in change.after - change.before:
            givers[code].add(change.date is None)
    blurred: set[str] = set()
    usable, reasons = [], defaultdict(list)
    for together in rounds:
        kept = []
        for change in together:
            causes = {
                "an earlier change without weights leaves the population to apportion unknown": (
                    change.before & blurred
                ),
                "they are later than the second census's boundaries": (
                    change.date and change.date > end_date
                ),
                "only some of their area's changes are dated, so the order is unknown": (
                    givers[min(change.before)] - {change.date is None}
                ),
            }
            if change.weights and (cause := next((c for c, met in causes.items() if met), None)):
                reasons[cause].append(change.place)
                change = dataclasses.replace(change, weights={})
            kept.append(change)
        for change in kept:
            is_clean = len(change.after) == 1 and not (change.before - change.after) & end
            if not change.weights and (not is_clean or change.before & blurred):
                blurred |= change.before | change.after
        usable.append(kept)
    for cause, places in reasons.items():
        log.warn(
            f"The weights at {listing(places, 3)} were not used, as {cause}. Their areas were "
            "merged instead."
        )
    return usable
