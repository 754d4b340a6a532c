"""Writes study files and runs them, as a user would."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

import netmig

Settings = Mapping[str, Any]

CELL = ["area", "sex", "age_start"]
COLUMNS = {
    "adjusted_net_migration": "estimate",
    "net_migration_low": "low",
    "net_migration_high": "high",
    "enumerated_population": "residents",
}
PAPERS = "method.survival=census"


class MissingFilesError(Exception):
    """The reference folder lacks a publisher's files."""


def require_files(folder: Path, names: Iterable[str]) -> None:
    """Refuse to go on without these files, plain or gzipped, which a study might else download."""
    missing = [name for name in names if not [*folder.glob(name), *folder.glob(f"{name}.gz")]]
    if missing:
        raise MissingFilesError(f"{folder} lacks {', '.join(missing)}")


@dataclass(frozen=True)
class Studies:
    """A scratch folder of study files, and their warehouse."""

    folder: Path
    data_dir: Path | None = None

    @property
    def warehouse(self) -> Path:
        """Shared by the studies, so that each input is read once."""
        return self.folder / "accuracy.duckdb"

    def run(self, study: Settings | str, *overrides: str) -> int:
        """Run a study with these keys, or a packaged one, changed as by `--set`. Gives its id."""
        self.folder.mkdir(parents=True, exist_ok=True)
        if not isinstance(study, str):
            path = self.folder / f"{study['name']}.toml"
            path.write_text("".join(f"{key} = {_toml(value)}\n" for key, value in study.items()))
            study = str(path)
        return netmig.run(
            study, warehouse=self.warehouse, data_dir=self.data_dir, overrides=overrides
        ).run_id

    def read(self, view: str, run_id: int) -> pd.DataFrame:
        """One run's rows of a view."""
        return netmig.read(view, run_id, warehouse=self.warehouse)

    def estimates(self, study: Settings | str, *overrides: str) -> pd.DataFrame:
        """Run a study, and give its estimates and their intervals by area, sex and age."""
        cells = self.read("estimates", self.run(study, *overrides)).rename(columns=COLUMNS)
        return cells.set_index(CELL)[list(COLUMNS.values())]


def _toml(value: object) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value) if isinstance(value, str | bool) else str(value)
