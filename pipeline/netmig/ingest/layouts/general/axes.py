"""A possible dimension of a table, and what its labels show it to be."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise, takewhile
from typing import NamedTuple

from netmig.errors import listing
from netmig.ingest.layouts.general.labels import (
    in_one_language,
    initials_among,
    is_age,
    is_no_count,
    is_serial,
    is_sex,
    is_time,
    mentions,
    parses,
    without_unit,
)
from netmig.ingest.layouts.layout import Field, Layout
from netmig.ingest.parse.ages import parse_age
from netmig.ingest.parse.dates import from_serial, years_named
from netmig.ingest.parse.sexes import is_other_sex, parse_sex
from netmig.ingest.parse.text import fold, is_total, parse_code, tidy
from netmig.ingest.parse.words import any_word_for, words_for

# A few odd labels do not hide what a dimension is. They are refused later, on their lines.
MOST = 0.75
MOST_LABELS = 150
ISO_5218 = {"1": "male", "2": "female"}
# A heading may say what its codes mean, as in 'Sex (1=Male, 2=Female)'.
CODE_KEY = re.compile(r"\b(\d) ?[=:] ?(\w+)")


class Label(NamedTuple):
    """One category of a dimension. The code is empty where the file gives only texts."""

    code: str
    text: str

    @property
    def name(self) -> str:
        """The text without its code, or the dots that indent it."""
        text = " ".join(self.text.split())
        # A code such as 'Areal' may be the first word of its text.
        code = "" if self.code.istitle() and self.code.isalpha() and self.code[1:] else self.code
        return text.removeprefix(f"{code} ").lstrip(".") or text

    @property
    def is_total(self) -> bool:
        """Whether it stands for all the others."""
        code, _, rest = tidy(self.text).partition(" ")
        coded = (code.isupper() or not code.strip("0")) and is_total(rest)
        texts = (without_unit(self.name), in_one_language(self.text), self.code)
        return any(map(is_total, texts)) or coded


# Gives a label in the words of the plain tables, or None to skip its figures.
Reading = Callable[[Label], str | None]


def as_written(label: Label) -> str:
    """The label itself."""
    return label.text


@dataclass(eq=False)
class Axis:
    """A dimension: down the side in `columns`, or `across` with a label for each column."""

    heading: str
    # What the study and the messages call it.
    name: str
    labels: list[Label]
    columns: tuple[int, ...] = ()
    across: dict[int, Label] = field(default_factory=dict)
    # Sex, age or time, if its labels show it; and how each is then read.
    kind: str = ""
    read: Reading = as_written
    # The dimension of the input that it gives.
    dimension: str = ""
    # Whether the study names its columns, so that they are read as they are.
    is_stated: bool = False

    def label_of(self, cells: Sequence[str]) -> Label:
        """The label that these cells of its columns make."""
        return Label(cells[0] if len(cells) > 1 else "", cells[-1])

    @property
    def runs_from_one(self) -> bool:
        """Whether its labels are 1, 2, 3 and so on, in that order."""
        return all(label.text == str(n) for n, label in enumerate(self.labels, 1))

    def some(self, most: int = 8) -> str:
        """A few labels, for a message."""
        return listing(filter(None, (label.name for label in self.labels)), most)

    def is_total(self, label: Label) -> bool:
        """Whether a label stands for all the others, as 'Citizenship - Total' does."""
        rest, found = any_word_for("total").subn(" ", fold(label.text))
        named = found and set(rest.split()) <= set(fold(self.heading).split())
        return label.is_total or bool(named)


def apply(layout: Layout, axis: Axis, name: str, read: Reading) -> None:
    """Labels the rows or columns by a dimension, and skips those whose labels are not read."""
    if axis.across:
        found = {label: read(label) for label in axis.labels}
        layout.values = [one for one in layout.values if found[axis.across[one.column]]]
        for values in layout.values if name else ():
            values.labels[name] = found[axis.across[values.column]] or ""
        return

    @cache
    def label(*cells: str) -> str | None:
        text = read(axis.label_of(cells))
        return text if any(cells) or not name else text or ""

    skips = "what is no count" if axis.kind else f"other {axis.name}"
    own = Field(axis.columns, label, skips)
    earlier = None if name else layout.fields.get("selected")
    layout.fields[name or "selected"] = _both(earlier, own) if earlier else own


def _both(one: Field, other: Field) -> Field:
    """Takes the rows that two fields both take."""
    width = len(one.columns)

    def read(*cells: str) -> str | None:
        return one.read(*cells[:width]) and other.read(*cells[width:])

    return Field(one.columns + other.columns, read, f"{one.skips}, {other.skips}")


def tell(axis: Axis, headed: str, official: bool) -> None:
    """Finds out if an axis is of times, sexes or ages. With a heading, less evidence is needed."""
    labels = [label for label in axis.labels if label.text][:MOST_LABELS]
    key = {code: word for code, word in CODE_KEY.findall(axis.heading) if is_sex(word)}
    if len(key) > 1:
        axis.kind, axis.read = "sex", lambda label: key.get(parse_code(label.text), label.text)
        return
    for kind, find in (("time", _times), ("sex", _sexes), ("age", _ages)):
        # Numbers under a heading are what it says, but words may show it to be wrong.
        worded = not all(parse_code(label.text).isdecimal() or label.is_total for label in labels)
        if (headed in ("", kind) or worded) and (read := find(labels, headed == kind, official)):
            axis.kind, axis.read = kind, read
            return


def _best(labels: Sequence[Label], fits: Callable[[str], bool], headed: bool) -> Reading | None:
    """Reads labels by their texts, by those without a leading code, or by their codes."""

    def by_code(label: Label) -> str:
        # A code may number the groups, so its figures must be those of the text.
        same = {*re.findall(r"0*(\d+)", label.code)} <= {*re.findall(r"\d+", label.text)}
        return label.code if same else label.text

    details = [label for label in labels if not label.is_total]
    words = zip(*(label.text.split() for label in details), strict=False)
    shared = len([*takewhile(_are_one_word, words)]) if headed else 0
    ways: list[Callable[[Label], str]] = [
        as_written,
        lambda label: label.name if label.code else label.text.partition(" ")[2],
        by_code,
        lambda label: in_one_language(label.text),
        lambda label: without_unit(label.text),
        lambda label: label.text.lstrip(".-–· "),
        # The name of the dimension may stand before each label, as in 'Sex of the deceased: Male'.
        lambda label: label.text.rpartition(":")[2].strip(),
        # Under a heading, the words that every label begins with say nothing more.
        lambda label: " ".join(label.text.split()[shared:]),
        # A footnote's number may follow after a space.
        lambda label: re.sub(r"(?<=[^\W\d])( ?\d\d?\)?)+$", "", label.text),
    ]
    if not any(fits(way(label)) for label in details[:3] + details[-3:] for way in ways):
        return None
    details = [
        label
        for label in details
        if fits(label.text) or not (is_no_count(label.text) or _mentions_a_total(label))
    ]
    counts = [sum(fits(way(label)) for label in details) for way in ways]
    if max(counts) < MOST * len(details):
        return None
    usual = ways[counts.index(max(counts))]

    def read(label: Label) -> str | None:
        if label.is_total:
            return label.text if is_total(label.text) else "total"
        for way in (usual, as_written, ways[-1]):
            if fits(way(label)):
                return way(label)
        if is_no_count(label.text):
            return None
        return "total" if _mentions_a_total(label) else label.text

    return read


def _are_one_word(words: tuple[str, ...]) -> bool:
    return len(words) > 2 and len(set(words)) == 1


def _mentions_a_total(label: Label) -> bool:
    """As in 'Age groups, total'. It is checked against its parts, like any other."""
    return mentions(label.text, "total") and not re.search(r"\d", label.text)


def _times(labels: Sequence[Label], headed: bool, official: bool) -> Reading | None:
    if labels and all(is_serial(label.text) for label in labels):
        return lambda label: str(from_serial(label.text) or label.text)
    if read := _best(labels, is_time, headed):
        return read
    # As in 'Census 2010'. The words beside the year are the same in each.
    words = {re.sub(r"\d{4}", "", label.text) for label in labels}
    dated = len(words) == 1 and all(len(years_named(label.text)) == 1 for label in labels)
    if dated and (headed or (len(labels) > 1 and not re.search(r"\d", min(words)))):
        return lambda label: str([*years_named(label.text), label.text][0])
    return None


def _sexes(labels: Sequence[Label], headed: bool, official: bool) -> Reading | None:
    ratios = {label: None for label in labels if is_no_count(label.text)}
    details = {fold(parse_code(a.text)) for a in labels if not a.is_total and a not in ratios}
    details = {text for text in details if text not in words_for("both") and not is_other_sex(text)}
    for codes in (initials_among(details), ISO_5218 if headed and official else {}):
        if codes and details - {"0"} == codes.keys():
            known = codes | {"0": "total"}
            return lambda one: ratios.get(one, known.get(fold(parse_code(one.text)), one.text))
    read = _best(labels, lambda text: parses(parse_sex, text) or is_other_sex(text), headed)
    found = {text for label in labels if read and (text := read(label))}
    # One letter alone may as well be the name of an area.
    clear = any(is_sex(text) and len(text) > 1 for text in found) or sum(map(is_sex, found)) > 1
    return read if headed or clear else None


def _ages(labels: Sequence[Label], headed: bool, official: bool) -> Reading | None:
    closed = [label for label in labels if "Y_OPEN" not in label]
    if not (read := _best(closed, lambda text: parses(parse_age, text), headed)):
        return None
    texts = [text for text in map(read, closed) if text and is_age(text)]
    if not texts or not (headed or run_like_ages(texts)):
        return None
    # Eurostat's open group follows the last closed one.
    ends = [age.end for age in map(parse_age, texts) if age and not age.is_open]
    return lambda label: f"{max(ends, default=-1) + 1}+" if "Y_OPEN" in label else read(label)


def run_like_ages(texts: Collection[str]) -> bool:
    """Whether labels that could each be an age are ages. Bare numbers must run up from 0."""
    texts = [fold(parse_code(text)) for text in texts]
    if not all(map(str.isdecimal, texts)):
        return True
    starts = sorted(set(map(int, texts)))
    steps = {later - one for one, later in pairwise(starts[2:])}
    # Fewer than these single years are more likely to be codes.
    return starts[:1] == [0] and (steps in ({5}, {10}) or (steps == {1} and len(starts) > 25))
