"""What the planner of areas returns."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from netmig.estimate.plan.areas.apportioning import Shares
from netmig.estimate.plan.areas.changes import Change
from netmig.estimate.plan.areas.edges import Departure
from netmig.estimate.plan.areas.merging import ChangedArea
from netmig.estimate.plan.areas.reused_codes import CodeMeaning, ReusedCodes, UnmeantArea
from netmig.estimate.plan.inputs import StoredInput
from netmig.estimate.plan.part import Part, Table


@dataclass(frozen=True)
class Geography:
    """The common areas, and where each input's changed codes go."""

    areas: frozenset[str]
    moves: Mapping[str, Shares]
    # The common area of each code that is merged or renamed, and those that a change ends or makes.
    merged: Mapping[str, str]
    changed: frozenset[str]
    reused: ReusedCodes
    changes: tuple[Change, ...]

    def areas_of(self, role: str, code: str) -> list[str]:
        """The common areas that a code of an input counts towards."""
        return list(self.moves[role].get(code, [code]))

    def reached(self, stored: StoredInput) -> set[str]:
        """The common areas that an input has facts for."""
        moves = self.moves[stored.role]
        return (stored.areas - moves.keys()).union(*moves.values())

    def summed(self, role: str, by_code: dict[str, float]) -> dict[str, float]:
        """An input's figures for its own codes, on the common areas."""
        if not self.moves[role]:
            return defaultdict(float, by_code)
        sums: dict[str, float] = defaultdict(float)
        for code, figure in by_code.items():
            for area, weight in self.moves[role].get(code, {code: 1.0}).items():
                sums[area] += figure * weight
        return sums


class Move(NamedTuple):
    """Where a changed code of an input goes."""

    role: str
    member: str
    area: str
    weight: float


class Member(NamedTuple):
    """A common area of a changed code."""

    member: str
    area: str
    weight: float


class Birthplace(NamedTuple):
    """The common area of a merged birthplace."""

    member: str
    area: str


class StateRegion(NamedTuple):
    """A region that a US state is in."""

    state: str
    scheme: str
    region: str
    region_name: str


class Alias(NamedTuple):
    """A renamed county's other code. A file of regions may be older or newer than the censuses."""

    code: str
    member: str


class AreaPlan(Part):
    """The areas that the inputs have in common."""

    geography: Geography
    # Whether the areas are US counties, whose changes and regions are packaged.
    us_counties: bool
    areas: Table[ChangedArea]
    moves: Table[Move]
    members: Table[Member]
    birthplaces: Table[Birthplace]
    states: Table[StateRegion]
    aliases: Table[Alias]
    reused: Table[CodeMeaning]
    unmeant_areas: Table[UnmeantArea]
    departures: Table[Departure]
    # Whether weights share out any counts, those of births or natural increase, and those of
    # deaths; and whether they are shares of land rather than of people.
    apportions: bool
    apportions_births: bool
    apportions_deaths: bool
    weighs_land: bool
