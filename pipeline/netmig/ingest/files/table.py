"""Rows of text with their line numbers, whatever file they came from."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, pairwise
from typing import NamedTuple

import duckdb

from netmig.errors import Advice, InputError
from netmig.ingest.files import limits
from netmig.ingest.files.decoding import Text
from netmig.ingest.files.sniffing import looks_numeric
from netmig.ingest.scratch import Scratch
from netmig.warehouse.connection import literal

HEAD_ROWS = 100
# Units by their powers of ten.
MULTIPLES = {"0": "", "2": "hundreds", "3": "thousands", "5": "lakhs", "6": "millions"}
SEPARATORS = "\t;|,"
# The dimensions across a table, each with its code and text for every column of figures.
Stacked = Sequence[tuple[str, Sequence[tuple[str, str]]]]


class Row(NamedTuple):
    """A row that is not blank, without the spaces around its cells."""

    line: int
    cells: list[str]

    def at(self, column: int) -> str:
        """A cell, empty where the row is shorter."""
        return self.cells[column] if column < len(self.cells) else ""


class Relation(NamedTuple):
    """SQL for rows with the columns c0, c1 and so on."""

    # With `line`, and the `surplus` cells of a row that is too long.
    numbered: str
    # One row for each line. It is read in parallel, which numbering prevents.
    direct: str | None


@dataclass(frozen=True)
class Cube:
    """The metadata that a format such as JSON-stat gives beside its rows."""

    format: str
    title: str = ""
    # The date and unit of the figures, and any free-text notes.
    about: Sequence[str] = ()
    remarks: Sequence[str] = ()
    # The day or period, and the unit, of each of the things counted, by its label.
    periods: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    header_line: int = 1
    # The columns of labels, where these are not all but the last.
    width: int | None = None
    # Whether each dimension has a column of codes and then one of texts.
    paired: bool = False
    # The name of the dimension across, and what the file says that any dimension is.
    across: str = ""
    roles: Mapping[str, str] = field(default_factory=dict)
    stacked: Stacked = ()


Reshaping = Callable[[Iterator[Row]], Iterator[Row]]


@dataclass
class Table:
    """Either delimited `text`, or `cells` held in memory."""

    name: str
    scratch: Scratch
    text: Text | None = None
    separator: str = ","
    cells: list[list[str]] = field(default_factory=list)
    # Set where the container stores numbers as numbers.
    decimal: str | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    other_sheets: list[str] = field(default_factory=list)
    # Its name as a sheet or member, and the others to try where the study has named none.
    part: str = ""
    other_parts: dict[str, Callable[[], "Table"]] = field(default_factory=dict)
    cube: Cube | None = None
    codebook: str = ""
    # Where its letters look misread, the encodings that they may be in.
    encodings: list[Advice] = field(default_factory=list)
    # A sheet's merged cells: the first line and column of each, and the last. Columns are from 0.
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    _reshapings: list[Reshaping] = field(default_factory=list)
    # Where the cells of fixed-width text begin.
    _starts: Sequence[int] = ()
    _relations: dict[tuple[int, int], Relation] = field(default_factory=dict)

    def rows(self, first_line: int = 1) -> Iterator[Row]:
        """Every row from a line on."""
        rows = self._given(1 if self._reshapings else first_line)
        for reshaping in self._reshapings:
            rows = reshaping(rows)
        return (row for row in rows if row.line >= first_line)

    def reshape(self, reshaping: Reshaping) -> None:
        """From now on, passes the rows through a function, which keeps their line numbers."""
        self._reshapings = [*self._reshapings, reshaping]
        self._forget()

    def cut(self, starts: Sequence[int]) -> None:
        """From now on, reads the text as cells that begin at these places."""
        self._starts = starts
        self._forget()

    def become(self, other: "Table") -> None:
        """Replace this table's contents with those of another table of the same file."""
        self.__dict__ = other.__dict__

    def _forget(self) -> None:
        self._relations = {}
        self.__dict__.pop("head", None)

    def _given(self, first_line: int) -> Iterator[Row]:
        for line, cells in self._records() if self.text else enumerate(self.cells, 1):
            if line >= first_line and any(cells := [cell.strip() for cell in cells]):
                yield Row(line, cells)

    @cached_property
    def head(self) -> list[Row]:
        """The rows among which the header is looked for."""
        return list(islice(self.rows(), HEAD_ROWS))

    def row(self, line: int) -> Row:
        """The row on a line, which may be blank."""
        found = next(self.rows(line), None)
        return found if found and found.line == line else Row(line, [])

    def indents(self, last_line: int) -> dict[int, int]:
        """For each line down to one, the spaces before its first cell that is not blank."""
        found = {}
        for line, cells in self._records(False) if self.text else enumerate(self.cells, 1):
            if line > last_line:
                break
            first = next((cell for cell in cells if cell.strip()), "")
            found[line] = len(first) - len(first.lstrip())
        return found

    def relation(self, first_line: int, width: int) -> Relation:
        """The rows from a line on, for SQL."""
        if width > limits.COLUMNS:
            raise limits.too_wide(self.name)
        if (first_line, width) not in self._relations:
            if reader := self._direct(first_line, width):
                line = f"(ordinality + {first_line - 1})::integer as line"
                cells = self._cut_cells() if self._starts else "*"
                relation = Relation(
                    f"(select {line}, '' as surplus, {cells} from {reader} with ordinality)",
                    f"(select {cells} from {reader})" if self._starts else reader,
                )
            else:
                relation = Relation(self._rewritten(first_line, width), None)
            self._relations[first_line, width] = relation
        return self._relations[first_line, width]

    def distinct(self, column: int, first_line: int, width: int) -> list[str]:
        """The different texts in a column, from a line on."""
        relation = self.relation(first_line, width)
        texts = f"select distinct trim(c{column}) from {relation.direct or relation.numbered}"
        return [text for (text,) in self.scratch.sql(texts).rows() if text]

    def quick_reader(self, first_line: int, width: int) -> str | None:
        """SQL that gives at most one row for each line, without numbers. Only a count proves it.

        Without quotation marks, a reader that drops blank and uneven rows cannot fail, which saves
        the trial reading of `relation`.
        """
        plain = self.separator != " " and self.separator.isascii() and width <= limits.COLUMNS
        reshaped = self._starts or self._reshapings
        if not self.text or self.text.quoted or not plain or reshaped or self._relations:
            return self.relation(first_line, width).direct
        return _reader(self.text.path, self.separator, _names(width), first_line - 1, True)

    def _direct(self, first_line: int, width: int) -> str | None:
        """Use DuckDB's own CSV reader, if it gives exactly one row for each line."""
        separator, names = self.separator, _names(width)
        if self._starts:
            separator, names = "\x1f", ["whole"]
        if not self.text or self._reshapings or separator == " " or not separator.isascii():
            return None
        lines = self.text.lines - first_line + 1
        reader = _reader(self.text.path, separator, names, first_line - 1)
        # On a connection of its own, since an error would abort the caller's transaction.
        with self.scratch.db.cursor() as trial:
            try:
                count = trial.execute(f"select count(*) from {reader}").fetchall()
            except duckdb.InvalidInputException:
                return None
        return reader if count == [(lines,)] else None

    def _cut_cells(self) -> str:
        spans = enumerate(pairwise([*self._starts, limits.LINE_BYTES]))
        return ", ".join(f"trim(whole[{start + 1}:{end}]) as c{n}" for n, (start, end) in spans)

    def _rewritten(self, first_line: int, width: int) -> str:
        path = self.scratch.new_path()
        padding = [""] * width
        with path.open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_ALL)
            for line, cells in self.rows(first_line):
                surplus = "".join(cells[width:]) if self.text else ""
                writer.writerow([line, surplus, *(cells + padding)[:width]])
        reader = _reader(path, ",", ["line", "surplus", *_names(width)], 0)
        return f"(select * replace (line::integer as line) from {reader})"

    def _records(self, trimmed: bool = True) -> Iterator[tuple[int, list[str]]]:
        assert self.text
        with self.text.path.open(encoding="utf-8-sig") as file:
            if self._starts:
                spans = list(pairwise([*self._starts, None]))
                yield from enumerate(([text[a:b] for a, b in spans] for text in file), 1)
                return
            lines = (line.strip() for line in file) if self.separator == " " else file
            reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=trimmed)
            line = 1
            try:
                for cells in reader:
                    if reader.line_num > line and self._swallows_rows(cells):
                        raise csv.Error
                    yield line, cells
                    line = reader.line_num + 1
            except csv.Error:
                raise InputError(
                    f"{self.name} line {line}: a quotation mark is not closed, or a cell is far "
                    "too long. Close or remove the mark."
                ) from None

    def _swallows_rows(self, cells: list[str]) -> bool:
        inner = (line for cell in cells if "\n" in cell for line in cell.split("\n"))
        pieces = (line.split(self.separator) for line in inner)
        return self.separator == " " or any(len(p) > 1 and looks_numeric(p[-1]) for p in pieces)


def write_rows(rows: Iterable[tuple[int, Iterable[str]]], scratch: Scratch) -> Text:
    """Rows as CSV, each on the line that is given for it, or else on the next that is free."""
    path, last = scratch.new_path(), 0
    with path.open("w", encoding="utf-8", errors="replace", newline="") as target:
        writer = csv.writer(target, lineterminator="\n")
        for line, cells in rows:
            target.write("\n" * (line - last - 1))
            writer.writerow(
                cell if cell.isprintable() else " ".join(cell.split()) for cell in cells
            )
            last = max(line, last + 1)
    return Text(path, last)


def find_separator(text: Text) -> str:
    """The separator that cuts most of the first lines into equally many cells."""
    with text.path.open(encoding="utf-8-sig") as file:
        lines = [line[:50_000] for line in islice(file, 2 * HEAD_ROWS)]
    if lines and (stated := re.fullmatch(r'"?sep=(.)"?\s*', lines[0])):
        return stated[1]

    def score(separator: str) -> tuple[int, int]:
        given = (line.strip() if separator == " " else line for line in lines)
        rows = [next(csv.reader([line], delimiter=separator), []) for line in given]
        rows = [row for row in rows if len(row) > 1]
        numeric = Counter(len(row) for row in rows if any(map(looks_numeric, row)))
        return max(numeric.values(), default=0), max(Counter(map(len, rows)).values(), default=0)

    sample = "".join(lines)
    scores = {mark: score(mark) if mark in sample else (0, 0) for mark in SEPARATORS}
    best = max(scores, key=lambda separator: scores[separator])
    return " " if scores[best] < (1, 0) and score(" ")[0] > scores[best][1] else best


def _names(width: int) -> list[str]:
    return [f"c{column}" for column in range(width)]


def _reader(
    path: object, separator: str, names: list[str], skip: int, lenient: bool = False
) -> str:
    columns = ", ".join(f"{name}: 'varchar'" for name in names)
    return f"""read_csv({literal(path)}, auto_detect = false, header = false, skip = {skip},
        delim = {literal(separator)}, quote = '"', escape = '"', compression = 'none',
        hive_partitioning = false, ignore_errors = {lenient}, columns = {{{columns}}})"""
