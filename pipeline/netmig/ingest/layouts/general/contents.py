"""What a table says that it counts, and the days that its figures are of."""

import re
from collections.abc import Callable, Collection, Sequence

from netmig.errors import Advice, listing
from netmig.ingest.layouts.general.labels import (
    DIRECTIONS,
    MEASURES,
    YEAR_SPAN,
    is_no_count,
    measure_of,
    measures_in,
    parses,
)
from netmig.ingest.layouts.layout import Layout, OpenedFile
from netmig.ingest.parse.dates import day_named, parse_part_of_year, parse_year, years_named
from netmig.ingest.parse.text import fold
from netmig.ingest.parse.words import any_word_for

# The functions of a life table, the most useful first.
LIFE_TABLE = ("Lx", "qx", "survival_rate", "mx")
SCALED = re.compile(r"\( ?'?(1[, .]?)?000s? ?\)|\bx ?1 ?000\b|\b1 ?000 (persons|personer)\b", re.I)

Conversion = Callable[[str], str]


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


def subject_of(title: str) -> str:
    """What a title says is counted, in bare letters."""
    return any_word_for("by").split(fold(title))[0]


def check_subject(
    opened: OpenedFile, layout: Layout, titles: Sequence[str], chosen: Sequence[str], sure: bool
) -> None:
    """Refuses a table of something else, of rates, or in thousands.

    `chosen` are the labels that say what the figures are. If they are `sure`, no title overrules.
    """
    role = opened.role
    if not role.additive or role.measure == "weight":
        return
    subjects = [subject_of(title) for title in titles]
    subject = next((s for s in subjects if measures_in(s)), "")
    named_column = sure
    # The contents are surer than the title, which may cover several of them.
    for text in () if sure else (" ".join(map(fold, chosen)), subject):
        named = measures_in(text)
        named = named or set(map(measure_of, chosen)) - {"", "count"}
        flows = named & {*DIRECTIONS} if role.measure == "net_immigration" else set()
        given = layout.dimensions | opened.source.constants.keys()
        if len(flows) == 1 and role.measure not in named and "direction" not in given:
            layout.constants["direction"] = min(flows)
        if named and not flows:
            opened.expect(listing(sorted(named)).replace("_", " "), list(named))
        if named:
            sure = True
            break
    layout.says = role.measure if sure else ""
    if "unit" not in opened.source.model_fields_set:
        _check_unit(opened, layout, titles, chosen, named_column)


def _check_unit(
    opened: OpenedFile, layout: Layout, titles: Sequence[str], chosen: Sequence[str], sure: bool
) -> None:
    line = layout.header.line
    units = [title for title in titles[1:] if len(title.split()) < 5]
    said = [*chosen, *units]
    sure = sure or any(measure_of(text.rpartition(":")[2]) for text in said)
    said += [] if sure else map(subject_of, titles[:1])
    if found := next(filter(is_no_count, chosen if sure else said), None):
        raise opened.refusal(
            f"its figures are not counts, since it says '{found}'. Export the numbers of people.",
            line,
            [Advice({"unit": 1}, "these are people")],
        )
    for text in (*chosen, *titles):
        for word, unit in (("millions", 1_000_000), ("thousands", 1000)):
            scale = any_word_for(word).search(fold(text)) or (unit == 1000 and SCALED.search(text))
            if scale:
                options = [Advice({"unit": unit}, f"the figures are {word}")]
                options.append(Advice({"unit": 1}, "they are people"))
                raise opened.refusal(f"it says '{scale[0]}'.", line, options, ask=True)


def times(
    opened: OpenedFile,
    layout: Layout,
    texts: Collection[str],
    said: Sequence[str],
    remarks: Sequence[str] | None,
) -> dict[str, Conversion]:
    """How labels of time give the year, the date, or the start and end.

    `remarks` are the notes of an office's export, and None for any other table.
    """
    parts = any(parses(parse_part_of_year, text) for text in texts)
    spans = [found for text in texts if (found := YEAR_SPAN.fullmatch(text))]
    if opened.role.measure == "Lx":
        return {"year": _middle_year}
    if opened.role.events:
        if parts:
            return {"start": _day_of_part(0), "end": _day_of_part(1)}
        if any(_last_year(span) - int(span[1]) > 1 for span in spans):
            return {"start": _day_of_span(0), "end": _day_of_span(1)}
        if remarks is not None and not spans:
            layout.year_ends = layout.year_ends or "12-31"
        return {"year": str}
    if parts:
        last = bool(re.search(r"\b(end|last day|slut\w*|utgangen)\b", fold(" ".join(said))))
        layout.notes.append(f"the counts are of each period's {'last' if last else 'first'} day.")
        return {"date": _day_of_part(last)}
    if not any(parses(parse_year, text) for text in texts):
        return {"date": str}
    # A day with another year beside it is that of an update, and not of the counts.
    years = {year for text in texts for year in years_named(text)}
    days = (day_named(text) for text in said if set(years_named(text)) <= years)
    yearly = (day_named(note) for note in remarks or () if not re.search(r"\d{4}", note))
    day = next(filter(None, days), None) or ("12-31" if "12-31" in yearly else None)
    if day and not opened.source.year_ends:
        return {"date": lambda t: f"{parse_year(t)}-{day}" if parses(parse_year, t) else t}
    census = opened.census
    unsaid = not (opened.source.year or opened.source.year_ends or layout.counted_on)
    if remarks is not None and (census.month, census.day) == (1, 1) and unsaid:
        layout.warnings.append(
            f"does not say on which day it counts, so {census.year} is taken for {census}. If it "
            f"counts on 31 December, as Sweden and Finland do, set year = {census.year - 1}; "
            f"if not, year = {census.year}."
        )
    return {"year": str}


def _last_year(span: re.Match[str]) -> int:
    first = int(span[1])
    return int(span[2]) if len(span[2]) == 4 else first + (int(span[2]) - first) % 100


def _middle_year(text: str) -> str:
    """A life table of several years stands for the one in their middle."""
    span = YEAR_SPAN.fullmatch(text)
    return str((int(span[1]) + _last_year(span)) // 2) if span else text


def _day_of_part(end: int) -> Conversion:
    return lambda t: str(parse_part_of_year(t)[end]) if parses(parse_part_of_year, t) else t


def _day_of_span(end: int) -> Conversion:
    def day(text: str) -> str:
        span = YEAR_SPAN.fullmatch(text)
        if not span and not parses(parse_year, text):
            return text
        year = (int(span[1]), _last_year(span))[end] if span else parse_year(text)
        return f"{year}-{('01-01', '12-31')[end]}"

    return day
