"""An estimate as a worked calculation."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

from netmig.formatting import number
from netmig.warehouse.connection import Row


@dataclass(frozen=True)
class Citation:
    """A number in a file, or the sum of several there. `share` of it counts."""

    role: str
    file: str
    # The first, where there are several.
    line: int | None
    lines: str
    what: str
    value: float
    share: float = 1.0

    def __str__(self) -> str:
        counted = "" if self.share == 1 else f" x {number(self.share)}"
        return f"{number(self.value)}{counted}  from {self.file} {self.lines} ({self.what})"


@dataclass
class Working:
    """One figure, how it was reached, and the inputs that it read."""

    name: str
    label: str
    value: float | None
    arithmetic: str = ""
    inputs: list[Citation] = field(default_factory=list)
    remark: str = ""


@dataclass
class Explanation:
    """A cell of `estimates`, the steps to it, and what was assumed. Printing it shows them all."""

    cell: Row
    steps: list[Working]
    assumptions: list[str]
    warnings: list[str]
    # The few steps that give the estimate, and those of the assumptions that are about files.
    summary: list[Working] = field(default_factory=list)
    file_notes: list[str] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        """The cell's columns, with `steps`, `assumptions`, `warnings` and the other fields."""
        document = asdict(self)
        document["summary"] = [step.name for step in self.summary]
        return {**document.pop("cell"), **document}

    def to_rows(self) -> list[Row]:
        """A row for each step, and one for each of its inputs."""
        blank = {"arithmetic": None, "file": None, "lines": None, "share": None}
        found = []
        for step in self.steps:
            named = {"step": step.name, "what": step.label, "value": step.value, **blank}
            found.append({**named, "arithmetic": step.arithmetic})
            keys = ("what", "value", "file", "lines", "share")
            found += [
                {**named, **{key: getattr(cited, key) for key in keys}} for cited in step.inputs
            ]
        return found

    def __str__(self) -> str:
        cell = self.cell
        lines = [_title(cell), f"Run {cell['run_id']} of {cell['study']}", "", _result(cell)]
        lines += [f"  {line}" for line in _aligned(self.summary)]
        lines += ["", "Full working", *self._full_working()]
        assumptions = [text for text in self.assumptions if text not in self.file_notes]
        for title, texts in (
            ("Assumptions and cautions", assumptions),
            ("The run's warnings", self.warnings),
            ("Notes on reading the files", self.file_notes),
        ):
            lines += ["", title, *(f"  - {text}" for text in texts)] if texts else []
        return "\n".join(lines)

    def _full_working(self) -> Iterator[str]:
        """Every step. A source is listed under the first step that reads it."""
        listed: dict[Citation, str] = {}
        for step, line in zip(self.steps, _aligned(self.steps), strict=True):
            yield f"  {line}"
            earlier = dict.fromkeys(listed[cited] for cited in step.inputs if cited in listed)
            yield from (f"      from the sources under '{label}'" for label in earlier)
            yield from (f"      {cited}" for cited in step.inputs if cited not in listed)
            listed = dict.fromkeys(step.inputs, step.label) | listed
            if step.remark:
                yield f"      {step.remark}"


def _title(cell: Row) -> str:
    classes = [cell[key] for key in ("sex", "subgroup") if cell[key] != "all"]
    when = f"in {cell['year']}" if "year" in cell else "at the second census"
    ages = "all ages" if cell["age"] == "all" else f"aged {cell['age']} {when}"
    is_named = cell["area_name"] != cell["area"]
    area = f"{cell['area_name']} ({cell['area']})" if is_named else cell["area"]
    return ", ".join([area, *classes, ages])


def _result(cell: Row) -> str:
    """The estimate or the projection in whole people, with its interval."""
    if "year" in cell:
        people = number(cell["population"], 0)
        return f"Projected population: {people}{_limits(cell, 'population', 'range')}"
    people = number(cell["adjusted_net_migration"], 0)
    text = f"Net migration: {people}{_limits(cell, 'net_migration', 'interval')}"
    if cell["net_migration_rate"] is not None:
        rate = number(cell["net_migration_rate"], 2)
        text += f", a rate of {rate} per {number(cell['rate_per'])}"
    return text


def _limits(cell: Row, column: str, kind: str) -> str:
    low, high = cell[f"{column}_low"], cell[f"{column}_high"]
    return "" if low is None else f" (90% {kind} {number(low, 0)} to {number(high, 0)})"


def _aligned(steps: list[Working]) -> Iterator[str]:
    width = max((len(step.label) for step in steps), default=0)
    for step in steps:
        arithmetic = f"  = {step.arithmetic}" if step.arithmetic else ""
        yield f"{step.label:<{width}}  {number(step.value):>15}{arithmetic}"
