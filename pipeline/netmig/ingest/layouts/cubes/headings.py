"""The dimensions across a table, from stacked header rows or from headings that join several."""

import re
from collections.abc import Callable, Collection, Sequence
from itertools import takewhile

from netmig.ingest.files.table import Row
from netmig.ingest.layouts.cubes.axes import Axis, Label, is_time, parses, tell
from netmig.ingest.parse.sexes import SEXES, parse_sex
from netmig.ingest.parse.text import ALL, fold

Words = dict[int, list[str]]


def are_paired(pairs: Collection[tuple[str, str]]) -> bool:
    """Whether the first of these neighbours are the codes of the second."""
    codes, texts = ({pair[n] for pair in pairs} for n in (0, 1))
    if len(codes) != len(pairs):
        return False
    # In a cross-table, no dimension settles the label of another that has several.
    if len(pairs) > 1:
        return len(texts) > len(codes) / 2
    ((code, text),) = pairs
    if code == text or text.startswith(f"{code} ") or (is_time(code) and is_time(text)):
        return True
    sex = len(code) > 1 and parses(parse_sex, code) and not parses(parse_sex, text)
    coded = re.fullmatch(r"[A-Z\d][A-Z\d_+-]*|tot", code)
    return bool(coded) and not (sex or is_time(code) or is_time(text))


def stacked_axes(stack: Sequence[Row], columns: Sequence[int]) -> list[Axis]:
    """A dimension for each header row, or for each two where one has the other's codes."""
    levels = []
    for row in stack:
        current = ""
        levels.append([current := row.at(column) or current for column in columns])
    axes = []
    while levels:
        codes, texts = [""] * len(columns), levels.pop(0)
        if levels and are_paired(set(zip(texts, levels[0], strict=True))):
            codes, texts = texts, levels.pop(0)
        axes.append(_axis(dict(zip(columns, map(Label, codes, texts), strict=True))))
    return axes


def joined_axes(header: Row, columns: Sequence[int]) -> list[Axis]:
    """The dimensions in headings such as '2019 Males Population 31 Dec'."""
    words = {column: header.cells[column].split() for column in columns}
    if not _told(words):
        times = _take(words, is_time_word)
        return [*times, *(axis for part in _factors(words) for axis in _trimmed(part))]
    return [_of(words)]


def is_time_word(word: str) -> bool:
    """Whether a word of a heading is a year, quarter or month."""
    return bool(re.match(r"1[89]|2[01]", word)) and is_time(word)


def _axis(across: dict[int, Label]) -> Axis:
    return Axis("", list(dict.fromkeys(across.values())), across=across)


def _of(words: Words) -> Axis:
    return _axis({column: Label("", " ".join(parts)) for column, parts in words.items()})


def _told(words: Words) -> bool:
    """Whether the words are the labels of one known dimension, with nothing before them."""
    axis = _of(words)
    tell(axis)
    whole = all(text in (label.text, "total") for label, text in axis.meant.items())
    return bool(axis.meaning) and whole


def _take(words: Words, fits: Callable[[str], bool]) -> list[Axis]:
    """Takes out the word that fits, if each heading has just one."""
    found = {column: list(filter(fits, parts)) for column, parts in words.items()}
    if any(len(parts) != 1 for parts in found.values()):
        return []
    for column, (word,) in found.items():
        words[column] = [part for part in words[column] if part != word]
    return [_of(found)]


def _factors(words: Words) -> list[Words]:
    """Splits headings that run through every pair of two lists, the first changing slower."""
    parts = list(words.values())
    for size in reversed(range(2, len(parts) // 2 + 1)):
        if len(parts) % size:
            continue
        blocks = [parts[start : start + size] for start in range(0, len(parts), size)]
        shared = [_shared(block) for block in blocks]
        rests = [[one[n:] for one in block] for block, n in zip(blocks, shared, strict=True)]
        if all(shared) and all(rest == rests[0] for rest in rests):
            cuts = dict(zip(words, (n for n in shared for _ in range(size)), strict=True))
            first = {column: words[column][:n] for column, n in cuts.items()}
            return [first, *_factors_of_block({c: words[c][n:] for c, n in cuts.items()}, size)]
    return [words]


def _factors_of_block(words: Words, size: int) -> list[Words]:
    """The factors of one block, repeated for all the others."""
    columns = list(words)
    factors = _factors({column: words[column] for column in columns[:size]})
    return [{c: factor[columns[n % size]] for n, c in enumerate(columns)} for factor in factors]


def _shared(parts: Sequence[Sequence[str]]) -> int:
    """How many words all these begin with."""
    return sum(1 for _ in takewhile(lambda same: len(set(same)) == 1, zip(*parts, strict=False)))


def _trimmed(words: Words) -> list[Axis]:
    """A dimension, apart from the words of others that have only one label."""
    if not any(words.values()):
        return []
    if _told(words):
        return [_of(words)]
    parts = list(words.values())
    if any(one != parts[0] for one in parts):
        before, after = _shared(parts), _shared([one[::-1] for one in parts])
        # The fewest words at the end, since 'years' belongs to the ages before it.
        for end in range(after + 1):
            middle = {column: one[before : len(one) - end] for column, one in words.items()}
            if _told(middle):
                rest = parts[0][:before] + parts[0][len(parts[0]) - end :]
                return [_of(middle), *_trimmed(dict.fromkeys(words, rest))]
    sexes = _take(words, lambda word: len(word) > 1 and SEXES.get(fold(word), ALL) != ALL)
    return sexes + _trimmed(words) if sexes else [_of(words)]
