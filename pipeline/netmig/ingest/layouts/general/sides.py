"""The dimensions beside the figures: by the study's word, by their values, or by their headings."""

from collections.abc import Mapping
from operator import itemgetter

from netmig.ingest.files.table import Row
from netmig.ingest.layouts.directions import direction_of
from netmig.ingest.layouts.general.axes import Axis, Label, as_written, tell
from netmig.ingest.layouts.general.block import Block, text_of
from netmig.ingest.layouts.general.headings import read_headings
from netmig.ingest.layouts.general.labels import (
    KINDS,
    heading_means,
    is_code_heading,
    kind_of,
    kinds_among,
    mentions,
)
from netmig.ingest.layouts.layout import Layout, OpenedFile
from netmig.ingest.parse.headings import find_columns, squash
from netmig.ingest.parse.text import ALL, fold, same_label
from netmig.study.inputs import AGE_MEANINGS

FREE_LABELS = ("area", "area_name", "subgroup", "birthplace", "component")


class Sides:
    """A block's possible dimensions, how they depend on one another, and the layout so far."""

    def __init__(self, opened: OpenedFile, block: Block) -> None:
        self.opened, self.block, cube = opened, block, opened.table.cube
        name = cube.format if cube else "plain table"
        self.layout = Layout(
            name,
            block.header,
            block.first_line,
            last_line=block.last_line,
            counted_on="01-01" if "Eurostat" in name else None,
            titles=[cube.title, *cube.about] if cube else [*map(text_of, block.titles)],
            remarks=[*(cube.remarks if cube else block.remarks)],
        )
        self.official = bool(cube) or _is_export(block)
        width = len(block.headings)
        self.rows = [row.cells + [""] * (width - len(row.cells)) for row in block.rows]
        self._counts: dict[frozenset[int], int] = {}
        # The axes beside the figures, and those above them that are no sex, age or time.
        self.axes: list[Axis] = []
        self.across: list[Axis] = []
        self.kinds_above: set[str] = set()
        # The sex, age and time above each column of figures that is read.
        self.told: dict[int, dict[str, str]] = {}
        # The dimensions that the study places, and the axes that could be others but are not read.
        self.given = {*opened.source.columns, *" ".join(opened.source.across).split()}
        self.doubtful: list[Axis] = []
        # The columns of figures that are read, or left out for their total or their label.
        self.settled: set[int] = set()

    def count(self, *axes: Axis) -> int:
        """How many different rows these axes make."""
        columns = frozenset(column for axis in axes for column in axis.columns)
        if columns not in self._counts:
            found = set(map(itemgetter(*columns), self.rows)) if columns else self.rows[:1]
            self._counts[columns] = len(found)
        return self._counts[columns]

    def pairs(self, one: Axis, other: Axis) -> set[tuple[str, str]]:
        """The texts of two axes that stand in a row together."""
        return set(map(itemgetter(one.columns[-1], other.columns[-1]), self.rows))

    def settles(self, one: Axis, other: Axis) -> bool:
        """Whether each label of one axis goes with a single label of the other."""
        return self.count(one, other) == self.count(one)

    def divides(self, axis: Axis) -> bool:
        """Whether an axis tells apart rows that the used ones do not. Only then does it matter."""
        used = self.used
        return self.count(*used, axis) > self.count(*used)

    def giving(self, dimension: str) -> Axis | None:
        """The axis that gives a dimension."""
        return next((a for a in (*self.axes, *self.across) if a.dimension == dimension), None)

    @property
    def kinds(self) -> set[str]:
        """The kinds of dimension that the study or an axis gives."""
        return kinds_among({*self.given, *(axis.dimension for axis in self.axes)})

    @property
    def used(self) -> list[Axis]:
        """The axes that give a dimension, or that the study filters."""
        return [axis for axis in self.axes if axis.dimension or self.filtered(axis)]

    @property
    def free(self) -> list[Axis]:
        """The others, if they have any labels."""
        used = self.used
        return [a for a in self.axes if a not in used and any(label.text for label in a.labels)]

    def filtered(self, axis: Axis) -> str:
        """The name under which the study filters or sums an axis, if it does."""
        return next((name for name in self.opened.filtered if same_label(name, axis.name)), "")

    def is_summed(self, axis: Axis) -> bool:
        """Whether the study's `sum_over` names an axis."""
        return self.filtered(axis) in self.opened.source.sum_over

    def headed(self, axis: Axis) -> str:
        """What the heading of an axis, or the format of its file, says that it is."""
        cube = self.opened.table.cube
        headings = [self.block.named_by(column) for column in axis.columns] or [axis.heading]
        if any(mentions(heading, "birthplace") for heading in headings):
            return "birthplace"
        stated = cube.roles.get(axis.heading, "") if cube else ""
        return stated or next(filter(None, map(heading_means, headings)), "")

    def find(self, named: Mapping[str, tuple[int, ...]], wide: bool) -> None:
        """Makes the axes, and says which dimension each gives. The study has `named` some."""
        paired = self.opened.table.cube and self.opened.table.cube.paired
        for name in (name for name in named if name in self.opened.role.labels):
            code = named[name][0] // 2 * 2
            axis = self._axis(
                *((code, code + 1) if paired and not named[name][1:] else named[name])
            )
            axis.dimension, axis.is_stated = name, not paired
            self.axes.append(axis)
        columns = [n for n in self.block.labels if not any(n in a.columns for a in self.axes)]
        if paired:
            self.axes += [self._axis(n, n + 1) for n in columns[::2] if n + 1 in columns]
        else:
            self.axes += self._paired([self._axis(column) for column in columns])
        above = read_headings(self.block, KINDS) if wide else ()
        self.kinds_above = {kind for column in above for kind in column.told}
        self._name_by_headings()
        self._name_directions()
        self._name_by_values()

    def _axis(self, *columns: int) -> Axis:
        """The axis of one column, or of a code and its text."""
        block = self.block
        headed = next((n for n in sorted(columns) if block.named_by(n)), columns[-1])
        found = dict.fromkeys(map(itemgetter(*columns), self.rows))
        labels = [Label(c[0], c[-1]) if len(columns) > 1 else Label("", c) for c in found]
        axis = Axis(block.named_by(headed), block.name_of(headed), labels, columns)
        # The plain tables' own word for a column of free labels is taken at its word.
        if axis.heading not in FREE_LABELS:
            tell(axis, self.headed(axis), self.official)
        return axis

    def _paired(self, axes: list[Axis]) -> list[Axis]:
        """Joins each sex, age or time to the code beside it."""
        kept: list[Axis] = []
        for axis in (a for a in axes if a.heading or any(label.text for label in a.labels)):
            last = kept[-1] if kept and len(kept[-1].columns) == 1 else None
            if last and self._repeats(last, axis):
                continue
            if last and self._are_code_and_text(last, axis):
                worded = any(not label.text.isdecimal() for label in axis.labels)
                code, text = (
                    (last, axis) if axis.kind and (worded or not last.kind) else (axis, last)
                )
                kept[-1] = self._axis(*code.columns, *text.columns)
            else:
                kept.append(axis)
        return kept

    def _repeats(self, one: Axis, other: Axis) -> bool:
        """Whether a code is its own text, as a year is under TIME and Time."""
        alike = fold(one.heading) == fold(other.heading) and one.labels == other.labels
        return alike and bool(one.kind) and self.settles(one, other)

    def _are_code_and_text(self, one: Axis, other: Axis) -> bool:
        kinds = {one.kind, other.kind} - {""}
        headed = {self.headed(a) for a in (one, other) if fold(a.heading) not in ("code", "name")}
        both_times = self.headed(one) == self.headed(other) == "time"
        if len(kinds) != 1 or headed - kinds - {""} or both_times:
            return False
        if self.filtered(one) or self.filtered(other) or kinds & self.opened.source.labels.keys():
            return False
        if not len(one.labels) == len(other.labels) == self.count(one, other) > 1:
            return False
        # Codes of four digits beside names are not years, and those from 0 up are not ages.
        told = one if one.kind else other
        numbered = all(label.text.isdecimal() for label in told.labels)
        if numbered and not (one.kind and other.kind) and not headed - {""}:
            if one.runs_from_one and other.kind:
                # The first only numbers the rows.
                return False
            told.kind, told.read = "", as_written
            return False
        return 2 * len(one.labels) <= len(self.rows)

    def _name_by_headings(self) -> None:
        """Names the axes whose headings are the plain tables'."""
        opened, skipped = self.opened, {*self.given}
        if AGE_MEANINGS.keys() & skipped:
            skipped |= AGE_MEANINGS.keys()
        if "area" in opened.source.constants:
            skipped.add("area_name")
        if opened.table.cube:
            skipped.add("birthplace")
        names = [name for name in opened.role.dimensions if name not in skipped]
        # Of immigration's two kinds of age, a plain `age` is the one at the second census.
        names.sort(key=lambda name: name == "age_at_entry")
        axes = [axis for axis in self.axes if self._is_believed(axis)]
        believed = {min(a.columns): a for a in axes if not any(self._outdoes(b, a) for b in axes)}
        cells = [
            believed[n].heading if n in believed else "" for n in range(len(self.block.headings))
        ]
        header = Row(self.block.header.line, cells)
        for name, column in find_columns(header, names, (), opened.table.name).items():
            believed[column].dimension = name

    def _outdoes(self, one: Axis, other: Axis) -> bool:
        """Whether an axis has another's heading and says all that it says, and more or better."""
        if one is other or squash(one.heading) != squash(other.heading):
            return False
        first, second = (
            (bool(a.kind), len(a.labels), is_code_heading(a.heading)) for a in (one, other)
        )
        is_idle = len(other.labels) == 1 or not other.kind
        return first > second and is_idle and self.settles(one, other)

    def _is_believed(self, axis: Axis) -> bool:
        """Whether nothing in its labels, or across the table, speaks against its heading."""
        headed = self.headed(axis)
        if axis.dimension or self.is_summed(axis) or (axis.kind and headed not in ("", axis.kind)):
            return False
        if headed in self.kinds_above and not axis.kind:
            # It heads its row, and not the labels below it.
            return False
        if headed != "area" or axis.heading in FREE_LABELS:
            return True
        # 'Area' may head urban and rural, or a level that is left empty, beside the real places.
        kinds = {kind_of(label.text) for label in axis.labels[:10] if label.text}
        others = [one for one in self.axes if one is not axis and not one.kind]
        placed = any(mentions(a.heading, "area") or self.headed(a) in ("area", "") for a in others)
        return not (placed and kinds <= {"total", "no_place"})

    def _name_directions(self) -> None:
        if "direction" not in self.opened.role.labels or "direction" in self.given:
            return
        for axis in (axis for axis in self.axes if not axis.dimension):
            found = {direction_of(label.text) for label in axis.labels}
            if fold(axis.heading) == "direction" or (found - {ALL} and None not in found):
                axis.dimension = "direction"
                return

    def _name_by_values(self) -> None:
        """Names the sexes, ages and times that no heading did."""
        for axis in sorted(self.axes, key=lambda axis: self.headed(axis) != axis.kind):
            known = self.kinds | kinds_among(self.opened.source.constants)
            if not axis.kind or axis.dimension or axis.kind in known or self.is_summed(axis):
                continue
            headed = self.headed(axis) == axis.kind or mentions(axis.heading, axis.kind)
            # Neither the year of an area's founding nor the day of an update is a dimension.
            constant = len(axis.labels) == 1 and (axis.kind != "time" or not axis.heading)
            if headed or constant or axis.columns[0] in self.block.added or self.divides(axis):
                axis.dimension = axis.kind
            else:
                self.doubtful.append(axis)


def _is_export(block: Block) -> bool:
    """Whether a table looks like an office's export, whose years are calendar years."""
    titles = map(text_of, block.titles)
    listed = any(mentions(title, "by") and title.count(",") > 1 for title in titles)
    bare = bool(block.labels) and not any(block.headings[n] for n in block.labels)
    return (listed and "area" not in block.headings) or bare or "INDHOLD" in block.headings
