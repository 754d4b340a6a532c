"""PC-Axis files: statements about a table, and then its figures.

The libraries for the format give no line numbers, and build the table before its size is known.
"""

import math
import re
from collections.abc import Iterator
from itertools import chain, islice, product
from pathlib import Path

from netmig.errors import InputError
from netmig.ingest.contract import SourceFile
from netmig.ingest.files import limits
from netmig.ingest.files.decoding import decode
from netmig.ingest.files.table import Cube, Table, write_rows
from netmig.ingest.scratch import Scratch

OPENING = re.compile(
    rb'[\xbb\xbf\xef\xfe\xff]*\s*"?(CHARSET|AXIS-VERSION|CODEPAGE|LANGUAGES?|CREATION-DATE|DECIMALS'
    rb"|MATRIX|SUBJECT-(AREA|CODE)|TITLE|CONTENTS) *="
)
# As in VALUES[en]("sex")="Men","Women";
STATEMENT = re.compile(
    r'\s*([A-Z][\w-]*)(?:\[([\w-]+)\])?(?:\((?:"([^"]*)")?(?:"[^"]*"|[^")])*+\))?'
    r'\s*=((?:"[^"]*"|[^";])*+);'
)
FIGURE = re.compile(r'"[^"]*"|[^\s,;"\x1a]+')
# The format's mark for nobody. Its rows of dots are for figures that are missing.
NIL = "-"

# The texts of each keyword, with the variable that it is about.
Statements = dict[tuple[str, str], list[str]]
Categories = list[tuple[str, str]]


def open_pc_axis(path: Path, file: SourceFile, scratch: Scratch) -> Table:
    """A row for each of the stub's combinations, on the line where its figures begin."""
    text = decode(path, file.name, file.source.encoding, scratch.new_path())
    said, data_line = _statements(text.path, file.name)
    if text.guessed and (codepage := said.get(("CODEPAGE", ""))):
        text = decode(path, file.name, codepage[0], scratch.new_path())
        said, data_line = _statements(text.path, file.name)
    stub, across = said.get(("STUB", ""), []), said.get(("HEADING", ""), [])
    axes = {name: _categories(said, name, file.name) for name in stub + across}
    limits.check_cube(file.name, list(axes.values()))
    while across and (not stub or math.prod(len(axes[n]) for n in across) > limits.COLUMNS / 2):
        stub, across = [*stub, across[0]], across[1:]
    columns = list(product(*(axes[name] for name in across)))
    header = [cell for name in stub for cell in (name, f"{name} (text)")]
    header += [" ".join(label for _, label in column) or "value" for column in columns]
    notes: list[str] = []
    rows = _rows(
        text.path, data_line, [axes[name] for name in stub], len(columns), file.name, notes
    )
    written = write_rows(chain([(1, header)], rows), scratch)
    roles = {name: "time" for name in axes if ("TIMEVAL", name) in said}
    roles |= {name: "area" for name in axes if ("MAP", name) in said}
    roles |= dict.fromkeys(said.get(("CONTVARIABLE", ""), []), "contents")
    cube = Cube(
        "PC-Axis",
        title=" ".join(said.get(("TITLE", "")) or said.get(("DESCRIPTION", ""), [])),
        about=[text for keyword in ("REFPERIOD", "UNITS") for text in _shared(said, keyword)],
        remarks=[text for (word, _), texts in said.items() if word == "NOTE" for text in texts],
        periods={of: " ".join(texts) for (word, of), texts in said.items() if word == "REFPERIOD"},
        units={of: " ".join(texts) for (word, of), texts in said.items() if word == "UNITS"},
        width=2 * len(stub),
        paired=True,
        roles=roles,
        stacked=[(name, [column[n] for column in columns]) for n, name in enumerate(across)],
    )
    return Table(file.name, scratch, written, decimal=".", notes=notes, cube=cube)


def _statements(path: Path, name: str) -> tuple[Statements, int]:
    """What stands before the figures, in English where it has that, and the line of DATA=."""
    with path.open(encoding="utf-8-sig") as file:
        head = file.read(limits.CODEBOOK_BYTES)
    languages: dict[str | None, Statements] = {}
    place = 0
    while not (data := re.compile(r"\s*DATA\s*=").match(head, place)):
        if not (found := STATEMENT.match(head, place)):
            line = head.count("\n", 0, len(head) - len(head[place:].lstrip())) + 1
            raise InputError(f"{name} line {line}: not a PC-Axis statement. Download it again.")
        # A long text is cut into quoted pieces, one to a line.
        texts = re.findall(r'"([^"]*)"', re.sub(r'"[ \t]*\n\s*"', "", found[4]))
        own = languages.setdefault(found[2], {})
        own[found[1], " ".join((found[3] or "").split())] = [" ".join(t.split()) for t in texts]
        place = found.end()
    said, english = languages.get(None, {}), languages.get("en", {})
    if any(keyword == "KEYS" for keyword, _ in said):
        raise InputError(f"{name}: PC-Axis with KEYS is not read. Export it again, or as CSV.")
    if {("STUB", ""), ("HEADING", "")} & english.keys():
        said = _translated(said, english)
    return said, head.count("\n", 0, data.end()) + 1


def _translated(said: Statements, english: Statements) -> Statements:
    """The English statements, and those that only the main language has, such as codes."""
    names = {
        own: other
        for key in (("STUB", ""), ("HEADING", ""))
        for own, other in zip(said.get(key, []), english.get(key, []), strict=False)
    }
    return {(word, names.get(name, name)): texts for (word, name), texts in said.items()} | english


def _categories(said: Statements, variable: str, name: str) -> Categories:
    labels = said.get(("VALUES", variable)) or said.get(("TIMEVAL", variable), [])
    codes = said.get(("CODES", variable), [""] * len(labels))
    if not labels or len(codes) != len(labels):
        raise InputError(
            f"{name}: the VALUES of '{variable}' are not all there. Download it again."
        )
    return list(zip(codes, labels, strict=True))


def _shared(said: Statements, keyword: str) -> set[str]:
    """A keyword's text, if all the contents have the same."""
    texts = {text for (word, _), own in said.items() if word == keyword for text in own}
    return texts if len(texts) == 1 else set()


def _figures(path: Path, data_line: int) -> Iterator[tuple[int, str]]:
    with path.open(encoding="utf-8-sig") as file:
        for line, text in enumerate(islice(file, data_line - 1, None), data_line):
            figures = text.rpartition("=")[2] if line == data_line else text
            yield from ((line, figure.strip('"')) for figure in FIGURE.findall(figures))


def _rows(
    path: Path, data_line: int, stub: list[Categories], width: int, name: str, notes: list[str]
) -> Iterator[tuple[int, list[str]]]:
    """Each row with the line on which it begins. The notes are added once all are read."""
    figures, last, crowded, has_nil = _figures(path, data_line), 1, 0, False
    for labels in product(*stub):
        if len(row := list(islice(figures, width))) < width:
            break
        lines, texts = zip(*row, strict=True)
        crowded, last = crowded or (last if lines[0] <= last else 0), lines[0]
        has_nil |= NIL in texts
        yield last, [*chain(*labels), *("0" if text == NIL else text for text in texts)]
    else:
        if has_nil:
            notes.append(f"'{NIL}' is read as 0, as PC-Axis defines it.")
        if crowded:
            notes.append(f"its rows share lines, so from line {crowded} on each counts as a line.")
        # A whole file ends its figures with a semicolon, so that the last is not cut short.
        with path.open("rb") as file:
            file.seek(max(path.stat().st_size - 100, 0))
            if stub and not next(figures, None) and file.read().rstrip(b" \t\r\n\x1a")[-1:] == b";":
                return
    raise InputError(
        f"{name}: its DATA are not the {width * math.prod(map(len, stub)):,} figures, ended "
        "by ';', that its VALUES call for. Download it again."
    )
