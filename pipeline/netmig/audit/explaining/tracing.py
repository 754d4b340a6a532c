"""Traces a cell back to the lines of its files, through the plan that the run stored."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

from netmig.ages import age_label
from netmig.audit.explaining.working import Citation
from netmig.audit.history import steps_of
from netmig.estimate.step import Step
from netmig.estimate.workspace import define, open_workspace
from netmig.warehouse.connection import Connection, Row, rows, scalar

LISTED_FACTS = 14
LISTED_RANGES = 4
_KEYS = ("age_start", "age_end", "period_start", "period_end")


class StoredPlan:
    """A run's plan as it was stored. A setting that it lacks is None."""

    def __init__(self, run: Row) -> None:
        stored = json.loads(run["plan"])
        self.settings: Row = stored["settings"]
        self.tables: dict[str, list[Row]] = stored["tables"]
        self.asked = self
        self.datasets = {
            name.removesuffix("_dataset"): number
            for name, number in self.settings.items()
            if name.endswith("_dataset")
        }
        self.uses_survival = self.by_age or self.by_birthplace
        by_life_table = self.registered_deaths and "life_table" in self.datasets
        self.rests_on_national_rates = self.uses_survival and not by_life_table

    def __getattr__(self, name: str) -> Any:
        return self.settings.get(name)

    def controls_by(self, dimension: str) -> bool:
        """Whether the control totals tell the sexes, or the subgroups, apart."""
        return bool(self.settings.get(f"control_by_{dimension}"))


class Tracer:
    """Reads one run's stored steps and facts for one cell."""

    def __init__(self, db: Connection, run: Row, cell: Row) -> None:
        self.db = db
        self.cell = cell
        self.plan = StoredPlan(run)
        self._stored_plan = run["plan"]
        self._has_workspace = False
        self._steps = steps_of(db, run["run_id"])
        files = rows(db, "select * from audit.run_files where run_id = ?", [run["run_id"]])
        self._files = {(file["role"], file["file_number"]): file["file_name"] for file in files}
        self.rounded = ", rounded" if self.plan.asked.rounding == "whole" else ""
        # Children are projected even where their migration is not estimated.
        self.cohort = next(iter(self.planned("cohorts", age_start=cell["age_start"])), {})

    def planned(self, table: str, **keys: Any) -> list[Row]:
        """Rows of one of the plan's tables."""
        found = self.plan.tables.get(table, [])
        return [row for row in found if all(row.get(k) == v for k, v in keys.items())]

    def stored(self, table: str, *own: str, **keys: Any) -> list[Row]:
        """Rows of a step, with the cell's `own` keys and any others."""
        keys = {"run_id": self.cell["run_id"], **{key: self.cell[key] for key in own}, **keys}
        where = " and ".join(f"{key} = ${key}" for key in keys)
        return rows(self.db, f"select * from estimate.{table} where {where} order by all", keys)

    def has(self, step: str) -> bool:
        """Whether the run stored a step."""
        return any(own["name"] == step and own["kind"] == "table" for own in self._steps)

    def summed(self, table: str, expression: str, **keys: Any) -> float:
        """A sum over the rows of a step. A key's value may be a list of those wanted."""
        tests = [
            f"list_contains(${key}, {key})" if isinstance(wanted, list) else f"{key} = ${key}"
            for key, wanted in keys.items()
        ]
        sql = f"select coalesce(sum({expression}), 0) from estimate.{table} where run_id = $run"
        keys["run"] = self.cell["run_id"]
        return float(scalar(self.db, " and ".join([sql, *tests]), keys))

    def replayed(self, step: str) -> Row:
        """The cell's row of a step that was not stored, by the SQL that the run recorded."""
        if not self._has_workspace:
            open_workspace(self.db, self._stored_plan, self.cell["run_id"])
            for own in self._steps:
                if own["kind"] != "table":
                    define(self.db, Step(own["name"], own["kind"], own["sql"]))
            self._has_workspace = True
        cell_id = self.of_cell("cohorts")["cell_id"]
        return rows(self.db, f"select * from {step} where cell_id = ?", [cell_id])[0]

    def of_cell_id(self, table: str) -> Row:
        """The cell's row of a step that is keyed by the cell's number, or nothing."""
        return next(iter(self.stored(table, cell_id=self.of_cell("cohorts")["cell_id"])), {})

    def of_cell(self, table: str) -> Row:
        """The cell's row of a step, or nothing."""
        return next(iter(self.stored(table, "area", "sex", "subgroup", "age_start")), {})

    def facts(
        self,
        role: str,
        sex: str,
        subgroup: str,
        areas: Iterable[str] | None = None,
        where: str = "true",
    ) -> list[Row]:
        """An input's facts that bear on a class. With no `areas`, each sum over all areas is one
        fact, so that a nation of any size is quick to trace."""
        if role not in self.plan.datasets:
            return []
        by_area = "null" if areas is None else "area"
        found = rows(
            self.db,
            f"""select file_number, {by_area} as area, birthplace, sex, subgroup,
                age_start, age_end, measure,
                period_start::varchar as period_start, period_end::varchar as period_end,
                heading, sum(value) as value, count(*) as count, max(flag) as flag,
                min(line) as line, max(line) as last_line
            from input.facts
            where dataset_id = $dataset and {where}
                and ($sex = 'all' or sex in ($sex, 'all'))
                and ($subgroup = 'all' or subgroup in ($subgroup, 'all'))
                {"" if areas is None else "and list_contains($areas, coalesce(area, 'nation'))"}
            group by file_number, {by_area}, birthplace, sex, subgroup, age_start, age_end,
                period_start, period_end, measure, heading{"" if areas is None else ", line"}
            order by file_number, min(line), age_start, period_start""",
            {"dataset": self.plan.datasets[role], "sex": sex, "subgroup": subgroup}
            | ({} if areas is None else {"areas": list(areas)}),
        )
        return [{**fact, "role": role, "share": 1.0} for fact in found]

    def local(self, role: str, sex: str, subgroup: str, where: str = "true") -> list[Row]:
        """An input's facts for the cell's area, from all its members, each with its weight."""
        area = self.cell["area"]
        weights = {} if self.planned("moves", role=role, member=area) else {area: 1.0}
        weights |= {
            row["member"]: row["weight"] for row in self.planned("moves", role=role, area=area)
        }
        found = self.facts(role, sex, subgroup, weights, where)
        return scaled(found, lambda fact: weights[fact["area"]])

    def cohort_ages(self, census: str, cohorts: list[int] | None = None) -> str:
        """An SQL test for the age groups of a census that reach some cohorts, or the cell's."""
        wanted = cohorts or [self.cell["age_start"]]
        groups = [row for row in self.planned("ages", census=census) if row["cohort"] in wanted]
        starts = ", ".join(str(int(group["age_start"])) for group in groups) or "null"
        return f"age_start in ({starts})" if self.plan.by_age else "true"

    def in_interval(self, found: list[Row], *, of_cohort: bool) -> list[Row]:
        """Events, each with its share of the cell's cohort or else of the whole interval."""
        shares: dict[tuple[Any, ...], float] = defaultdict(float)
        for row in self.plan.tables["shares"]:
            if not of_cohort or row["cohort"] == self.cell["age_start"]:
                shares[row["role"], *(row[key] for key in _KEYS)] += row["share"]
        completeness = {
            (row["role"], row["file_number"]): row["completeness"]
            for row in self.plan.tables["completeness"]
        }
        by_area = {
            ("births", row["member"], row["sex"], row["subgroup"]): row["completeness"]
            for row in self.planned("area_completeness")
        }
        return scaled(
            found,
            lambda fact: (
                shares[fact["role"], *(fact[key] for key in _KEYS)]
                / by_area.get(
                    (fact["role"], fact["area"], fact["sex"], fact["subgroup"]),
                    completeness.get((fact["role"], fact["file_number"]), 1),
                )
            ),
        )

    def cite(self, found: list[Row]) -> list[Citation]:
        """Each fact, or where there are many, each file's sum."""
        if len(found) <= LISTED_FACTS:
            return [
                self._citation([fact], _described(fact), fact["value"], fact["share"])
                for fact in found
            ]
        by_file = defaultdict(list)
        for fact in found:
            by_file[fact["role"], fact["file_number"]].append(fact)
        return [
            self._citation(
                own, f"{sum(f['count'] for f in own):,} values, {_summed(own)}", total(own), 1.0
            )
            for own in by_file.values()
        ]

    def _citation(self, own: list[Row], what: str, value: float, share: float) -> Citation:
        role = own[0]["role"]
        spans: list[list[int]] = []
        for first, last in sorted(
            (f["line"], f["last_line"]) for f in own if f["line"] is not None
        ):
            if spans and first <= spans[-1][1] + 1:
                spans[-1][1] = max(last, spans[-1][1])
            else:
                spans.append([first, last])
        if not spans:
            lines = "with no line"
        elif len(spans) > LISTED_RANGES or any(f["line"] != f["last_line"] for f in own):
            lines = f"among lines {spans[0][0]}-{spans[-1][1]}"
        else:
            lines = ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in spans)
            lines = f"line {lines}" if lines.isdigit() else f"lines {lines}"
        name = self._files[role, own[0]["file_number"]]
        return Citation(
            role, name, spans[0][0] if spans else None, lines, what, value, round(share, 12)
        )


def scaled(found: list[Row], factor: Callable[[Row], float]) -> list[Row]:
    """Facts with their shares multiplied, less those left with none."""
    return [{**fact, "share": share} for fact in found if (share := fact["share"] * factor(fact))]


def total(found: list[Row]) -> float:
    """The sum that some facts contribute."""
    return float(sum(fact["value"] * fact["share"] for fact in found))


def _summed(own: list[Row]) -> str:
    return (
        "summed"
        if all(abs(f["share"] - 1) < 1e-12 for f in own)
        else "each times its share, summed"
    )


def _described(fact: Row) -> str:
    ages = age_label(fact["age_start"], fact["age_end"])
    parts = [
        f"area {fact['area']}" if fact["area"] else None,
        f"column {fact['heading']}" if fact["heading"] else fact["measure"].replace("_", " "),
        f"born in {fact['birthplace']}" if fact["birthplace"] != "all" else None,
        *(fact[key] for key in ("sex", "subgroup") if fact[key] != "all" and not fact["heading"]),
        f"ages {ages}" if ages != "all" else None,
        f"{fact['period_start']} to {fact['period_end']}" if fact["period_start"] else None,
        f"sum of {fact['count']:,}" if fact["count"] > 1 else None,
        fact["flag"],
    ]
    return ", ".join(filter(None, parts))
