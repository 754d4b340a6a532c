"""The dimensions beside the figures: by the study's word, by their values, or by their headings."""

from collections.abc import Collection
from operator import itemgetter

from netmig.ingest.files.table import Row
from netmig.ingest.layouts.directions import direction_of
from netmig.ingest.layouts.general.axes import Axis, Label, as_written, tell
from netmig.ingest.layouts.general.block import Block
from netmig.ingest.layouts.general.labels import HEADED, heading_means, kind_of, mentions
from netmig.ingest.layouts.layout import OpenedFile
from netmig.ingest.parse.headings import find_columns
from netmig.ingest.parse.text import ALL, fold, same_label
from netmig.study.inputs import AGE_MEANINGS

FREE_LABELS = ("area", "area_name", "subgroup", "birthplace", "component")


class Sides:
    """The columns of labels as axes, and how they depend on one another."""

    def __init__(self, opened: OpenedFile, block: Block, official: bool) -> None:
        self.opened, self.block, self.official = opened, block, official
        width = len(block.headings)
        self.rows = [row.cells + [""] * (width - len(row.cells)) for row in block.rows]
        self._counts: dict[frozenset[int], int] = {}
        self.axes: list[Axis] = []
        # The columns of figures that are left out for their total.
        self.settled: set[int] = set()

    def count(self, *axes: Axis) -> int:
        """How many different rows these axes make."""
        columns = frozenset(column for axis in axes for column in axis.columns)
        if columns not in self._counts:
            found = set(map(itemgetter(*columns), self.rows)) if columns else self.rows[:1]
            self._counts[columns] = len(found)
        return self._counts[columns]

    def settles(self, one: Axis, other: Axis) -> bool:
        """Whether each label of one axis goes with a single label of the other."""
        return self.count(one, other) == self.count(one)

    @property
    def used(self) -> list[Axis]:
        """The axes that give a dimension, or that the study filters."""
        return [axis for axis in self.axes if axis.dimension or named_in_study(self.opened, axis)]

    @property
    def free(self) -> list[Axis]:
        """The others, if they have any labels."""
        used = self.used
        return [a for a in self.axes if a not in used and any(label.text for label in a.labels)]

    def is_summed(self, axis: Axis) -> bool:
        """Whether the study's `sum_over` names an axis."""
        return any(same_label(name, axis.name) for name in self.opened.source.sum_over)

    def divides(self, axis: Axis) -> bool:
        """Whether an axis tells apart rows that the used ones do not. Only then does it matter."""
        used = self.used
        return self.count(*used, axis) > self.count(*used)

    def axis(self, *columns: int) -> Axis:
        """The axis of one column, or of a code and its text."""
        block = self.block
        heading = next(filter(None, (block.headings[n] for n in sorted(columns))), "")
        found = dict.fromkeys(map(itemgetter(*columns), self.rows))
        labels = [Label(c[0], c[-1]) if len(columns) > 1 else Label("", c) for c in found]
        name = heading or block.added.get(columns[-1]) or f"column {columns[-1] + 1}"
        axis = Axis(heading, name, labels, columns)
        # The plain tables' own word for a column of free labels is taken at its word.
        if heading not in FREE_LABELS:
            tell(axis, self.headed(axis), self.official)
        return axis

    def headed(self, axis: Axis) -> str:
        """What the heading of an axis, or the format of its file, says that it is."""
        cube = self.opened.table.cube
        headings = [self.block.headings[column] for column in axis.columns] or [axis.heading]
        if any(mentions(heading, "birthplace") for heading in headings):
            return "birthplace"
        stated = cube.roles.get(axis.heading, "") if cube else ""
        return stated or next(filter(None, map(heading_means, headings)), "")

    def find(self, taken: Collection[int], given: Collection[str], across: Collection[str]) -> None:
        """Makes the axes, and names those whose headings are the plain tables'."""
        cube = self.opened.table.cube
        columns = [column for column in self.block.labels if column not in taken]
        if cube and cube.paired:
            self.axes += [self.axis(n, n + 1) for n in columns[::2] if n + 1 in columns]
        else:
            self.axes += self._paired([self.axis(column) for column in columns])
        self._name_by_headings(given, across)

    def _paired(self, axes: list[Axis]) -> list[Axis]:
        """Joins each sex, age or time to the code beside it."""
        kept: list[Axis] = []
        for axis in axes:
            if not any(label.text for label in axis.labels) and not axis.heading:
                continue
            last = kept[-1] if kept and len(kept[-1].columns) == 1 else None
            if last and self._repeats(last, axis):
                continue
            if not last or not self._are_code_and_text(last, axis):
                kept.append(axis)
                continue
            orders = (last.columns + axis.columns, axis.columns + last.columns)
            worded = any(not label.text.isdecimal() for label in axis.labels)
            first = bool(axis.kind) and (worded or not last.kind)
            kept[-1] = self.axis(*orders[not first])
        return kept

    def _repeats(self, one: Axis, other: Axis) -> bool:
        """Whether a code is its own text, as a year is under TIME and Time."""
        alike = fold(one.heading) == fold(other.heading) and one.labels == other.labels
        return alike and bool(one.kind) and self.settles(one, other)

    def _are_code_and_text(self, one: Axis, other: Axis) -> bool:
        kinds = {one.kind, other.kind} - {""}
        headed = {self.headed(a) for a in (one, other) if fold(a.heading) not in ("code", "name")}
        if (
            len(kinds) != 1
            or headed - kinds - {""}
            or {self.headed(one), self.headed(other)} == {"time"}
        ):
            return False
        if any(named_in_study(self.opened, axis) for axis in (one, other)):
            return False
        if kinds & self.opened.source.labels.keys():
            return False
        # Codes of four digits beside names are not years, and those from 0 up are not ages.
        told = one if one.kind else other
        numbered = all(label.text.isdecimal() for label in told.labels)
        if numbered and not (one.kind and other.kind) and not headed - {""}:
            if self._match(one, other):
                told.kind, told.read = "", as_written
            return False
        return self._match(one, other) and 2 * len(one.labels) <= len(self.rows)

    def _match(self, one: Axis, other: Axis) -> bool:
        return len(one.labels) == len(other.labels) == self.count(one, other) > 1

    def _name_by_headings(self, given: Collection[str], across: Collection[str]) -> None:
        opened = self.opened
        if AGE_MEANINGS.keys() & set(given):
            given = {*given, *AGE_MEANINGS}
        names = [name for name in opened.role.dimensions if name not in given]
        # Of immigration's two kinds of age, a plain `age` is the one at the second census.
        names.sort(key=lambda name: name == "age_at_entry")
        if "area" in opened.source.constants:
            names = [name for name in names if name != "area_name"]
        if opened.table.cube:
            names = [name for name in names if name != "birthplace"]
        believed = {min(a.columns): a for a in self.axes if self._is_believed(a, across)}
        cells = [
            believed[n].heading if n in believed else "" for n in range(max([0, *believed]) + 1)
        ]
        header = Row(self.block.header.line, cells)
        for name, column in find_columns(header, names, (), opened.table.name).items():
            believed[column].dimension = name
        if "direction" in opened.role.labels and "direction" not in given:
            for axis in (axis for axis in self.axes if not axis.dimension):
                found = {direction_of(label.text) for label in axis.labels}
                if fold(axis.heading) == "direction" or (found - {ALL} and None not in found):
                    axis.dimension = "direction"
                    break

    def _is_believed(self, axis: Axis, across: Collection[str]) -> bool:
        """Whether nothing in its labels, or across the table, speaks against its heading."""
        headed = self.headed(axis)
        if axis.dimension or self.is_summed(axis):
            return False
        if axis.kind and headed not in ("", axis.kind):
            return False
        if headed in across and not axis.kind:
            # It heads its row, and not the labels below it.
            return False
        kinds = {kind_of(label.text) for label in axis.labels[:10]}
        others = [one for one in self.axes if one is not axis and not one.kind]
        is_no_place = kinds <= {"total", "no_place"} and any(
            mentions(one.heading, "area") or self.headed(one) == "area" or not self.headed(one)
            for one in others
        )
        return axis.heading in FREE_LABELS or not (headed == "area" and is_no_place)

    def name_by_values(self, given: Collection[str]) -> list[Axis]:
        """Names the sexes, ages and times that no heading did. Gives those that stay in doubt."""
        doubtful = []
        for axis in sorted(self.axes, key=lambda axis: self.headed(axis) != axis.kind):
            kinds = {HEADED.get(name, name) for name in (*given, *(a.dimension for a in self.axes))}
            if not axis.kind or axis.dimension or axis.kind in kinds or self.is_summed(axis):
                continue
            headed = self.headed(axis) == axis.kind or mentions(axis.heading, axis.kind)
            headed = headed or axis.columns[0] in self.block.added
            # Neither the year of an area's founding nor the day of an update is a dimension.
            constant = len(axis.labels) == 1 and (axis.kind != "time" or not axis.heading)
            if headed or constant or self.divides(axis):
                axis.dimension = axis.kind
            else:
                doubtful.append(axis)
        return doubtful


def named_in_study(opened: OpenedFile, axis: Axis) -> str | None:
    """The name under which the study filters or sums an axis."""
    source = opened.source
    names = (*source.sum_over, *source.where, *source.exclude)
    return next((name for name in names if same_label(name, axis.name)), None)
