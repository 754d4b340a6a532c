"""Refuses the areas that one census has and the other has not."""

from netmig.errors import SHOWN_PROBLEMS, InputError
from netmig.estimate.plan.areas.changes import Change
from netmig.estimate.plan.areas.geography import Geography
from netmig.estimate.plan.areas.lookalikes import Lookalikes
from netmig.estimate.plan.inputs import END, START, StoredInputs


def refuse_unexplained(
    placed: StoredInputs,
    changes: list[Change],
    known: list[Change],
    givers: list[Change],
    empty: set[str],
) -> None:
    """Refuse those that none of the changes that apply accounts for."""
    explained = empty.union(*(change.before ^ change.after for change in changes))
    # A neighbour that only the first census has may be there for the piece that it gave.
    explained |= {change.source for change in changes if change.weights} - placed[END].areas
    problems, count = [], 0
    for role, other in ((START, END), (END, START)):
        # Either census may be the one on later boundaries.
        lonely = sorted(placed[role].areas - placed[other].areas - explained)
        count += len(lonely)
        details = placed[role].area_details(lonely[:SHOWN_PROBLEMS])
        unmatched = Lookalikes(placed[other], placed[other].areas - placed[role].areas)
        for code, (place, name) in sorted(details.items()):
            remedy = "Add it there, or say in area_changes what it became or came from."
            remedy = unmatched.remedy(code, name) or remedy
            if code[2:3] == "9" and any("SEER" in name for name in placed[role].reading.layouts):
                remedy = (
                    "It is SEER's own code for counties that it counts together. List them in "
                    "area_changes. `netmig check` names those that it knows."
                )
            for change in known:
                if code in change.before ^ change.after:
                    remedy = (
                        f"It changed on {change.date} ({change.place}), outside the inputs' dates: "
                        "give the input that is on other boundaries a `boundaries` date."
                    )
            for change in givers:
                if code in change.after and role == END:
                    remedy = f"It came from area {change.source} ({change.places[code]}): add that."
            named = f"{code} ({name})" if name else code
            lacking = placed[other].name
            if lacking == placed[role].name:
                lacking += f" for the {'second' if other == END else 'first'} census"
            problems.append(f"{place}: area {named} is not in {lacking}. {remedy}")
    if problems:
        raise InputError.of(problems, count)


def refuse_unmatched(geography: Geography, placed: StoredInputs) -> None:
    """Refuse those whose changes lead to no area of the other census."""
    problems = []
    for role, other in ((START, END), (END, START)):
        lonely = geography.reached(placed[role]) - geography.reached(placed[other])
        if not lonely:
            continue
        codes = [c for c in placed[role].areas if lonely.intersection(geography.areas_of(role, c))]
        problems += [
            f"{place}: area {code} changed, but what it became or came from is not in "
            f"{placed[other].name}. Add that there, or correct area_changes."
            for code, (place, _) in sorted(placed[role].area_details(codes).items())
        ]
    if problems:
        raise InputError.of(problems)
