"""All that a run's SQL is given besides its inputs. It is stored, so the run can be repeated."""

import json
from dataclasses import dataclass, field, fields
from typing import Any

from netmig.estimate.plan.settings import Settings
from netmig.study import Method
from netmig.warehouse.connection import Row

SETTINGS = tuple(setting.name for setting in fields(Settings))
_DATASET = "_dataset"


@dataclass(slots=True, kw_only=True)
class Plan(Settings):
    """The settings that took effect, the method that was asked for, and some small tables."""

    asked: Method
    # The stored dataset of each input that is used, by role.
    datasets: dict[str, int] = field(default_factory=dict)
    # Each table's columns with their types, as the models declare them; and its rows.
    columns: dict[str, str] = field(default_factory=dict)
    tables: dict[str, list[Row]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.tables = {name: self.tables.get(name, []) for name in self.columns}

    @property
    def rests_on_national_rates(self) -> bool:
        """Whether the estimates use them, rather than only the comparisons."""
        return self.uses_survival and not (self.registered_deaths and "life_table" in self.datasets)

    def add(self, table: str, **row: Any) -> None:
        """Add a row to a table. Columns that are not given are null."""
        self.tables[table].append(row)

    def variables(self) -> dict[str, Any]:
        """What the SQL reads with getvariable(). A setting that took effect hides the one asked."""
        return {
            **self.asked.model_dump(exclude={"borrow", "native_birthplaces"}),
            **{name: getattr(self, name) for name in SETTINGS},
            **{role + _DATASET: number for role, number in self.datasets.items()},
        }

    def to_json(self) -> str:
        """The plan as stored. Warnings, notes and what was asked are in the run's record."""
        stored = {"settings": self.variables(), "tables": self.tables, "columns": self.columns}
        return json.dumps(stored, default=str)

    @classmethod
    def of_run(cls, run: Row) -> "Plan":
        """A recorded run's plan, with the tables that it had when it was made."""
        stored = json.loads(run["plan"])
        variables = stored["settings"]
        return cls(
            asked=Method.model_construct(**json.loads(run["settings"])["method"]),
            datasets={
                name.removesuffix(_DATASET): number
                for name, number in variables.items()
                if name.endswith(_DATASET)
            },
            columns=stored["columns"],
            tables=stored["tables"],
            **{name: variables[name] for name in SETTINGS if name in variables},
        )
