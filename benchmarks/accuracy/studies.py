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


class MissingFilesError(Exception):
    """The reference folder lacks a publisher's files."""


def require_files(folder: Path, names: Iterable[str]) -> None:
    """Refuse to go on without these files, plain or gzipped, which a study might else download."""
    missing = [
        name for name in names if not any((folder / (name + end)).is_file() for end in ("", ".gz"))
    ]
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

    def estimates(self, settings: Settings) -> pd.DataFrame:
        """Run a study with these keys, and give its estimates by area, sex and age."""
        self.folder.mkdir(parents=True, exist_ok=True)
        path = self.folder / f"{settings['name']}.toml"
        path.write_text("".join(f"{key} = {_toml(value)}\n" for key, value in settings.items()))
        summary = netmig.run(path, warehouse=self.warehouse, data_dir=self.data_dir)
        cells = netmig.read("estimates", summary.run_id, warehouse=self.warehouse)
        cells = cells.rename(
            columns={"adjusted_net_migration": "estimate", "enumerated_population": "residents"}
        )
        return cells.set_index(CELL)[["estimate", "residents"]]


def _toml(value: object) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value) if isinstance(value, str | bool) else str(value)
