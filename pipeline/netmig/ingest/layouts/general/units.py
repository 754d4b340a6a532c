"""The unit of a table's figures, where it says that they are thousands or the like."""

import re
from collections.abc import Sequence

from netmig.errors import Advice, Problem
from netmig.ingest.layouts.general.labels import measures_in
from netmig.ingest.layouts.layout import Layout, OpenedFile
from netmig.ingest.parse.text import fold
from netmig.ingest.parse.words import any_word_for, words_for

# Each word of words.toml for a unit, the largest first; and a thousand written in figures.
UNITS = {"millions": 10**6, "lakhs": 10**5, "tens_of_thousands": 10**4, "thousands": 1000}
UNITS |= {"hundreds": 100}
SCALED = re.compile(r"\( ?'?(1[, .]?)?000s? ?\)|\bx ?1 ?000\b|\b1 ?000 (persons|personer)\b", re.I)
CLAUSE_END = re.compile(r"[()\[\]（）【】:：;/|]|[,.] | - ")
AS_PEOPLE = Advice({"unit": 1}, "they are people")


def unit_in(text: str) -> tuple[str, str] | None:
    """The name of a unit that a text mentions, and its own words for it."""
    for name, unit in UNITS.items():
        if found := any_word_for(name).search(fold(text)) or (unit == 1000 and SCALED.search(text)):
            return name, found[0]
    return None


def states_a_unit(text: str, measure: str) -> bool:
    """Whether a clause says nothing but a unit of the input, unlike 'towns of 20 thousand'."""
    clauses = [*map(fold, CLAUSE_END.split(SCALED.sub("(thousands)", text)))]
    if measures_in(text) - {measure} or {*clauses[1:]} & {*words_for("count")}:
        return False
    # Eurostat's code for persons is also the word for a rate.
    for clause in clauses:
        rest, found = any_word_for(*UNITS).subn(" ", clause)
        others = any_word_for(measure, "count", "in_unit").sub(" ", rest).strip()
        if found == 1 and not others and "per" not in clause.split():
            return True
    return False


def take_unit(opened: OpenedFile, layout: Layout, texts: Sequence[str]) -> None:
    """Takes a unit that is plainly stated, and asks about one that is only mentioned."""
    mentions = {text: found for text in texts if (found := unit_in(text))}
    if not mentions:
        return
    (name, words), *others = mentions.values()
    stated = any(states_a_unit(text, opened.role.measure) for text in mentions)
    if not stated or any(other != name for other, _ in others):
        options = [Advice({"unit": UNITS[name]}, f"the figures are {name.replace('_', ' ')}")]
        raise opened.refusal(f"it says '{words}'.", layout.header.line, [*options, AS_PEOPLE], True)
    multiply(layout, UNITS[name], f"it says '{words}'")


def multiply(layout: Layout, unit: int, reason: str) -> None:
    """Gives a table a unit, with a warning until the study confirms it."""
    layout.unit = unit
    confirmed = Advice({"unit": unit}, "that is right", "ends this warning")
    cause = f"{reason}, so its figures are multiplied by {unit:,}."
    layout.warnings.append(Problem(cause, [confirmed, AS_PEOPLE]))
