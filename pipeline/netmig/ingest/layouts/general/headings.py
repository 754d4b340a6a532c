"""The labels above each column, from stacked header rows and from headings that join several."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from netmig.ingest.files.encodings import UNSPACED
from netmig.ingest.files.table import Row
from netmig.ingest.layouts.general.axes import run_like_ages
from netmig.ingest.layouts.general.block import Block
from netmig.ingest.layouts.general.labels import (
    KINDS,
    MEASURES,
    heading_means,
    in_one_language,
    initials_among,
    is_age,
    is_heading,
    is_serial,
    is_time,
    kind_of,
    remembered,
)
from netmig.ingest.parse.dates import day_named, from_serial
from netmig.ingest.parse.sexes import SEXES, is_other_sex
from netmig.ingest.parse.text import ALL, fold, is_total, is_unknown, tidy
from netmig.ingest.parse.words import words_as_spelt, words_for

# Words, numbers and signs. A capital begins a word, and so does each Chinese character.
TOKEN = re.compile(
    rf"{UNSPACED.pattern}|[A-Z]+(?![^\W\dA-Z_])|[^\W\d_](?:(?!{UNSPACED.pattern})[^\W\dA-Z_])*|\d+|\S"
)
# A sex and what is counted, as in 'malepopulation' or 'popfemale'.
RUN_TOGETHER = re.compile(r"(\w{3,}?)(?:pop|population|births|deaths)|pop(?:ulation)?(\w{3,})")
MOST_TOKENS = 30
SEPARATORS = " _:;,.!/|()（）[]【】"
# Stands where a label was taken out of a heading.
CUT = "\n"
# What follows the year in '2010_E06000001' or 'December 2010, 5-9' is no qualifier and no day.
OVERRUN = re.compile(r"[\W_][A-Z]$|\d{4}[,;_ |]+\d\d?\W*$")


@dataclass
class Column:
    """A column of figures, the labels that were told above it, and the rest of each header row."""

    number: int
    heading: str
    told: dict[str, str] = field(default_factory=dict)
    rests: list[str] = field(default_factory=list)
    # The header row that gave each label.
    lines: dict[str, int] = field(default_factory=dict)
    measure: str = ""


def read_headings(block: Block, kinds: Collection[str]) -> list[Column]:
    """The columns of figures, with their labels of these kinds."""
    levels = header_levels(block)
    columns = []
    for place, number in enumerate(block.figures):
        above = dict.fromkeys(level[place] for level in levels)
        columns.append(Column(number, " / ".join(filter(None, above))))
    for row, texts in reversed(list(zip(block.stack, levels, strict=True))):
        # A lower row is the finer, as with ages under 'Working age, 15-64'.
        lacking = [k for k in kinds if any(k not in c.told for c in columns)]
        split = split_headings(texts, lacking)
        for column, text in zip(columns, texts, strict=True):
            told, rest = split[text]
            for kind in told.keys() - column.told.keys():
                column.told[kind], column.lines[kind] = told[kind], row.line
            column.rests.insert(0, rest)
    return columns


def header_levels(block: Block) -> list[list[str]]:
    """For each header row, the label above each column of figures."""
    upper = [_over_figures(block, row) for row in block.stack[:-1]]
    levels = [[block.stack[-1].at(column) for column in block.figures]]
    for place in reversed(range(len(upper))):
        spans = _spans_of_repeats(levels)
        labels = _one_for_each(block, block.stack[place].cells, spans)
        if not labels:
            labels, current = [], ""
            for n, cell in enumerate(upper[place]):
                # A heading reaches to the right until a higher one changes.
                higher = any(row[n] and n and row[n] != row[n - 1] for row in upper[:place])
                current = cell or ("" if higher else current)
                labels.append(current)
        levels.insert(0, labels)
    return levels


def _over_figures(block: Block, row: Row) -> list[str]:
    """The cell of an upper row at each column of figures, or over the flags just before it."""
    cells = [row.at(column) for column in block.figures]
    for place, (before, column) in enumerate(pairwise(block.figures), 1):
        between = [cell for cell in row.cells[before + 1 : column] if cell and not is_heading(cell)]
        cells[place] = cells[place] or "".join(between[-1:])
    return cells


def _spans_of_repeats(levels: list[list[str]]) -> list[list[int]]:
    """The places of the columns, cut wherever the lower labels start again."""
    spans: list[list[int]] = [[]]
    seen: set[tuple[str, ...]] = set()
    for place, labels in enumerate(zip(*levels, strict=True)):
        if labels in seen:
            spans.append([])
            seen = set()
        spans[-1].append(place)
        seen.add(labels)
    return spans


def _one_for_each(block: Block, cells: list[str], spans: list[list[int]]) -> list[str]:
    """The labels of a row that has one over each span, at its left, its middle or its own stub."""
    if len(spans) < 2:
        return []
    ends = [block.figures[span[-1]] + 1 for span in spans]
    for starts in ([block.figures[span[0]] for span in spans], [0, *ends[:-1]]):
        found = [set(filter(None, cells[a:b])) for a, b in zip(starts, ends, strict=True)]
        if all(len(texts) == 1 for texts in found):
            return [min(texts) for texts, span in zip(found, spans, strict=True) for _ in span]
    return []


def split_headings(
    texts: Sequence[str], kinds: Collection[str], sure: bool = False
) -> dict[str, tuple[dict[str, str], str]]:
    """For each heading of one row, such as 'Males 0-4 2010', its labels and the rest."""
    rests = {text: tidy(in_one_language(text)) for text in texts}
    told: dict[str, dict[str, str]] = {text: {} for text in rests}
    for kind in (kind for kind in KINDS if kind in kinds):
        found = FINDERS[kind](rests)
        if sure and kind == "age":
            found = _find(rests, is_age)
        found |= _totals_beside(found, rests)
        dashed = all(re.search(rf"-\s*{CUT}", rest) for _, rest in found.values())
        for text, (label, rest) in found.items():
            told[text][kind] = label
            # After an age, a dash leaves it open, unless every heading has one there.
            rests[text] = re.sub(rf"-\s*{CUT}", CUT, rest) if dashed else rest
    present = {kind for labels in told.values() for kind in labels}
    split = {}
    for text, rest in rests.items():
        rest = _joined(rest)
        if "age" in present - told[text].keys() and is_unknown(rest):
            told[text]["age"], rest = rest, ""
        elif "sex" in present - told[text].keys() and len(rest) > 1 and is_other_sex(rest):
            told[text]["sex"], rest = rest, ""
        split[text] = told[text], "" if heading_means(rest) in (*KINDS, "area") else rest
    return split


def split_categories(texts: Sequence[str]) -> dict[str, tuple[str, str]]:
    """The category and rest of each heading, if all are such as 'Urban, Ash' or 'Births, Ash'."""
    rests = {text: text for text in texts}
    found = _find(rests, lambda run: fold(run) in words_for("no_place"))
    found |= _totals_beside(found, rests)
    if len(found) < len(rests):
        found = _find(rests, lambda run: fold(run) in words_for(*MEASURES))
        # Whatever stands where a measure does, before several of the same names, is one too.
        several = len({rest for _, rest in found.values()}) > 1
        found = found | _beside(found, rests, bool) if several else {}
        found = found if len({fold(label) for label, _ in found.values()}) > 1 else {}
    split = {text: (label, _joined(rest)) for text, (label, rest) in found.items()}
    return split if len(split) == len(rests) and all(rest for _, rest in split.values()) else {}


def _joined(rest: str) -> str:
    """What is left of a heading, without the signs that set off the labels taken from it."""
    parts = re.split(rf"[-–\s_:;,!/|(（\[【]*{CUT}[-–\s_:;,.!/|)）\]】]*", rest)
    text = " ".join(filter(None, parts))
    return re.sub(r"^[(（\[]([^()]*)[)）\]]$", r"\1", text) if CUT in rest else rest


@remembered
def speaks(heading: str) -> bool:
    """Whether a heading is wholly made of what labels figures: sexes, ages, times and measures."""
    if kind_of(heading) or is_serial(heading):
        return True
    told, rest = split_headings([heading], KINDS)[heading]
    return bool(told) and (not rest or bool(kind_of(rest)))


def names_an_age(heading: str) -> bool:
    """Whether some of a heading's words are an age, as in 'Ash, under 1 year'."""
    runs = () if day_named(heading) else _spans(tidy(heading))
    return any(is_age(run) and not run.isdecimal() for run, _ in runs)


Found = dict[str, tuple[str, str]]


def _spans(text: str) -> Iterator[tuple[str, str]]:
    """Each run of a heading's words, the longest first, with the heading less that run."""
    tokens = [found.span() for found in TOKEN.finditer(text)]
    if len(tokens) > MOST_TOKENS:
        return
    for size in range(len(tokens), 0, -1):
        for (start, _), (_, end) in zip(tokens, tokens[size - 1 :], strict=False):
            run = text[start:end]
            edged = run[0] in SEPARATORS or run[-1] in "_:;,!/|(（"
            # In '01_5-9', the 5 belongs to what follows it, and not to the code.
            continues = re.match(r".?[-–]\d|.\+", text[end - 1 :])
            edged = edged or bool(continues and re.search(r"\d_\d", run))
            if CUT not in run and not edged and run.count("(") == run.count(")"):
                yield run, f"{text[:start]}{CUT}{text[end:]}"


def _find(rests: dict[str, str], fits: Callable[[str], bool]) -> Found:
    found = {t: next((s for s in _spans(rest) if fits(s[0])), None) for t, rest in rests.items()}
    return {text: span for text, span in found.items() if span}


def _totals_beside(found: Found, rests: dict[str, str]) -> Found:
    """The headings that have a total where the others have a label, as 'North, total' has."""
    return {text: ("total", rest) for text, (_, rest) in _beside(found, rests, is_total).items()}


def _beside(found: Found, rests: dict[str, str], fits: Callable[[str], bool]) -> Found:
    """The other headings, where they are the rest of one that was found and a label that fits."""
    known = {fold(rest) for _, rest in found.values()} - {""}
    others = {}
    for text in rests.keys() - found.keys() if known else ():
        for run, rest in _spans(rests[text]):
            if fold(rest) in known and fits(run):
                others[text] = run, rest
    return others


def _times(rests: dict[str, str]) -> Found:
    if all(is_serial(text) for text in rests.values() if text):
        return {text: (str(from_serial(rest)), CUT) for text, rest in rests.items() if rest}
    whole = set(rests.values())

    def fits(run: str) -> bool:
        # The initial in 'M 1 de janeiro de 2010' is a sex.
        overruns = re.match(r"[A-Z][\W_]", run) or (run not in whole and OVERRUN.search(run))
        return not overruns and is_time(run)

    found = _find(rests, fits)
    # Four digits may as well be the codes of areas.
    coded = any(re.match(r"\d{4}\b", rest) for text, rest in rests.items() if text not in found)
    return {} if coded else found


def _sexes(rests: dict[str, str]) -> Found:
    letters = {fold(token) for rest in rests.values() for token in TOKEN.findall(rest)}
    words = SEXES | initials_among(letters)
    # Beside M and F, P is for persons.
    words |= {"p": ALL} if {"m", "f"} <= letters else {}

    def meaning(run: str) -> str | None:
        if run.casefold() in words_as_spelt("female"):
            return "female"
        joined = RUN_TOGETHER.fullmatch(fold(run))
        return words.get(joined[1] or joined[2] if joined else fold(run))

    # In 'Male persons' the sex is male, but in 'Men and women' it is both.
    found = _find(rests, lambda run: bool(meaning(run)))
    others = _find({t: rest for t, (_, rest) in found.items()}, lambda run: bool(meaning(run)))
    found |= {t: span for t, span in others.items() if meaning(found[t][0]) == ALL}
    sexes = {text: meaning(run) or ALL for text, (run, _) in found.items()}
    if not {"male", "female"} & set(sexes.values()):
        return {}
    initials = all(len(run) == 1 and run.isascii() for run, _ in found.values())
    if initials and 3 * len(found) < len(rests):
        return {}
    labelled = {text: (sexes[text], rest) for text, (_, rest) in found.items()}
    labelled |= {t: found[t] for t in found if SEXES.get(fold(found[t][0])) == sexes[t]}
    return labelled if _is_crossed(found, rests) else {}


def _ages(rests: dict[str, str]) -> Found:
    # The day of a count, as in 'Population 31 Dec', is no age.
    undated = {}
    for text, rest in rests.items():
        days = [span for span in _spans(rest) if day_named(span[0])] if day_named(rest) else []
        undated[text] = days[-1][1] if days and not is_age(rest) else rest
    # In '01 5-9' and '5, 01 Ash', one number is a code, and is no part of the age.
    found = _find(undated, lambda run: is_age(run) and not re.search(r"\d +\d|[,;] *\d", run))
    # A bare number may be part of a code, as in 'XA11 North, total'.
    worded = {fold(rest) for label, rest in found.values() if not label.isdecimal()}
    for text, (label, rest) in [*found.items()] if worded else ():
        if label.isdecimal() and fold(rest) not in worded:
            del found[text]
            others = (s for s in _spans(undated[text]) if fold(s[1]) in worded and is_age(s[0]))
            if span := next(others, None):
                found[text] = span
    labels = [label for label, _ in found.values()]
    return found if run_like_ages(labels) and _is_crossed(found, rests) else {}


def _is_crossed(found: Found, rests: dict[str, str]) -> bool:
    """Whether labels are a dimension of their own, and not words within names: 'Isle of Man'."""
    beside = defaultdict(set)
    for label, rest in found.values():
        beside[fold(rest)].add(fold(label))
    if any(not rest or is_total(rest) or kind_of(rest) or len(beside[rest]) > 1 for rest in beside):
        return True
    return len(found) == len(rests) > 1 and len({fold(label) for label, _ in found.values()}) == 1


FINDERS = {"time": _times, "sex": _sexes, "age": _ages}
