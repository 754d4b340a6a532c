"""Territory that a crosswalk takes out of the study or brings in, and areas with nobody in them."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from netmig.errors import InputError, listing
from netmig.estimate.plan.areas.apportioning import Shares
from netmig.estimate.plan.areas.changes import Change
from netmig.estimate.plan.inputs import END, START, StoredInput, StoredInputs
from netmig.estimate.plan.part import Log

SHOWN_PIECES = 5
# Less than this is the error of floating point.
NEGLIGIBLE = 1e-9


class Departure(NamedTuple):
    """The share of a code's figures that counts towards no area of the study."""

    role: str
    member: str
    share: float


def empty_strays(log: Log, placed: StoredInputs, changes: list[Change]) -> set[str]:
    """The areas with nobody that only one census has. A crosswalk by population omits them."""
    listed = {code for change in changes for code in change.before | change.after}
    lonely = (placed[START].areas ^ placed[END].areas) - listed
    empty = {c for c in lonely if not any(stored.people.get(c) for stored in placed.values())}
    if empty:
        log.note(
            f"Area {listing(sorted(empty))} has nobody, and is in only one census and no area "
            "change, so it was left out."
        )
    return empty


def warn_of_arrivals(log: Log, givers: list[Change], areas: set[str], start: StoredInput) -> None:
    """Name the pieces that came to the study's areas from outside."""
    arrivals = [(c, area) for c in givers for area in c.after & areas if c.weights[area]]
    pieces = [
        (c.weights[area], f"{c.places[area]}: {c.weights[area]:.3g} of {c.source} went to {area}")
        for c, area in arrivals
    ]
    if pieces:
        log.warn(
            f"No input has area {listing(sorted({c.source for c, _ in arrivals}))}, which "
            "gave territory to the study's areas. Unless the inputs are already on common "
            "boundaries, the people of that territory count as migrants. To place them, add it to "
            f"{start.name}. {_largest(pieces)}"
        )


def warn_of_departures(
    log: Log, placed: StoredInputs, shares: Shares, common: frozenset[str], changes: list[Change]
) -> None:
    """Name the first census's pieces that leave, or refuse if they are all of an area's people."""
    by_source = {change.source: change for change in reversed(changes)}
    by_target = {area: place for change in changes for area, place in change.places.items()}
    pieces, problems = [], []
    for code, weights in shares.items():
        people, change = placed[START].people.get(code), by_source.get(code)
        if not people or not change:
            continue
        for area, weight in _leaving(weights, common):
            place = change.places.get(area) or by_target.get(area, change.place)
            text = (
                f"{place}: {weight:.3g} of area {code}, with {_people(weight * people)}, went to "
                f"{area or 'an area that the file does not list'}"
            )
            pieces.append((weight * people, text))
            if not any(weights[area] for area in weights.keys() & common):
                problems.append(
                    f"{text}, which is not in {placed[END].name}, and none of {code} stays in the "
                    f"study. Add it there, or correct area_changes, or exclude {code} from the "
                    "inputs."
                )
    if problems:
        raise InputError.of(problems)
    if pieces:
        log.warn(
            f"Territory with {_people(sum(people for people, _ in pieces))} at the first census "
            f"went to areas that are not in {placed[END].name}. They were left out of the study, "
            f"and do not count as migrants. {_largest(pieces)}"
        )


def split_off_departures(
    placed: StoredInputs, moves: Mapping[str, Shares], common: frozenset[str]
) -> Iterator[Departure]:
    """Take the pieces that leave out of `moves`. Events that would all leave stay, as strays."""
    for role, shares in moves.items():
        for code, weights in shares.items():
            share = sum(weight for _, weight in _leaving(weights, common))
            if not share or (weights and code not in placed[START].areas):
                continue
            kept = {area: weight for area, weight in weights.items() if area in common}
            if any(kept.values()) or not placed[role].people.get(code):
                shares[code] = kept
                yield Departure(role, code, share)


def _leaving(weights: dict[str, float], common: frozenset[str]) -> Iterator[tuple[str, float]]:
    """The pieces that go to other areas. What the weights leave over goes to one with no code."""
    yield from ((area, weight) for area, weight in weights.items() if area not in common)
    if (rest := 1 - sum(weights.values())) > NEGLIGIBLE:
        yield "", rest


def _people(count: float) -> str:
    return f"{count:,.{0 if count >= 100 else 1}f} people"


def _largest(pieces: list[tuple[float, str]]) -> str:
    texts = [text for _, text in sorted(pieces, reverse=True)]
    more = f"; and {len(texts) - SHOWN_PIECES:,} smaller" if len(texts) > SHOWN_PIECES else ""
    return f"{'; '.join(texts[:SHOWN_PIECES])}{more}."
