"""A study that is proposed to its user: what was decided, what is asked, and its text."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from netmig.errors import Problem, Settings
from netmig.ingest.remedies import toml

HEAD = (
    "Written by netmig init. Answer each QUESTION by removing the # before the setting under it, "
    "once that is right. `netmig check` then says what it understands of each file."
)


@dataclass
class Question:
    """Something that the files do not show, and the settings of its likeliest answer."""

    text: str
    answer: Settings = field(default_factory=dict)


@dataclass
class Entry:
    """The top of the study, its method, or one file of an input."""

    settings: Settings = field(default_factory=dict)
    decisions: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    advised: list[Settings] = field(default_factory=list)

    def decide(self, reason: str, **settings: Any) -> None:
        """Sets keys, and keeps the reason to show."""
        self.settings |= settings
        self.decisions.append(reason)

    def label(self, reason: str, **labels: Any) -> None:
        """Add constant labels, which apply to every row of the file."""
        self.decide(reason, constants=self.settings.get("constants", {}) | labels)

    def ask(self, text: str, **answer: Any) -> None:
        """Leaves keys to the user."""
        self.questions.append(Question(text, answer))

    def ask_as_advised(self, problem: Problem) -> bool:
        """Turn a reader's refusal into a question. Return whether it has a new answer."""
        offers = (advice.settings for advice in problem.options)
        answer = next((one for one in offers if one not in self.advised), {})
        self.advised.append(answer)
        # The advice includes what the same key has already, and TOML takes a key once.
        for settings in (self.settings, *(question.answer for question in self.questions)):
            for key in answer:
                settings.pop(key, None)
        self.ask(problem.splitlines()[0], **answer)
        return bool(answer)

    @property
    def answered(self) -> Settings:
        """Its settings, if each question had its likeliest answer."""
        answers = (item for question in self.questions for item in question.answer.items())
        return self.settings | dict(answers)

    def lines(self) -> Iterator[str]:
        """Its TOML."""
        for reason in self.decisions:
            yield from _comment(reason)
        yield from (f"{key} = {toml(value)}" for key, value in self.settings.items())
        for question in self.questions:
            yield from _comment(f"QUESTION: {question.text}")
            yield from (f"# {key} = {toml(value)}" for key, value in question.answer.items())


@dataclass
class Offer:
    """A projection through a later estimate, which is left for the user to switch on."""

    reason: str
    population_latest: list[Settings]
    projection: Settings

    def lines(self) -> Iterator[str]:
        """Its TOML, as comments."""
        yield from _comment("A projection that passes through the latest estimate.")
        tables = [("[[inputs.population_latest]]", source) for source in self.population_latest]
        for head, settings in [*tables, ("[projection]", self.projection)]:
            yield f"# {head}"
            yield from (f"# {key} = {toml(value)}" for key, value in settings.items())


@dataclass
class Proposal:
    """A whole study."""

    top: Entry = field(default_factory=Entry)
    inputs: dict[str, list[Entry]] = field(default_factory=dict)
    method: Entry = field(default_factory=Entry)
    offer: Offer | None = None
    warnings: list[str] = field(default_factory=list)

    @property
    def parts(self) -> list[Entry]:
        """In the order of the file."""
        return [self.top, *(part for own in self.inputs.values() for part in own), self.method]

    @property
    def questions(self) -> list[Question]:
        """All that is left to the user."""
        return [question for part in self.parts for question in part.questions]

    @property
    def answered(self) -> Settings:
        """The study, if each question had its likeliest answer."""
        inputs = {role: [part.answered for part in own] for role, own in self.inputs.items()}
        return self.top.answered | {"inputs": inputs, "method": self.method.answered}

    def text(self) -> str:
        """The study file."""
        blocks = [_comment(HEAD), [*self.top.lines()]]
        for role, parts in self.inputs.items():
            blocks += [[f"[[inputs.{role}]]", *part.lines()] for part in parts]
        blocks.append(["[method]", *self.method.lines()])
        if self.offer:
            blocks.append([*self.offer.lines()])
        return "\n\n".join("\n".join(block) for block in blocks) + "\n"


def _comment(text: str) -> list[str]:
    """Prose begins with two marks, so that it is not taken for a setting to switch on."""
    plain = "".join(character if character.isprintable() else " " for character in text)
    lines = textwrap.wrap(plain, 97, break_long_words=False, break_on_hyphens=False)
    return [f"## {line}" for line in lines]
