"""Tables with ages, sexes, years or anything else across, under one header row or several."""

import re
from collections.abc import Callable, Collection, Sequence

from netmig.ingest.files.table import Row
from netmig.ingest.layouts.layout import OpenedFile, Values
from netmig.ingest.parse.ages import parse_age
from netmig.ingest.parse.dates import parse_year
from netmig.ingest.parse.headings import SYNONYMS
from netmig.ingest.parse.sexes import SEXES, is_other_sex, parse_sex
from netmig.ingest.parse.text import fold, is_total, tidy
from netmig.study.inputs import AGE_MEANINGS

SEX_WORDS = "|".join(re.escape(word) for word in [*SEXES, "total"])


def stacked(rows: Sequence[Row], names: Sequence[str], taken: Collection[int]) -> list[Values]:
    """The columns under stacked headers, where a heading spans the empty cells to its right."""
    values = []
    current = [""] * len(rows)
    for column in range(max(len(row.cells) for row in rows)):
        if column in taken:
            continue
        for level, row in enumerate(rows):
            current[level] = row.at(column) or current[level]
        if rows[-1].at(column):
            labels = {name: text for name, text in zip(names, current, strict=True) if name}
            values.append(Values(column, " / ".join(labels.values()), labels))
    return values


def across(opened: OpenedFile, header: Row, name: str, taken: Collection[int]) -> list[Values]:
    """The columns whose headings are labels of a dimension, or of two as in 'sex age'."""
    values = []
    for column, heading in enumerate(header.cells):
        if heading and column not in taken and (labels := _labels(opened, heading, name.split())):
            values.append(Values(column, heading, labels))
    return values


def guess(
    opened: OpenedFile, header: Row, taken: Collection[int], known: Collection[str]
) -> list[Values]:
    """The value columns of a table that has none by name, if its headings speak for themselves."""
    ages = [name for name in opened.role.dimensions if name.startswith("age")]
    age = "age" if "age" in ages else next(iter(ages), "")
    for name in (f"sex {age}", "year", age, "sex"):
        names = name.split()
        if names and all(n in opened.role.dimensions and n not in known for n in names):
            values = across(opened, header, name, taken)
            details = [value for value in values if set(value.labels.values()) != {"total"}]
            if len(names) > 1 and all(value.labels[age] == "total" for value in values):
                continue
            if name == "sex":
                details = [value for value in details if not is_other_sex(value.heading)]
            if len(details) > (name != "year"):
                return values
    return []


def _labels(opened: OpenedFile, heading: str, names: list[str]) -> dict[str, str] | None:
    if len(names) == 1:
        label = _label(opened, heading, names[0])
        return {names[0]: label} if label else None
    if all(_is_labelled(opened, heading, name) for name in names):
        return dict.fromkeys(names, heading)
    other = next((name for name in names if name != "sex"), "")
    if is_total(heading):
        return dict.fromkeys(names, "total")
    pattern = rf"(?i)(?<![a-z])({SEX_WORDS})(?![a-z])"
    if found := re.search(pattern, heading):
        rest = (heading[: found.start()] + heading[found.end() :]).strip(" _:,.!-/") or "total"
        if label := _label(opened, rest, other):
            return {"sex": found[1], other: label}
    for sex, rest in (re.split("[ _]", f"{heading} ", maxsplit=1), heading.rpartition(" ")[::-2]):
        if is_other_sex(sex) and len(sex) > 1 and (label := _label(opened, rest.strip(), other)):
            return {"sex": sex, other: label}
    return None


def _label(opened: OpenedFile, heading: str, name: str) -> str | None:
    parsers: dict[str, Callable[[str], object]] = {"sex": parse_sex, "year": parse_year}
    parse = parse_age if name.startswith("age") else parsers.get(name)
    if not parse or _is_labelled(opened, heading, name):
        return heading
    if name == "sex" and is_other_sex(heading) and len(heading) > 1:
        return heading
    if is_total(heading) or (name != "sex" and fold(heading).startswith("total ")):
        return "total"
    # pop_2010 is a year's population; deaths_2010 is not, unless the study says what is across.
    words = (
        "[a-z]+"
        if opened.source.across
        else "|".join([*SYNONYMS.get(opened.role.measure, []), "x"])
    )
    bare = re.sub(rf"(?i)^(?:{words})(?:[ _.]+|(?=\d))", "", tidy(heading))
    for text in (heading, bare, re.sub(rf"(?i)[ _.]+(?:{words})$", "", tidy(heading))):
        try:
            parse(text)
        except ValueError:
            continue
        return text
    return None


def _is_labelled(opened: OpenedFile, heading: str, name: str) -> bool:
    labels = opened.source.labels
    return heading in (labels.get(name) or labels.get("age" if name in AGE_MEANINGS else name, {}))
