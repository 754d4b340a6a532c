"""A study that is proposed to its user: what was decided, what is asked, and its text."""

import json
import re
import textwrap
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from netmig.study import Source

Settings = dict[str, Any]
HEAD = (
    "Written by netmig init. Answer each QUESTION by removing the # before the setting under it, "
    "once that is right. `netmig check` then says what it understands of each file."
)
_VALUE = r'"[^"]*"|\{(?:[^{}]|\{[^{}]*\})*\}|\[[^\]]*\]|true|false|\d+(?:\.\d+)?'
_ADVICE = re.compile(rf"\b({'|'.join(Source.model_fields)}) = (?:{_VALUE})")


@dataclass
class Question:
    """Something that the files do not show, and the settings of its likeliest answer."""

    text: str
    answer: Settings = field(default_factory=dict)


@dataclass
class Part:
    """The top of the study, its method, or one file of an input."""

    settings: Settings = field(default_factory=dict)
    decisions: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)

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

    def ask_as_advised(self, refusal: str) -> bool:
        """Turn a reader's error into a question. Return whether it suggests an unset option."""
        cause = refusal.splitlines()[0]
        answer = next((a for a in _advice(cause) if not a.keys() & self.answered.keys()), {})
        self.ask(cause, **answer)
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
class Proposal:
    """A whole study."""

    top: Part = field(default_factory=Part)
    inputs: dict[str, list[Part]] = field(default_factory=dict)
    method: Part = field(default_factory=Part)
    warnings: list[str] = field(default_factory=list)

    @property
    def parts(self) -> list[Part]:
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
        return "\n\n".join("\n".join(block) for block in blocks) + "\n"


def toml(value: Any) -> str:
    """A value as TOML."""
    if isinstance(value, Mapping):
        keys = (key if re.fullmatch(r"[\w-]+", key, re.ASCII) else toml(key) for key in value)
        pairs = (f"{key} = {toml(item)}" for key, item in zip(keys, value.values(), strict=True))
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(toml, value))}]"
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
    return str(value)


def _comment(text: str) -> list[str]:
    """Prose begins with two marks, so that it is not taken for a setting to switch on."""
    plain = "".join(character if character.isprintable() else " " for character in text)
    lines = textwrap.wrap(plain, 97, break_long_words=False, break_on_hyphens=False)
    return [f"## {line}" for line in lines]


def _advice(refusal: str) -> Iterator[Settings]:
    """The options that a message spells out in full."""
    for found in _ADVICE.finditer(refusal):
        try:
            setting = tomllib.loads(found[0])
            Source.model_validate({"path": "any", **setting})
        except ValueError:
            continue
        if "..." not in found[0]:
            yield setting
