"""Tries the options that a refusal or a warning carries, and words those that get further."""

import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any, NamedTuple

from netmig.errors import Advice, Problem, Settings
from netmig.ingest.contract import Request
from netmig.study import Source

MOST_TRIALS = 16
# The trials of a large input may read this much between them, but two are always made.
TRIAL_BYTES = 100_000_000
FEWEST_TRIALS = 2
# Follows a file's name in a message that is about all of an input's files.
ALL_FILES = " and the files with it"


class Stage(IntEnum):
    """The steps of a reading, in order."""

    OPENING = 0
    LAYOUT = 1
    LABELS = 2
    CHECKS = 3
    DONE = 4


class Attempt(NamedTuple):
    """The first stage of a reading that had problems, and those problems; or else its warnings."""

    stage: Stage
    problems: list[Problem]


@dataclass
class Trials:
    """Reads an input again with other options, as far as the stage given."""

    read: Callable[[Request, Stage], Attempt]
    size: int
    # Whether it is for warnings. A large input that reads is not made to wait for their trials.
    is_optional: bool = False
    outcomes: dict[str, Attempt] = field(default_factory=dict)

    @property
    def allowed(self) -> int:
        """How many readings may be made."""
        most = min(max(TRIAL_BYTES // max(self.size, 1), FEWEST_TRIALS), MOST_TRIALS)
        return 0 if self.is_optional and most < MOST_TRIALS else most

    def advise(self, request: Request, given: list[Problem], before: Attempt) -> list[Problem]:
        """The problems with the advice that works, each after the first that it cures."""
        problems, seen = [], []
        for problem in given:
            fresh = [advice for advice in problem.options if advice.settings not in seen]
            seen += [advice.settings for advice in fresh]
            problems.append(self._with_advice(request, problem, fresh, before))
        return problems

    def _with_advice(
        self, request: Request, problem: Problem, candidates: list[Advice], before: Attempt
    ) -> Problem:
        reached = [self._reach(request, advice, problem, problem, before) for advice in candidates]
        best = max(filter(None, reached), default=None)
        # Where only the user can tell, each option that works is theirs to choose.
        kept = [
            advice
            for advice, stage in zip(candidates, reached, strict=True)
            if stage and (advice.when or problem.ask or stage == best)
        ]
        source = _blamed(request, problem)[0]
        kept = [advice._replace(settings=_merged(source, advice.settings)) for advice in kept]
        text = _worded(problem, kept)
        untried = [one for one, stage in zip(candidates, reached, strict=True) if stage is None]
        if untried and self.allowed < MOST_TRIALS:
            text = _worded(f"{text} The file is too large to try what follows.", untried)
        return Problem(text, kept)

    def _reach(
        self, request: Request, advice: Advice, blamed: str, problem: str, before: Attempt
    ) -> Stage | None:
        """The stage that the advice gets to; OPENING if it is no help, and None if not tried."""
        try:
            changed = applied(request, blamed, advice.settings)
        except ValueError:
            return Stage.OPENING
        if not (after := self._outcome(changed, before.stage)):
            return None
        if _stated(changed) == _stated(request) or problem in after.problems:
            return Stage.OPENING
        new = [other for other in after.problems if other not in before.problems]
        # An option that names what the file does not have has got no further.
        if any(f"{key} names " in other for key in advice.settings for other in new):
            return Stage.OPENING
        if after.stage == before.stage == Stage.CHECKS:
            persists = _without_figures(problem) in map(_without_figures, new)
            again = any(advice in other.options for other in after.problems)
            return Stage.OPENING if persists or again else Stage.CHECKS
        if after.stage > before.stage or after.stage == Stage.DONE or not new:
            return max(after.stage, Stage.LAYOUT)
        # A new problem, no further on, may be the option's own fault, unless it too has a cure.
        onward = (self._reach(changed, one, new[0], problem, before) for one in new[0].options)
        return next(filter(None, onward), Stage.OPENING)

    def _outcome(self, request: Request, failed: Stage) -> Attempt | None:
        key = _stated(request)
        if key not in self.outcomes and len(self.outcomes) < self.allowed:
            # A large file is read no further than shows that the stage is passed.
            until = Stage.DONE if self.allowed == MOST_TRIALS else Stage(failed + 1)
            self.outcomes[key] = self.read(request, until)
        return self.outcomes.get(key)


def _stated(request: Request) -> str:
    """Its options. One that is set to its default differs from one that is not set."""
    return repr([file.source.model_dump(exclude_unset=True) for file in request.files])


def _without_figures(problem: str) -> str:
    return re.sub(r"[0-9][0-9.,]*", "", problem)


def _blamed(request: Request, problem: str) -> list[Source]:
    """The entries of the study whose files a problem begins by naming; or else all."""
    named = [
        f for f in request.files if re.match(rf"{re.escape(f.name)}(?!{ALL_FILES})[ :,]", problem)
    ]
    return [file.source for file in named or request.files]


def applied(request: Request, problem: str, settings: Settings) -> Request:
    """The request with an option set on the files that a problem is about."""
    blamed, files = _blamed(request, problem), []
    for file in request.files:
        if file.source in blamed:
            given = file.source.model_dump(exclude_unset=True) | _merged(file.source, settings)
            file = replace(file, source=Source.model_validate(given))
        files.append(file)
    return replace(request, files=files)


def _merged(source: Source, settings: Settings) -> Settings:
    """The settings with what the study has under the same keys, so that pasting loses nothing."""

    def merge(old: Any, new: Any, adds: bool) -> Any:
        if isinstance(old, dict) and isinstance(new, dict):
            return old | {key: merge(old.get(key), item, adds) for key, item in new.items()}
        if adds and old and isinstance(old, list):
            return list(dict.fromkeys(old + (new if isinstance(new, list) else [new])))
        return new

    given = source.model_dump(exclude_unset=True)
    adding = ("sum_over", "exclude")
    return {key: merge(given.get(key), new, key in adding) for key, new in settings.items()}


def _worded(cause: str, options: list[Advice]) -> str:
    """A cause, and then a sentence for each option, with the TOML to paste."""
    return " ".join([cause, *(_sentence(advice, n > 0) for n, advice in enumerate(options))])


def _sentence(advice: Advice, other: bool) -> str:
    line = ", ".join(f"{key} = {toml(value)}" for key, value in advice.settings.items())
    opening = f"If {advice.when}, set" if advice.when else "Or set" if other else "Set"
    return f"{opening} {line}{f', which {advice.effect}' if advice.effect else ''}."


def toml(value: Any) -> str:
    """A value as TOML."""
    if isinstance(value, Mapping):
        keys = (key if re.fullmatch(r"[A-Za-z_]\w*", key, re.ASCII) else toml(key) for key in value)
        pairs = (f"{key} = {toml(item)}" for key, item in zip(keys, value.values(), strict=True))
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(toml, value))}]"
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
    return str(value)
