"""Plans how each component of the nation gets the classification that it lacks."""

from netmig.errors import InputError, listing, suggestion
from netmig.estimate.plan.areas.changes import county_changes
from netmig.estimate.plan.classes import Classes
from netmig.estimate.plan.model import Plan
from netmig.estimate.plan.shape import AgeGroup, FactClass, Shape, ages_of, by_area, labels_of
from netmig.study import Study

CENSUSES = ("start", "end")
# Two margins of one component, each rounded or from a sample, may differ by this share.
MARGINS_APART = 0.005
Components = dict[str, dict[str, list[FactClass]]]


def national_grids(
    plan: Plan, study: Study, inputs: dict[str, Shape], classes: Classes
) -> list[tuple[list[AgeGroup], list[AgeGroup]]]:
    """Plan the components' borrowing, and return their age groups at both censuses."""
    components = {c: by_area(inputs[f"national_{c}"].classes, "all") for c in CENSUSES}
    needed = ["age", *(["sex"] if classes.sex else [])]
    needed += ["subgroup"] if plan.nation_by_subgroup else []
    needed += ["birthplace"] if plan.rates_by_birthplace or study.method.native_birthplaces else []
    names = {name for census in components.values() for name in census}
    for name in {*study.method.borrow, *study.method.borrow.values()} - names:
        raise InputError(f"borrow: the nation has no component '{name}'.{suggestion(name, names)}")
    grids: dict[str, dict[str, list[AgeGroup]]] = {name: {} for name in sorted(names)}
    for census in CENSUSES:
        shape, margins = inputs[f"national_{census}"], inputs.get(f"national_margins_{census}")
        crossed = by_area(margins.classes, "all") if margins else {}
        for name in sorted(crossed.keys() - components[census].keys()):
            raise InputError(
                f"{shape.name} has no component '{name}', which national_margins_{census} has."
                f"{suggestion(name, components[census])} Give its other margin there."
            )
        for name, own in components[census].items():
            donor, lacking = own, _lacking(own, needed)
            problem = f"{shape.place(own[0])}: component '{name}' has no {' or '.join(lacking)}"
            if lacking and margins and name in crossed:
                donor = crossed[name]
                _cross(plan, shape, margins, name, _lacking(donor, lacking), problem)
            elif lacking:
                donor = _borrow(plan, study, components, census, name, needed, problem)
            grids[name][census] = ages_of(own) or ages_of(donor)
    changed = {code for change in county_changes() for code in change.before ^ change.after}
    if lonely := [name for name, grid in grids.items() if len(grid) == 1 and name not in changed]:
        plan.warnings.append(
            f"Part of the nation is in one census only ({listing(lonely)}). Unless its people are "
            "in another component at the other, the survival rates are distorted."
        )
    birthplaces = {f.birthplace for c in components.values() for own in c.values() for f in own}
    for name in study.method.native_birthplaces:
        if name not in birthplaces:
            raise InputError(
                f"native_birthplaces: the nation has no birthplace '{name}', only "
                f"{listing(sorted(birthplaces))}."
            )
        plan.add("natives", birthplace=name)
    fallback = {c: next(grid[c] for grid in grids.values() if c in grid) for c in CENSUSES}
    pairs = {tuple(tuple((fallback | grid)[c]) for c in CENSUSES) for grid in grids.values()}
    return [(list(first), list(second)) for first, second in pairs]


def _lacking(own: list[FactClass], needed: list[str]) -> list[str]:
    return [n for n in needed if not (ages_of(own) if n == "age" else labels_of(own, n))]


def _cross(
    plan: Plan, shape: Shape, margins: Shape, name: str, unsupplied: list[str], problem: str
) -> None:
    """Plan that a component takes what it lacks from its own other margin."""
    if unsupplied:
        raise InputError(f"{problem}, and {margins.name} has no {' or '.join(unsupplied)} for it.")
    census = shape.role.removeprefix("national_")
    plan.add(
        "borrowings", census=census, component=name, donor_census=f"margins_{census}", donor=name
    )
    plan.notes.append(f"{problem}, and was cross-classified with its margin in {margins.name}.")
    own, other = (given.people.get(name, given.people.get("", 0)) for given in (shape, margins))
    if abs(own - other) > MARGINS_APART * own:
        plan.warnings.append(
            f"Component '{name}' has {own:,.0f} people in {shape.name} and {other:,.0f} in "
            f"{margins.name}. The first count was kept."
        )


def _borrow(
    plan: Plan,
    study: Study,
    components: Components,
    census: str,
    name: str,
    needed: list[str],
    problem: str,
) -> list[FactClass]:
    donor = study.method.borrow.get(name)
    if not donor:
        raise InputError(
            f"{problem}. Add it, give a table that has it as national_margins_{census}, or name a "
            "component of like people to borrow it from under [method]: "
            f'borrow = {{ "{name}" = "..." }}.'
        )
    for donor_census in sorted(CENSUSES, key=lambda other: other != census):
        found = components[donor_census].get(donor)
        if found and not _lacking(found, needed):
            plan.add(
                "borrowings", census=census, component=name, donor_census=donor_census, donor=donor
            )
            plan.notes.append(
                f"{problem}, and borrows from '{donor}' at the {donor_census} census."
            )
            return found
    raise InputError(f"{problem}, and '{donor}' is not fully classified at either census.")
