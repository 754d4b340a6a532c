"""Checks: named queries that return the offending rows."""

import json
import re
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from netmig import bundled
from netmig.errors import CheckFailedError, InputError, NetmigError
from netmig.estimate.step import Step
from netmig.warehouse.connection import Connection, Row, rows, scalar
from netmig.warehouse.views import purpose

# In the order that they are run.
Severity = Literal["refusal", "blocking", "warning"]

KEPT_ROWS = 1000
SHOWN_ROWS = 10
# The columns that best point at an offending row. An `example` does so in its own words.
_EXAMPLES = ("example", "area", "scheme", "line", "age", "subgroup")
# A check that warns ends its head with "Warning: {area has|areas have} ...", to follow the count.
_WARNING = " Warning: "
_SINGULAR_OR_PLURAL = re.compile(r"\{([^|}]*)\|([^}]*)\}")


@dataclass(frozen=True)
class Check:
    """A query under sql/checks. A refusal blocks too, and is the input's fault."""

    name: str
    severity: Severity

    @property
    def sql(self) -> str:
        """The query."""
        return (bundled.SQL / "checks" / f"{self.name}.sql").read_text(encoding="utf-8")


@dataclass(frozen=True)
class Finding:
    """What a check returned."""

    check: Check
    row_count: int
    rows: list[Row]
    seconds: float

    @property
    def description(self) -> str:
        """What the rows are."""
        return purpose(self.check.sql).partition(_WARNING)[0]

    @property
    def warning(self) -> str:
        """The number of rows, the check's own warning, and a few examples."""
        text = purpose(self.check.sql).partition(_WARNING)[2]
        text = _SINGULAR_OR_PLURAL.sub(r"\1" if self.row_count == 1 else r"\2", text)
        key = next((key for key in _EXAMPLES if key in self.rows[0]), "")
        examples = list(dict.fromkeys(str(row.get(key)) for row in self.rows))[:3]
        if key:
            more = ", for example" if self.row_count > len(examples) else ""
            noun = "" if key == "example" else f"{key} "
            text += f" See {noun}{', '.join(examples)}{more}."
        return f"{self.row_count:,} {text} [{self.check.name}]"

    def error(self) -> NetmigError:
        """The finding as the reason that a run failed."""
        lines = [f"Check {self.check.name} failed, so nothing was published. {self.description}"]
        for row in self.rows[:SHOWN_ROWS]:
            lines.append("  " + ", ".join(f"{key} {value}" for key, value in row.items()))
        if self.row_count > SHOWN_ROWS:
            lines.append(f"  ... and {self.row_count - SHOWN_ROWS:,} more.")
        kind = InputError if self.check.severity == "refusal" else CheckFailedError
        return kind("\n".join(lines))


# What a topic adds to a run: its steps in order, and the checks of their results.
Stage = Iterator[Step | Check]


def run_check(db: Connection, check: Check) -> Finding:
    """Run a check in an open workspace."""
    began = time.perf_counter()
    found = rows(db, f"select * from (\n{check.sql}\n) order by all limit {KEPT_ROWS}")
    count = len(found)
    if count == KEPT_ROWS:
        count = scalar(db, f"select count(*) from (\n{check.sql}\n)")
    plain = json.loads(json.dumps(found, default=str))
    return Finding(check, count, plain, time.perf_counter() - began)
