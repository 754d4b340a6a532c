"""All that a run's SQL is given besides its inputs. It is stored, so the run can be repeated."""

import json
from dataclasses import dataclass, field
from typing import Any

from netmig.warehouse.connection import Row

_AGES = "age_start smallint, age_end smallint"
_CLASS = "sex varchar, subgroup varchar"

# The SQL sees each as the temporary table plan_<name>.
TABLES = {
    "cohorts": f"{_AGES}, age varchar, base_from varchar, flag varchar, "
    "child_share double, mothers_from smallint, mothers_to smallint",
    "ages": f"census varchar, {_AGES}, cohort smallint, lower_part double, upper_part double",
    "classes": f"{_CLASS}, rate_sex varchar, rate_subgroup varchar",
    "shares": f"role varchar, {_AGES}, period_start date, period_end date, "
    "cohort smallint, share double, flag varchar",
    "completeness": "role varchar, file_number smallint, completeness double, flag varchar",
    "absent": f"role varchar, area varchar, {_CLASS}, cohort smallint",
    "moves": "role varchar, member varchar, area varchar, weight double",
    "members": "member varchar, area varchar, weight double",
    "birthplaces": "member varchar, area varchar",
    "ignored": "member varchar",
    "areas": "area varchar, area_name varchar, flag varchar",
    "aliases": "code varchar, member varchar",
    "states": "state varchar, scheme varchar, region varchar, region_name varchar",
    "borrowings": "census varchar, component varchar, donor_census varchar, donor varchar",
    "natives": "birthplace varchar",
    "composition": "subgroup varchar, share double",
    "life_tables": "area varchar, life_table varchar, flag varchar",
    "life_classes": f"life_table varchar, {_CLASS}, table_sex varchar, table_subgroup varchar, "
    "weight double",
    "life_spans": "cohort smallint, part varchar, lower_age double, upper_age double",
    "life_ages": "exact_age double",
    "radixes": "file_number smallint, radix double",
}


@dataclass
class Plan:
    """Settings, which the SQL reads with getvariable(), and small tables."""

    settings: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, list[Row]] = field(default_factory=lambda: {name: [] for name in TABLES})
    columns: dict[str, str] = field(default_factory=lambda: dict(TABLES))
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def __getitem__(self, setting: str) -> Any:
        return self.settings.get(setting)

    @property
    def uses_survival(self) -> bool:
        """Whether cohorts are survived, rather than totals alone estimated."""
        return bool(self["by_age"] or self["by_birthplace"])

    def set(self, **settings: Any) -> None:
        """Add settings."""
        self.settings.update(settings)

    def add(self, table: str, **row: Any) -> None:
        """Add a row to a table. Columns that are not given are null."""
        self.tables[table].append(row)

    def to_json(self) -> str:
        """The plan as stored. Warnings and notes are stored on their own."""
        stored = {"settings": self.settings, "tables": self.tables, "columns": self.columns}
        return json.dumps(stored, default=str)

    @classmethod
    def from_json(cls, text: str) -> "Plan":
        """A stored plan, with the tables that it had when it was made."""
        return cls(**json.loads(text))
