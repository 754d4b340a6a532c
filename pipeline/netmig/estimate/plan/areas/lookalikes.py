"""Finds the area that a code which matches none was probably meant for."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from functools import cached_property

from netmig.errors import InputError, listing
from netmig.estimate.plan.areas.changes import Change
from netmig.estimate.plan.classes import spelling
from netmig.estimate.plan.inputs import END, START, StoredInput, StoredInputs
from netmig.estimate.plan.part import Log

CODE_AND_NAME = re.compile(r"(\S*\d\S*) \D.*|\D.* \((\S*\d\S*)\)")


class Lookalikes:
    """Some areas of an input that another input has no rows for."""

    def __init__(self, stored: StoredInput, codes: Iterable[str]) -> None:
        self._shape = stored
        self._codes = sorted(codes)
        self._by_spelling = {spelling(code).lstrip("0"): code for code in self._codes}

    def __bool__(self) -> bool:
        return bool(self._codes)

    def respelt(self, code: str) -> str | None:
        """The area whose code differs only in case, punctuation or leading zeros."""
        return self._by_spelling.get(spelling(code).lstrip("0"))

    def remedy(self, code: str, name: str | None) -> str | None:
        """What to do if a code looks like one of these areas, or else nothing."""
        twin = self.respelt(code)
        if twin and code.isdigit() and twin.isdigit():
            digits = max(len(code), len(twin))
            return (
                f"It is {twin} there: set area_digits = {digits} on the input that lost its zeros."
            )
        if twin := twin or self._by_name.get(spelling(name or code)) or self._near(code):
            return (
                f"It looks like area {twin} of {self._shape.name}. If so, correct the code, or add "
                f"the row {code},{twin} to area_changes."
            )
        return None

    @cached_property
    def _by_name(self) -> dict[str, str]:
        details = self._shape.area_details(self._codes)
        return {spelling(name or code): code for code, (_, name) in sorted(details.items())}

    def _near(self, code: str) -> str | None:
        # One code with digits added, or a misspelt name. Near numbers are just other areas.
        longer = [c for c in self._codes if c.startswith(code) or code.startswith(c)]
        if len(longer) == 1:
            return longer[0]
        near = [] if code.isdigit() else get_close_matches(code, self._codes, n=1, cutoff=0.75)
        return near[0] if near else None


def named_codes(log: Log, placed: StoredInputs, known: list[Change]) -> list[Change]:
    """Renames that join '0301 Oslo' or 'Oslo (0301)' in one input to '0301' in another."""
    end = placed[END].areas
    explained = {code for change in known for code in change.before | change.after}
    strays = [stored for stored in placed.values() if stored.areas - end - explained]
    by_code = defaultdict(list)
    for area in end if strays else ():
        by_code[_code_in(area)].append(area)
    renames = {}
    for stored in strays:
        uses = Counter(map(_code_in, stored.areas))
        for label in stored.areas - end - explained:
            twins = by_code.get(code := _code_in(label), [])
            if len(twins) == uses[code] == 1 and code in (label, twins[0]):
                renames[label] = Change(None, {label}, {twins[0]}, stored.name)
    if renames:
        log.note(f"Area {listing(sorted(renames), 3)} was matched by its code, without the name.")
    return [renames[label] for label in sorted(renames)]


def _code_in(label: str) -> str:
    found = CODE_AND_NAME.fullmatch(label)
    return found[1] or found[2] if found else label


def judged_by_censuses(error: InputError, inputs: StoredInputs) -> list[str]:
    """An error's lines, with the right one of two spellings named if the censuses show it.

    A reader sees only its own file, in which either spelling could be the mistake.
    """
    censuses = [inputs[role] for role in (START, END) if role in inputs]
    counted = set().union(*(census.areas for census in censuses))
    lines = str(error).splitlines()
    for problem in error.problems:
        for advice in problem.options:
            for pair in advice.settings.get("labels", {}).get("area", {}).items():
                if len(counted & set(pair)) != 1 or any(
                    f"'{code}'" not in problem for code in pair
                ):
                    continue
                wrong, meant = sorted(pair, key=counted.__contains__)
                absence = "in neither census" if len(censuses) > 1 else f"not in {censuses[0].name}"
                cause = problem.partition(f" If {advice.when}")[0]
                verdict = f"Area '{wrong}' is {absence}, so '{meant}' is meant. Correct it."
                # The cells that each spelling lacks are under the other.
                absent = tuple(f"no row for area {code}," for code in pair)
                others = (n for n in lines if n != problem and not any(a in n for a in absent))
                lines = [f"{cause} {verdict}", *others]
    return lines


def blamed_on_reading(error: InputError, inputs: Mapping[str, StoredInput]) -> InputError:
    """Areas may fail to match since one was listed without figures, or was decoded two ways."""
    readings = [stored.reading for stored in inputs.values()]
    void = [
        f"{place}: area {code} has no figure at all, but the study has it elsewhere. Give its "
        'figures. If it has nobody, set missing = "zero". If it was merged, add it to area_changes.'
        for reading in readings
        for code, place in reading.void_areas.items()
        if re.search(rf"(?<![\w.-]){re.escape(code)}(?![\w-])", str(error))
    ]
    guesses = [note for reading in readings for note in reading.notes if "not UTF-8" in note]
    is_mixed = len({note.partition("not UTF-8")[2] for note in guesses}) > 1
    if void or not is_mixed or str(error).isascii():
        return InputError.of(void) if void else error
    return InputError.of([*dict.fromkeys(guesses), *str(error).splitlines()])
