"""The keys, areas and problems found so far in one input. SQL refers to each by its number."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import SimpleNamespace
from typing import Any

from netmig.ages import AgeGroup
from netmig.errors import SHOWN_PROBLEMS, InputError, Options, Problem, listing
from netmig.ingest.contract import Reading, Request
from netmig.ingest.extract.records import FLAGS, NO_AREA, Key, ListedArea, Mark, Tally
from netmig.ingest.files.containers import open_table
from netmig.ingest.files.packaged import reference_table
from netmig.ingest.files.table import Table
from netmig.ingest.layouts.layout import Layout, OpenedFile
from netmig.ingest.queries import Query, TempTable
from netmig.ingest.remedies import ALL_FILES
from netmig.ingest.scratch import Scratch
from netmig.study import Source
from netmig.study.inputs import ROLES, Role

CELL_COLUMNS = "file_number smallint, line, heading, area, key, value double, mark"
FEW_ALIKE = 3


@dataclass
class Inventory:
    """The cells, labels, findings and problems of one input."""

    request: Request
    scratch: Scratch
    reading: Reading = field(default_factory=lambda: Reading([], []))
    keys: dict[Key, int] = field(default_factory=dict)
    # The file number and line where each key first appears.
    origins: dict[Key, tuple[int, int]] = field(default_factory=dict)
    # The keys of each file, as it was read.
    file_keys: dict[int, set[Key]] = field(default_factory=dict)
    # Whether an area may have several cells with one key, which are to be added up.
    has_terms: bool = False
    # The ages of files that hold only some, which their totals are for.
    spans: set[AgeGroup] = field(default_factory=set)
    # The keys of deaths that other figures already count, and that are only margins.
    set_aside: set[Key] = field(default_factory=set)
    # How each file was read, for messages that look at it again.
    tables: dict[int, tuple[Table, Layout]] = field(default_factory=dict)
    areas: dict[str, ListedArea] = field(default_factory=dict)
    # The areas that are sums of others, and the parts of those that hold well more than these.
    total_areas: list[str] = field(default_factory=list)
    partly_listed: dict[str, list[str]] = field(default_factory=dict)
    # The numbers of the areas that are not wanted, or are sums of others.
    left_out: frozenset[int] = frozenset()
    scope_names: dict[str, str] = field(default_factory=dict)
    headings: list[str | None] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=lambda: [*map(Mark, FLAGS)])
    spellings: dict[tuple[str, str], str] = field(default_factory=dict)
    classes: dict[str, frozenset[str]] = field(default_factory=dict)
    # Dimensions with labels left out, whose totals therefore cannot be checked.
    filtered: set[str] = field(default_factory=set)
    # Last ages that are written as one year, and were taken to be open without being told.
    assumed_open: set[AgeGroup] = field(default_factory=set)
    us_codes: bool = False
    # The step to which the values are rounded.
    grain: float = 0
    problems: list[str] = field(default_factory=list)
    unlisted: int = 0

    @property
    def role(self) -> Role:
        """What the input holds."""
        return ROLES[self.request.role]

    @cached_property
    def cells(self) -> TempTable:
        """Every figure that is read, with the numbers of its heading, area, key and mark."""
        return self.scratch.put(CELL_COLUMNS, []).store()

    @property
    def sources(self) -> list[Source]:
        """The study's options for each file."""
        return [file.source for file in self.request.files]

    @property
    def kept_areas(self) -> dict[str, ListedArea]:
        """The areas that `where` and `exclude` leave, and that are not known to be totals."""
        return {code: area for code, area in self.areas.items() if area.number not in self.left_out}

    def leave_out(self, codes: Iterable[str]) -> None:
        """Stops counting some areas. Their cells stay, to check totals."""
        self.left_out |= {self.areas[code].number for code in codes}

    def set_aside_areas(self, codes: Collection[str]) -> None:
        """Treats some areas as if the study had excluded them."""
        self.areas.update({code: self.areas[code]._replace(wanted=False) for code in codes})
        self.leave_out(codes)

    def open(self, number: int) -> OpenedFile:
        """One of its files."""
        file = self.request.files[number]
        table = open_table(file, self.request.role, self.scratch)
        return OpenedFile(table, file.source, self.request)

    def with_unit(self, opened: OpenedFile, layout: Layout, number: int) -> OpenedFile:
        """The file as if the study had stated the unit that its layout shows."""
        if not layout.unit:
            return opened
        files = [*self.request.files]
        source = opened.source.model_copy(update={"unit": layout.unit})
        files[number] = replace(files[number], source=source)
        self.request = replace(self.request, files=files)
        return replace(opened, source=source)

    def enter(self, opened: OpenedFile, layout: Layout, number: int) -> None:
        """Records how a file was read, with all that there is to say of it."""
        self.reading.layouts.append(layout.name)
        self.classes |= layout.classes
        self.tables[number] = (opened.table, layout)
        if opened.source.table:
            layout.notes.append(f"from {reference_table('tables')[opened.source.table]['credit']}.")
        if layout.unused:
            layout.notes.append(f"columns not used: {listing(layout.unused)}.")
        for text in [*opened.table.notes, *layout.notes]:
            self.note(text, number)
        for text in [*opened.table.warnings, *layout.warnings]:
            self.warn(text, number)

    def query(self, name: str, **arguments: object) -> Query:
        """A file of `sql/ingest`. Beside its arguments, it may read any of these parameters."""
        settings = {
            **{str(flag): number for number, flag in enumerate(FLAGS)},
            **{f"{flag}_marks": self.marks_flagged(flag) for flag in ("suppressed", "missing")},
            "grain": self.grain,
            "signed": self.role.signed,
            "sparse_files": self.sparse_files,
            "missing_zero_files": self.files_with("missing", "zero"),
            "ignored_files": self.files_with("totals", "ignore"),
            "remainder_files": self.files_with("totals", "remainder"),
        }
        return self.scratch.query(name, **settings, **arguments)

    def select(self, keys: Iterable[Key] | None = None, every_area: bool = False) -> Query:
        """The cells of the kept areas: all of them, or those with some keys."""
        cells = self.cells.without("area", () if every_area else self.left_out)
        numbers = {self.keys[key] for key in (self.keys if keys is None else keys)}
        return cells if len(numbers) == len(self.keys) else cells.among("key", numbers)

    def tally(self, keys: Iterable[Key] | None = None, every_area: bool = False) -> list[Tally]:
        """The same cells in summary. One pass over them serves until they change."""
        summaries, left_out = self.cells.summaries, frozenset() if every_area else self.left_out
        if left_out not in summaries:
            cells = self.cells.without("area", left_out)
            summaries[left_out] = self.scratch.query("tallies", cells=cells).rows()
        listed, wanted = list(self.keys), set(self.keys if keys is None else keys)
        tallies = (Tally(file, listed[key], *rest) for file, key, *rest in summaries[left_out])
        return [tally for tally in tallies if tally.key in wanted]

    def total(self, keys: Iterable[Key], every_area: bool = False) -> float:
        """The sum of the same cells."""
        return sum(tally.total for tally in self.tally(keys, every_area))

    def key_table(self, columns: str, traits: Mapping[Key, Iterable[object]]) -> Query:
        """Each `key` with its traits. A trait that is a key, as of a series, becomes a number."""
        numbers: dict[Key, int] = {}

        def stored(trait: object) -> object:
            return numbers.setdefault(trait, len(numbers)) if isinstance(trait, Key) else trait

        rows = [(self.keys[key], *map(stored, own)) for key, own in traits.items()]
        return self.scratch.put(f"key, {columns}", rows)

    def by_scope(self) -> dict[str | None, list[Key]]:
        """The keys of each scope."""
        scopes = defaultdict(list)
        for key in self.keys:
            scopes[key.scope].append(key)
        return scopes

    def summed_terms(self, cells: Query) -> Query:
        """Some cells with one row for each area and key."""
        return self.scratch.query("summed_terms", cells=cells) if self.has_terms else cells

    def key_number(self, key: Key, origin: tuple[int, int]) -> int:
        """The number of a key, new or known."""
        self.origins.setdefault(key, origin)
        return self.keys.setdefault(key, len(self.keys))

    def rekey(self, changes: Mapping[Key, Key | None]) -> None:
        """Gives cells other keys, or drops them. Those that come to share a key are its terms."""
        before, origins = self.keys, self.origins
        self.keys, self.origins, numbers = {}, {}, []
        for key, number in before.items():
            if new := changes.get(key, key):
                numbers.append((number, self.key_number(new, origins[key])))
        if len(self.keys) == len(before):
            return
        self.has_terms |= len(self.keys) < len(numbers)
        new_keys = self.scratch.put("key, new_key", numbers)
        self.cells.replace(self.scratch.query("rekeyed_cells", cells=self.cells, new_keys=new_keys))

    def marks_flagged(self, *flags: str) -> list[int]:
        """The numbers of the marks with one of these flags."""
        return [number for number, mark in enumerate(self.marks) if mark.flag in flags]

    @property
    def sparse_files(self) -> list[int]:
        """The numbers of the files whose absent cells are zero, by their layout or the study."""
        known = [number for number, (_, layout) in self.tables.items() if layout.omits_zeros]
        return known + self.files_with("absent", "zero") if self.role.additive else []

    def files_with(self, option: str, *values: object) -> list[int]:
        """The numbers of the files that give an option one of these values."""
        return [n for n, source in enumerate(self.sources) if getattr(source, option) in values]

    def place(self, file_number: int, line: int | None = None, heading: int | None = None) -> str:
        """Format a file and line for the start of a message."""
        column = None if heading is None else self.headings[heading]
        name = self.request.files[file_number].name
        return name + (f" line {line}" if line else "") + (f", column {column}" if column else "")

    def cell(self, area: int, key: int) -> str:
        """Which cell this is, in words."""
        code = [f"area {list(self.areas)[area - 1]}"] if area != NO_AREA else []
        return ", ".join(code + list(self.keys)[key].words()) or "the whole"

    def findings(self, found: Query, most: int = SHOWN_PROBLEMS) -> tuple[list[Any], int]:
        """The first rows of a query, with their `place` and `cell` in words; and their number."""
        rows, count = found.sample(most)
        for row in rows:
            place = self.place(row["file_number"], row.get("line"), row.get("heading"))
            cell = self.cell(row["area"], row["key"]) if "key" in row else ""
            row |= {"place": place, "cell": cell}
        return [SimpleNamespace(**row) for row in rows], count

    def refuse(self, found: Query, cause: Callable[[Any], str]) -> int:
        """Reports each row that a query finds as a problem, at its place. Gives their number."""
        rows, count = self.findings(found)
        problems: list[Problem] = []
        for problem in (Problem(cause(row)).framed(f"{row.place}: ") for row in rows):
            # An option is for the whole table, so a few of the lines that it cures will do.
            cures = [advice.settings for advice in problem.options]
            alike = (p for p in problems if cures == [advice.settings for advice in p.options])
            problems += [problem] if not cures or len([*alike]) < FEW_ALIKE else []
        self.report(problems, count)
        return count

    def report(self, problems: Sequence[str], count: int | None = None) -> None:
        """Adds problems; `count` is their number, where only some are given."""
        self.problems += problems[:SHOWN_PROBLEMS]
        self.unlisted += (count or len(problems)) - len(problems[:SHOWN_PROBLEMS])

    def fault(self, cause: str, *place: int) -> None:
        """Adds one problem, at a file's number and perhaps a line."""
        self.problems.append(Problem(cause).framed(f"{self.place(*place)}: "))

    def refusal(self, cause: str, key: Key | None = None, options: Options = ()) -> InputError:
        """The error for an input that cannot be checked any further, at a key's first line."""
        place = self.place(*self.origins[key]) if key else self.place(0)
        return InputError(f"{place}: {cause}", options)

    def stop_on_problems(self) -> None:
        """Raises the problems so far."""
        if self.problems:
            raise InputError.of(self.problems, len(self.problems) + self.unlisted)

    def note(self, text: str, *place: int) -> None:
        """Record a choice or a skipped part, which `check` lists."""
        self.reading.notes.append(self._about(text, place))

    def warn(self, text: str, *place: int) -> None:
        """Record a warning, which every run shows. The options of a `Problem` are tried first."""
        self.reading.warnings.append(self._about(text, place))

    def _about(self, text: str, place: tuple[int, ...]) -> str:
        # Do not name the role, since a stored reading may be reused for another role.
        others = ALL_FILES if not place and self.request.files[1:] else ""
        return Problem(text).framed(f"{self.place(*place or (0,))}{others}: ")
