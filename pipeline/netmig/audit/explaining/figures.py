"""The explanations that belong to a run's steps. sql/estimate/README.md describes their keys."""

import tomllib
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from netmig import bundled
from netmig.audit.explaining.expressions import macros_in
from netmig.estimate.step import explanation_in
from netmig.warehouse.connection import Row

# Releases 1.0 and 1.1 stored no explanations with their runs, so these stand for them.
RELEASED = bundled.SQL / "released"


@dataclass(frozen=True)
class Figure:
    """One way to reach a figure."""

    key: str
    step_sql: str
    label: str = ""
    name: str = ""
    when: str = ""
    given: Row = field(default_factory=dict)
    query: str = ""
    column: str = ""
    formula: str | None = None
    uses: list[str] = field(default_factory=list)
    sources: str = ""
    remark: str = ""
    summary: bool = False


class Figures:
    """All that a run's steps say of their figures, with the macros that their formulas call."""

    def __init__(self, steps: list[Row]) -> None:
        self.release = _release_without_explanations(steps)
        self.definitions: list[str] = []
        self._entries: dict[str, list[Row]] = defaultdict(list)
        explained = _released(steps, self.release) if self.release else _stored(steps)
        self.macros = macros_in("\n".join(sql for sql, _ in explained))
        for sql, explanation in explained:
            self.definitions += filter(None, [explanation.get("define")])
            for key, entries in explanation.items():
                if key != "define":
                    own = [{"key": key, "step_sql": sql, **entry} for entry in entries]
                    self._entries[key][:0] = own

    def ways_to(self, key: str) -> list[Figure]:
        """The entries to try in turn: those with a condition first, and later steps' first."""
        entries = sorted(self._entries.get(key, []), key=lambda entry: "when" not in entry)
        return [Figure(**way) for entry in entries for way in self._expanded(entry)]

    def _expanded(self, entry: Row) -> list[Row]:
        if "like" not in entry:
            return [entry]
        own = {key: value for key, value in entry.items() if key not in ("like", "step_sql")}
        return [{**model, **own} for model in self._entries[entry["like"]]]


def _release_without_explanations(steps: list[Row]) -> str | None:
    if any(explanation_in(step["sql"]) for step in steps):
        return None
    return "1.0" if any(step["sql_file"] == "estimate/areas.sql" for step in steps) else "1.1"


def _stored(steps: list[Row]) -> list[tuple[str, Row]]:
    return [(step["sql"], tomllib.loads(explanation_in(step["sql"]))) for step in steps]


def _released(steps: list[Row], release: str) -> list[tuple[str, Row]]:
    """Release 1.0 takes the explanations of 1.1, whose files and columns have other names."""
    explanations = _read("1.1")
    if release == "1.1":
        return [(step["sql"], explanations.get(step["sql_file"], {})) for step in steps]
    earlier = _read("1.0")
    files = [file for step in steps for file in earlier["files"].get(step["sql_file"], [])]
    found = [(earlier["formulas"].get(file, ""), explanations.get(file, {})) for file in files]
    return [("", earlier["before"]), *found, ("", earlier["after"])]


def _read(release: str) -> dict[str, Any]:
    return tomllib.loads((RELEASED / f"{release}.toml").read_text(encoding="utf-8"))
