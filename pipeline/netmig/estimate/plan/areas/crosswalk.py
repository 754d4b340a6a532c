"""The study's own area changes: its part of a crosswalk, which may cover a whole nation."""

import datetime as dt
import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from netmig.errors import InputError, listing
from netmig.estimate.plan.areas.changes import Change
from netmig.estimate.plan.inputs import END, START, StoredInput, StoredInputs
from netmig.estimate.plan.part import Log

# How far an area's weights may sum from 1; and each one, where they are whole percentages.
WEIGHT_ROUNDING = 0.005


class Crosswalk(NamedTuple):
    """The changes of the study's areas, and those by which other areas gave it territory."""

    changes: list[Change]
    givers: list[Change]


def read_crosswalk(log: Log, stored: StoredInput, placed: StoredInputs) -> Crosswalk:
    """The input area_changes, one change for each date and earlier area."""
    found = set().union(*(each.areas for each in placed.values()))
    listed = _listed(log, stored, placed, found)
    reached = _reached(listed, found)
    own = [c for c in listed if not c.weights or c.source in reached]
    _refuse_other_codes(stored, listed, placed)
    problems = [problem for change in own for problem in _balance(log, stored, change, placed)]
    if problems:
        raise InputError.of(problems)
    _drop_empty_pieces(own, placed)
    givers = [
        change
        for change in listed
        if change.source not in reached and any(change.weights.get(c) for c in change.after & found)
    ]
    # A crosswalk lists the areas that did not change too.
    changes = [c for c in own if c.before != c.after or c.weights.get(c.source, 1) < 1]
    return Crosswalk(changes, givers)


def _listed(log: Log, stored: StoredInput, placed: StoredInputs, found: set[str]) -> list[Change]:
    """Every row, with the pieces of one pair added up."""
    rows = stored.db.execute(
        """select date, from_area, to_area, weight, file_number, line from input.area_changes
        where dataset_id = ? order by date, from_area, file_number, line""",
        [stored.dataset_id],
    ).fetchall()
    sources = _respelt(log, stored, {row[1] for row in rows} - found, placed[START])
    targets = _respelt(log, stored, {row[2] for row in rows} - found, placed[END])
    changes: dict[tuple[dt.date | None, str], Change] = {}
    repeated, problems = [], []
    for date, source, target, weight, file_number, line in rows:
        source, target = sources.get(source, source), targets.get(target, target)
        place = f"{stored.files[file_number].name} line {line}"
        if not (change := changes.get((date, source))):
            change = changes[date, source] = Change(date, {source}, set(), place)
        elif (weight is None) == bool(change.weights):
            problems.append(
                f"{change.place}: area {source} has weights on some rows and not on others. Give "
                "all of them a weight, to apportion it, or none, to merge it."
            )
        if target in change.weights and source in found:
            repeated.append(f"{source} to {target} ({change.places[target]} and line {line})")
        change.after.add(target)
        change.places.setdefault(target, place)
        if weight is not None:
            change.weights[target] = change.weights.get(target, 0) + weight
    if problems:
        raise InputError.of(list(dict.fromkeys(problems)))
    if repeated:
        log.note(f"The weights of repeated pieces were added up: {listing(repeated, 3)}.")
    return list(changes.values())


def _respelt(log: Log, stored: StoredInput, codes: set[str], census: StoredInput) -> dict[str, str]:
    """The census's spelling of the codes that it writes in another way."""
    if not codes:
        return {}
    spellings = defaultdict(list)
    for code in census.areas:
        spellings[_bare(code)].append(code)
    twins = {code: own[0] for code in codes if len(own := spellings[_bare(code)]) == 1}
    if twins:
        log.note(
            f"Codes such as {min(twins)} in {stored.name} were matched to {twins[min(twins)]} in "
            f"{census.name}, which differs only in leading zeros, typing or a publisher's prefix."
        )
    return twins


def _bare(code: str) -> str:
    """A code without leading zeros, a full stop, or what a GISJOIN or a GEO_ID adds to it."""
    code = unicodedata.normalize("NFKC", code).rstrip(".")
    if found := re.fullmatch(r"G(\d\d)0(\d{3})0(\d*)|\d{7}US(\d+)", code):
        code = "".join(found.groups(""))
    return code.lstrip("0") if code.isdecimal() else code


def _reached(changes: list[Change], found: set[str]) -> set[str]:
    """The inputs' codes, and those that they pass through on the way to the second census.

    An undated change that keeps a code which no input has is of a neighbour, not of such a step.
    """
    onward: dict[str, set[str]] = defaultdict(set)
    for change in changes:
        if change.date or change.source in found or change.source not in change.after:
            onward[change.source] |= change.after
    reached, waiting = set(found), list(found)
    while waiting:
        new = (onward.keys() & onward.get(waiting.pop(), ())) - reached
        reached |= new
        waiting += new
    return reached


def _refuse_other_codes(stored: StoredInput, changes: list[Change], placed: StoredInputs) -> None:
    """Refuse a crosswalk that is needed, but is for other areas or runs the other way."""
    start, end = placed[START].areas, placed[END].areas
    sources = {change.source for change in changes if change.weights}
    targets = {code for change in changes for code in change.weights}
    if not sources or start == end or (sources - targets) & start:
        return
    if (sources - targets) & (end - start) and (targets - sources) & (start - end):
        raise InputError(
            f"{stored.name} runs from the areas of {placed[END].name} to those of "
            f"{placed[START].name}. Its weights must be shares of the earlier areas, so use a "
            "crosswalk that runs the other way."
        )
    if stored.reading.lists_every_piece and not sources & start:
        raise InputError(
            f"{stored.name} has none of the areas of {placed[START].name}: its codes are like "
            f"{min(sources)}, and the census's like {min(start)}. Use a crosswalk from the "
            "census's own kind of area, place and year. If it has the census's codes in other "
            'columns, set columns = { from_area = "NAME", to_area = "NAME" }.'
        )


def _balance(log: Log, stored: StoredInput, change: Change, placed: StoredInputs) -> Iterator[str]:
    """Make an area's weights account for all its people, or say why they cannot."""
    source, weights = change.source, change.weights
    total = math.fsum(weights.values())
    if not weights or total == 1:
        return
    is_published = stored.reading.lists_every_piece
    is_short = total < 1 - WEIGHT_ROUNDING
    in_hundredths = all(round(weight, 2) == round(weight, 9) for weight in weights.values())
    rounding = WEIGHT_ROUNDING * (len(weights) if in_hundredths else 1) + 1e-9
    if is_short and not is_published and source in placed[END].areas and source not in weights:
        weights[source] = 1 - total
        change.after.add(source)
        log.note(
            f"{change.place}: area {source} keeps the remaining {1 - total:g} of its population."
        )
    elif total and abs(total - 1) <= rounding:
        change.weights = {area: weight / total for area, weight in weights.items()}
        if abs(total - 1) > 1e-12:
            log.note(f"Rounded weights in {stored.name} were scaled to sum to 1.")
    elif not total and not placed[START].people.get(source):
        # There is nobody to share out, so any weights will do.
        change.weights = dict.fromkeys(weights, 1 / len(weights))
    elif not (is_published and 0 < total < 1):
        # A publisher's file for one state lacks the pieces that went to another. They leave.
        yield (
            f"{change.place}: the weights of area {source} sum to {total:g}. They are shares of "
            "its people, and must be from 0 to 1 and sum to 1."
        )


def _drop_empty_pieces(changes: list[Change], placed: StoredInputs) -> None:
    """Drop the pieces of weight zero, but for those that are all that a new area is made of."""
    filled = placed[START].areas - {change.source for change in changes}
    filled |= {code for c in changes for code in c.after if c.weights.get(code, 1)}
    unfilled = placed[END].areas - filled
    for change in changes:
        if 0 in change.weights.values():
            change.weights = {c: w for c, w in change.weights.items() if w or c in unfilled}
            change.after = set(change.weights)
