"""What a table says that it counts, and in which unit."""

import re
from collections.abc import Collection, Sequence
from pathlib import PurePath

from netmig.errors import Advice, listing
from netmig.ingest.layouts.general.headings import Column
from netmig.ingest.layouts.general.labels import (
    DIRECTIONS,
    MEASURES,
    is_no_count,
    life_function,
    measure_of,
    measures_in,
    words_of,
)
from netmig.ingest.layouts.general.units import take_unit
from netmig.ingest.layouts.layout import Layout, OpenedFile
from netmig.ingest.parse.text import fold
from netmig.ingest.parse.words import any_word_for

# The functions of a life table, the most useful first.
LIFE_TABLE = ("Lx", "qx", "survival_rate", "mx")


def wanted_measures(opened: OpenedFile, found: Collection[str]) -> list[str]:
    """Which of the things that a table counts the input takes."""
    own = opened.role.measure
    if own == "Lx":
        best = next((name for name in LIFE_TABLE if name in found), None)
        return [best, "lx"] if best == "Lx" else [best] if best else []
    flows = [name for name in DIRECTIONS if name in found and own == "net_immigration"]
    if own in found or flows:
        return [own] if own in found else flows
    return ["count"] if "count" in found and not set(found) & {*MEASURES} else []


def add_measures(opened: OpenedFile, layout: Layout, columns: Sequence[Column]) -> None:
    """Labels the columns of a life table by their functions, and of migrants by their direction."""
    measures = {column.number: column.measure for column in columns}
    several, is_life_table = len({*measures.values()}) > 1, opened.role.measure == "Lx"
    for values in layout.values if columns else ():
        measure = measures[values.column]
        if measure in DIRECTIONS and several:
            values.labels["direction"] = measure
        elif measure == "departures" and "direction" not in opened.source.constants:
            layout.constants["direction"] = measure
        elif is_life_table and measure not in ("", "count"):
            values.labels["measure"] = measure
        elif is_life_table and not several and (titled := _titled_function(opened, layout.titles)):
            layout.constants["measure"] = titled
            layout.notes.append(f"by its name or title, its figures are {titled}.")


def _titled_function(opened: OpenedFile, titles: Sequence[str]) -> str:
    """The one function of a life table that a file's name or titles mention, as in mxF.txt."""
    text = " ".join([PurePath(opened.table.name).name, *titles])
    found = {life_function(word) for word in re.findall("[a-zL]+", text)} - {"", "lx"}
    found |= {"mx"} if re.search(r"(death|mortality) rates", words_of(" ".join(titles))) else set()
    return found.pop() if len(found) == 1 else ""


def _subject_of(title: str) -> str:
    """What a title says is counted, in bare letters."""
    return any_word_for("by").split(fold(title))[0]


def check_subject(opened: OpenedFile, layout: Layout, chosen: Sequence[str], sure: bool) -> bool:
    """Whether a table says what it counts. Refuses other things and rates.

    `chosen` are the labels that say what the figures are. If they are `sure`, no title overrules.
    """
    role = opened.role
    if not role.additive or role.measure == "weight":
        return False
    is_named = sure or _is_named(opened, layout, chosen)
    if "unit" not in opened.source.model_fields_set:
        _check_unit(opened, layout, chosen, sure)
    return is_named


def _is_named(opened: OpenedFile, layout: Layout, chosen: Sequence[str]) -> bool:
    """Whether the labels or the title say what is counted. Refuses it if the input is not that."""
    # The labels are surer than the title, which may cover several things.
    named = measures_in(" ".join(map(fold, chosen))) or {*map(measure_of, chosen)} - {"", "count"}
    titled = (measures_in(_subject_of(title)) for title in layout.titles)
    named, own = named or next(filter(None, titled), set()), opened.role.measure
    flows = named & {*DIRECTIONS} if own == "net_immigration" else set()
    given = layout.dimensions | opened.source.constants.keys()
    if len(flows) == 1 and own not in named and "direction" not in given:
        layout.constants["direction"] = min(flows)
    if named and not flows:
        opened.expect(listing(sorted(named)).replace("_", " "), list(named))
    return bool(named)


def _check_unit(opened: OpenedFile, layout: Layout, chosen: Sequence[str], sure: bool) -> None:
    line, titles = layout.header.line, layout.titles
    units = [title for title in titles[1:] if len(title.split()) < 5]
    said = [*chosen, *units]
    sure = sure or any(measure_of(text.rpartition(":")[2]) for text in said)
    said += [] if sure else map(_subject_of, titles[:1])
    if found := next(filter(is_no_count, chosen if sure else said), None):
        raise opened.refusal(
            f"its figures are not counts, since it says '{found}'. Export the numbers of people.",
            line,
            [Advice({"unit": 1}, "these are people")],
        )
    take_unit(opened, layout, [*chosen, *titles])
