"""Which columns of figures an input takes, by what their headings say."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator

from netmig.errors import Advice, listing, suggestion
from netmig.ingest.layouts.general.axes import Axis, Label
from netmig.ingest.layouts.general.block import Block
from netmig.ingest.layouts.general.contents import wanted_measures
from netmig.ingest.layouts.general.headings import Column, split_categories
from netmig.ingest.layouts.general.labels import (
    DIRECTIONS,
    KINDS,
    MEASURES,
    is_code,
    is_no_count,
    is_sex,
    mentions,
    parses,
)
from netmig.ingest.layouts.general.measures import take_measures
from netmig.ingest.layouts.general.numbers import whole_number
from netmig.ingest.layouts.layout import OpenedFile
from netmig.ingest.parse.ages import finest, parse_age
from netmig.ingest.parse.headings import SYNONYMS
from netmig.ingest.parse.text import fold, is_total


def choose_columns(
    opened: OpenedFile, block: Block, columns: list[Column], placed: bool
) -> list[Column]:
    """The columns that hold the input. Unless the rows are `placed`, its areas may be across."""
    take_measures(opened, block, columns, placed)
    for column in columns:
        _take_labelled_age(opened, column)
    found = {column.measure for column in columns}
    wanted = wanted_measures(opened, found)
    if opened.role.measure == "Lx" and "LX" in found and "Lx" not in found:
        number = next(column.number + 1 for column in columns if column.measure == "LX")
        raise opened.refusal(
            "'LX' could be Lx (person-years) or lx (survivors), which differ only in case.",
            block.header.line,
            [Advice({"columns": {"Lx": number}}, "it is person-years")],
        )
    kept = [column for column in columns if column.measure in (*wanted, "")]
    if not wanted and found & {*MEASURES} and not any(column.told for column in kept):
        kept = []
    if wanted and placed:
        kept = [c for c in kept if c.measure or (opened.role.additive and not _own_rest(c))]
    if placed and opened.role.additive:
        kept = _without_other_topics(opened, _best_named(opened, kept))
    for kind in KINDS:
        kept = _sharing(opened, block, kept, kind)
    filled = [c for c in kept if c.told or c.measure or any(r.at(c.number) for r in block.rows)]
    return filled or kept


def _take_labelled_age(opened: OpenedFile, column: Column) -> None:
    """Makes a word such as 'adults' the column's age, if the study's `labels` say what it means."""
    for level, rest in enumerate(column.rests):
        if "age" not in column.told and rest in opened.source.labels.get("age", {}):
            column.told["age"], column.rests[level] = rest, ""


def _own_rest(column: Column) -> str:
    """What the lowest of a column's headings says that was not understood."""
    lowest = column.heading.rpartition(" / ")[2]
    rest = next((rest for rest in reversed(column.rests) if rest), "")
    words = set(fold(rest).split())
    return rest if words and words <= set(fold(lowest).split()) and not _is_whole(rest) else ""


def _best_named(opened: OpenedFile, columns: list[Column]) -> list[Column]:
    """Of unlabelled columns such as 'Live births' and 'Total', the one with the input's name."""
    plain = {c.number: fold(c.heading).replace(" ", "") for c in columns if not c.told}
    best = next((name for name in SYNONYMS[opened.role.measure] if name in plain.values()), None)
    if not best or any(column.measure in DIRECTIONS for column in columns):
        return columns
    return [column for column in columns if plain.get(column.number, best) == best]


def _without_other_topics(opened: OpenedFile, columns: list[Column]) -> list[Column]:
    """Beside everyone's ages, such columns as 'Pupils 5-14' count only some of the same people."""
    ages = defaultdict(set)
    for column in (column for column in columns if "age" in column.told):
        ages[_own_rest(column)].add(column.told["age"])
    partial = {rest for rest in ages if not _is_complete(opened, "age", ages[rest])}
    if "" not in ages or "" in partial:
        return columns
    return [column for column in columns if _own_rest(column) not in partial]


def _is_whole(rest: str) -> bool:
    """Whether what is left of a heading leaves nobody out, as in 'Total Total'."""
    named = mentions(rest, "total") and mentions(rest, "sex", "age") and not re.search(r"\d", rest)
    return is_total(fold(rest).removeprefix("sub")) or all(map(is_total, rest.split())) or named


def _sharing(opened: OpenedFile, block: Block, columns: list[Column], kind: str) -> list[Column]:
    """Where only some columns have a sex, age or time, the others are its totals or are unread."""
    having = [column for column in columns if kind in column.told]
    if not having:
        return columns
    known = {rest for column in having for rest in column.rests}
    totals = [
        column
        for column in columns
        if kind not in column.told
        and column.heading
        and all(rest in known or _is_whole(rest) for rest in column.rests)
    ]
    # Blocks that are not read may each have a total under the same heading.
    firsts = {one.heading: one for one in reversed(totals)}
    totals = [one for one in totals if one.told or one.measure or one is firsts[one.heading]]
    meanings = opened.source.labels.get(kind, {})
    labels = {meanings.get(column.told[kind], column.told[kind]) for column in having}
    named = any(column.measure for column in totals)
    odd = len(having) + len(totals) < len(columns)
    if totals and (named or (odd and kind == "age")) and not _is_complete(opened, kind, labels):
        return totals
    if kind == "time" and not opened.role.events:
        return having
    unknown = [c for c in columns if kind not in c.told and c not in totals and _own_rest(c)]
    if kind == "sex" and len(labels) == 1 and _are_as_large(block, having, unknown):
        # Beside one sex alone, a word that is not known is asked about as the other.
        for column in unknown:
            column.told[kind], column.rests = _own_rest(column), [*having[0].rests]
    for column in totals:
        column.told[kind] = "total"
    return [column for column in columns if kind in column.told]


def _are_as_large(block: Block, some: list[Column], others: list[Column]) -> bool:
    """Whether there are as many of two kinds of column, with about as many people."""
    one, other = (
        sum(whole_number(row.at(column.number)) for column in own for row in block.rows[:100])
        for own in (some, others)
    )
    return len(some) == len(others) and 0.8 * one < other < 1.25 * one


def _is_complete(opened: OpenedFile, kind: str, labels: Collection[str]) -> bool:
    """Whether labels account for everyone, so that their columns can be read for their total's."""
    if kind != "age":
        return kind == "sex" and len({fold(label) for label in labels if is_sex(label)}) > 1
    ages = [age for label in labels if parses(parse_age, label) and (age := parse_age(label))]
    ages = [age for age in ages if age.start >= 0]
    if not ages or opened.role.measure == "births":
        return len(ages) > 2
    try:
        grid = finest(ages)
    except ValueError:
        return len(ages) > 8
    return len(ages) > 8 or (grid[0].start == 0 and grid[-1].is_open)


def told_axes(columns: list[Column]) -> Iterator[Axis]:
    """The times, sexes and ages above the figures."""
    for kind in (kind for kind in KINDS if columns and kind in columns[0].told):
        across = {column.number: Label("", column.told[kind]) for column in columns}
        line = max(column.lines.get(kind, 0) for column in columns)
        labels = list(dict.fromkeys(across.values()))
        yield Axis("", f"row {line}", labels, across=across, kind=kind, dimension=kind)


def other_axes(block: Block, columns: list[Column]) -> list[Axis]:
    """An axis for each header row whose rests tell columns apart, or that a heading names."""
    # Beside a single thing counted, a column that names none differs only by its rest.
    several = len({column.measure for column in columns} - {""}) > 1

    def count(*levels: int) -> int:
        rests = ([c.measure * several, *(c.rests[n] for n in levels)] for c in columns)
        return len({(*c.told.items(), *own) for c, own in zip(columns, rests, strict=True)})

    def labels(level: int) -> list[str]:
        return [column.rests[level] for column in columns]

    named = [(block.heading_of_level(n), f"row {row.line}") for n, row in enumerate(block.stack)]
    for level, row in enumerate(block.stack):
        if split := split_categories(labels(level)):
            named.append(("", f"the category in row {row.line}"))
            for column in columns:
                category, column.rests[level] = split[column.rests[level]]
                column.rests.append(category)
    levels: list[int] = []
    axes: list[Axis] = []
    every = range(len(columns[0].rests))
    for level in sorted(every, key=lambda level: -len("".join(labels(level)))):
        heading, unheaded = named[level]
        if count(*levels, level) == count(*levels) and not (heading and all(labels(level))):
            continue
        levels.append(level)
        codes = [block.codes.get((level, column.number), "") for column in columns]
        for other in (other for other in every if other != level):
            pairs = set(zip(labels(other), labels(level), strict=True))
            paired = len(pairs) == len(set(labels(other))) == len(set(labels(level))) > 1
            if paired and 2 * sum(is_code(code) for code, _ in pairs) > len(pairs):
                codes = labels(other)
        across = {
            column.number: Label(code, "total" if _is_whole(text) and text else text)
            for column, code, text in zip(columns, codes, labels(level), strict=True)
        }
        name = heading or unheaded
        axes.append(Axis(heading, name, list(dict.fromkeys(across.values())), across=across))
    return axes


def no_figures(opened: OpenedFile, block: Block, lacking: list[str], told: set[int]) -> Exception:
    """The error for a table in which no column is the input's, or its areas.

    Columns that are `told` to be sexes, ages or times are not offered as anything else.
    """
    headings = list(filter(None, block.headings))
    name = lacking[0]
    cause = f"no column for {' or '.join(lacking)} among {listing(headings, 12)}."
    counts = [n for n in block.figures if not is_no_count(block.headings[n])] or block.figures
    cause += suggestion(name, [heading for heading in headings if not is_no_count(heading)])
    columns = counts if name == opened.role.measure else sorted({*block.labels} - told)
    options = [
        Advice({"columns": {name: block.headings[n] or n + 1}}, f"that is the {name}")
        for n in columns[:4]
        if n not in block.added and name != "Lx"
    ]
    if name == "Lx":
        cause += " qx, mx or survival_rate will also do; lx, the survivors, will not."
        cause += ' Rename one, or say which it is with columns = { Lx = "..." }.'
    elif name == opened.role.measure and opened.source.across:
        across = " and ".join(" ".join(opened.source.across).split())
        cause += f" No heading shows the {across}: say what each means with labels."
        options = []
    elif name == "area":
        # An input's only file must give the same name as the other inputs' files do.
        own = opened.table.name.rpartition("/")[2].partition(".")[0]
        place = own if opened.request.files[1:] else "study area"
        options.append(Advice({"constants": {"area": place}}, "it is all of one area"))
    return opened.refusal(cause, block.header.line, options)
