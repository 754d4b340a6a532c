"""An estimate as a worked calculation."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from netmig.formatting import number
from netmig.warehouse.connection import Row


def sum_of_products(terms: Mapping[tuple[float, ...], float]) -> str:
    """The arithmetic of some counts, each times its factors."""
    return " + ".join(" x ".join(map(number, (count, *by))) for by, count in terms.items())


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

    def to_dict(self) -> dict[str, Any]:
        """The cell's columns, with `steps`, `assumptions` and `warnings`."""
        document = asdict(self)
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
        classes = [cell[key] for key in ("sex", "subgroup") if cell[key] != "all"]
        when = f"in {cell['year']}" if "year" in cell else "at the second census"
        ages = "all ages" if cell["age"] == "all" else f"aged {cell['age']} {when}"
        area = (
            cell["area"]
            if cell["area_name"] == cell["area"]
            else f"{cell['area_name']} ({cell['area']})"
        )
        lines = [", ".join([area, *classes, ages]), f"Run {cell['run_id']} of {cell['study']}", ""]
        width = max(len(step.label) for step in self.steps)
        for step in self.steps:
            arithmetic = f"  = {step.arithmetic}" if step.arithmetic else ""
            lines.append(f"{step.label:<{width}}  {number(step.value):>15}{arithmetic}")
            lines += [f"    {text}" for text in (*step.inputs, step.remark) if text]
        for title, texts in (
            ("Assumptions and cautions", self.assumptions),
            ("The run's warnings", self.warnings),
        ):
            lines += ["", title, *(f"  - {text}" for text in texts)] if texts else []
        return "\n".join(lines)
