"""Plans how each component of the nation gets the classification that it lacks."""

from typing import NamedTuple

from netmig.ages import AgeGroup
from netmig.errors import InputError, listing, suggestion
from netmig.estimate.plan.areas.changes import county_changes
from netmig.estimate.plan.design import Design
from netmig.estimate.plan.inputs import (
    CENSUSES,
    FactClass,
    StoredInput,
    StoredInputs,
    ages_of,
    by_area,
    labels_of,
)
from netmig.estimate.plan.nation import NationPlan
from netmig.estimate.plan.part import Log, Part, Table
from netmig.study import Method

# Two margins of one component, each rounded or from a sample, may differ by this share.
MARGINS_APART = 0.005
Components = dict[str, dict[str, list[FactClass]]]
# A population's age groups at the first census and at the second.
CensusGrid = tuple[tuple[AgeGroup, ...], ...]


class Borrowing(NamedTuple):
    """The component, or its own margins, that an incomplete component borrows from."""

    census: str
    component: str
    donor_census: str
    donor: str


class Native(NamedTuple):
    """A birthplace that is part of the nation."""

    birthplace: str


class ComponentPlan(Part):
    """The components of a nation that is given apart from the areas."""

    census_grids: tuple[CensusGrid, ...] = ()
    borrowings: Table[Borrowing] = ()
    natives: Table[Native] = ()


def plan_components(design: Design, inputs: StoredInputs, nation: NationPlan) -> ComponentPlan:
    """Plan the components' borrowing, and find their age groups at both censuses."""
    if nation.nation != "components" or not design.by_age:
        return ComponentPlan()
    method, log = design.method, Log()
    components = {c: by_area(inputs[f"national_{c}"].classes, "all") for c in CENSUSES}
    needed = ["age", *(["sex"] if design.by_sex else [])]
    needed += ["subgroup"] if nation.nation_by_subgroup else []
    needed += ["birthplace"] if nation.rates_by_birthplace or method.native_birthplaces else []
    names = {name for census in components.values() for name in census}
    for name in {*method.borrow, *method.borrow.values()} - names:
        raise InputError(f"borrow: the nation has no component '{name}'.{suggestion(name, names)}")
    grids: dict[str, dict[str, list[AgeGroup]]] = {name: {} for name in sorted(names)}
    borrowings = []
    for census in CENSUSES:
        stored, margins = inputs[f"national_{census}"], inputs.get(f"national_margins_{census}")
        crossed = by_area(margins.classes, "all") if margins else {}
        for name in sorted(crossed.keys() - components[census].keys()):
            raise InputError(
                f"{stored.name} has no component '{name}', which national_margins_{census} has."
                f"{suggestion(name, components[census])} Give its other margin there."
            )
        for name, own in components[census].items():
            donor, lacking = own, _lacking(own, needed)
            problem = f"{stored.place(own[0])}: component '{name}' has no {' or '.join(lacking)}"
            if lacking and margins and name in crossed:
                donor = crossed[name]
                borrowings.append(
                    _cross(log, stored, margins, name, _lacking(donor, lacking), problem)
                )
            elif lacking:
                borrowing = _borrow(log, method, components, census, name, needed, problem)
                borrowings.append(borrowing)
                donor = components[borrowing.donor_census][borrowing.donor]
            grids[name][census] = ages_of(own) or ages_of(donor)
    changed = {code for change in county_changes() for code in change.before ^ change.after}
    if lonely := [name for name, grid in grids.items() if len(grid) == 1 and name not in changed]:
        log.warn(
            f"Part of the nation is in one census only ({listing(lonely)}). Unless its people are "
            "in another component at the other, the survival rates are distorted."
        )
    birthplaces = {f.birthplace for c in components.values() for own in c.values() for f in own}
    for name in method.native_birthplaces:
        if name not in birthplaces:
            raise InputError(
                f"native_birthplaces: the nation has no birthplace '{name}', only "
                f"{listing(sorted(birthplaces))}."
            )
    fallback = {c: next(grid[c] for grid in grids.values() if c in grid) for c in CENSUSES}
    pairs = {tuple(tuple((fallback | grid)[c]) for c in CENSUSES) for grid in grids.values()}
    return ComponentPlan(
        census_grids=tuple(sorted(pairs)),
        borrowings=tuple(borrowings),
        natives=tuple(map(Native, method.native_birthplaces)),
        messages=tuple(log),
    )


def _lacking(own: list[FactClass], needed: list[str]) -> list[str]:
    return [n for n in needed if not (ages_of(own) if n == "age" else labels_of(own, n))]


def _cross(
    log: Log,
    stored: StoredInput,
    margins: StoredInput,
    name: str,
    unsupplied: list[str],
    problem: str,
) -> Borrowing:
    """Plan that a component takes what it lacks from its own other margin."""
    if unsupplied:
        raise InputError(f"{problem}, and {margins.name} has no {' or '.join(unsupplied)} for it.")
    census = stored.role.removeprefix("national_")
    log.note(f"{problem}, and was cross-classified with its margin in {margins.name}.")
    own, other = (given.people.get(name, given.people.get("", 0)) for given in (stored, margins))
    if abs(own - other) > MARGINS_APART * own:
        log.warn(
            f"Component '{name}' has {own:,.0f} people in {stored.name} and {other:,.0f} in "
            f"{margins.name}. The first count was kept."
        )
    return Borrowing(census, name, f"margins_{census}", name)


def _borrow(
    log: Log,
    method: Method,
    components: Components,
    census: str,
    name: str,
    needed: list[str],
    problem: str,
) -> Borrowing:
    donor = method.borrow.get(name)
    if not donor:
        raise InputError(
            f"{problem}. Add it, give a table that has it as national_margins_{census}, or name a "
            f'similar component to borrow it from under [method]: borrow = {{ "{name}" = "..." }}.'
        )
    for donor_census in sorted(CENSUSES, key=lambda other: other != census):
        found = components[donor_census].get(donor)
        if found and not _lacking(found, needed):
            log.note(
                f"{problem}, and borrows the distribution of '{donor}' at the {donor_census} "
                "census."
            )
            return Borrowing(census, name, donor_census, donor)
    raise InputError(f"{problem}, and '{donor}' is not fully classified at either census.")
