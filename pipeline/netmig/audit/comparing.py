"""What differs between two runs: first the causes, then the effects."""

import difflib
import json
from dataclasses import dataclass, field
from typing import Any

from netmig.audit.history import find_run, steps_of
from netmig.warehouse.connection import Connection, Row, rows

# Less than this many people is rounding.
NOISE = 1e-6


@dataclass
class Comparison:
    """The changes of inputs, settings, SQL and code, and the areas and cells that moved most."""

    earlier: int
    later: int
    changes: list[Row]
    sql_edits: list[str]
    outcome: str = "Not compared: a failed or pruned run has no estimates."
    areas: list[Row] = field(default_factory=list)
    cells: list[Row] = field(default_factory=list)

    def to_rows(self) -> list[Row]:
        """All of it in one shape."""
        moved = [("area", row, row["area"]) for row in self.areas]
        keys = ("area", "sex", "subgroup", "age")
        moved += [("cell", row, " ".join(row[key] for key in keys)) for row in self.cells]
        return self.changes + [
            {"kind": kind, "name": name, "earlier": row["earlier"], "later": row["later"]}
            for kind, row, name in moved
        ]


def compare_runs(db: Connection, earlier: str, later: str, top: int) -> Comparison:
    """Compare two runs, of one study or of two."""
    pair = [find_run(db, name, whole=False) for name in (earlier, later)]
    steps = [{step["name"]: step for step in steps_of(db, run["run_id"])} for run in pair]
    old, new = (_causes(db, run, own) for run, own in zip(pair, steps, strict=True))
    changes = [
        {
            "kind": kind,
            "name": name,
            "earlier": old.get((kind, name)),
            "later": new.get((kind, name)),
        }
        for kind, name in {**old, **new}
        if old.get((kind, name)) != new.get((kind, name)) and (kind != "sql" or all(steps))
    ]
    comparison = Comparison(pair[0]["run_id"], pair[1]["run_id"], changes, _edits(*steps))
    if all(run["status"] == "published" and not run["pruned_at"] for run in pair):
        _add_effects(db, comparison, top)
    return comparison


def _causes(db: Connection, run: Row, steps: dict[str, Row]) -> dict[tuple[str, str], str]:
    causes = {}
    for file in rows(
        db, "select * from audit.run_files where run_id = ? order by rowid", [run["run_id"]]
    ):
        name = file["role"] + (f" {file['file_number'] + 1}" if file["file_number"] else "")
        causes["input", name] = f"{file['file_name']} ({file['sha256'][:12]})"
        options = {k: v for k, v in json.loads(file["options"]).items() if k != "path"}
        causes.update({("setting", key): text for key, text in _flat(options, name).items()})
    settings = {k: v for k, v in json.loads(run["settings"]).items() if k != "inputs"}
    causes.update({("setting", key): text for key, text in _flat(settings).items()})
    for name, step in steps.items():
        if step["sql_file"]:
            causes["sql", name] = f"{step['sql_file']} ({step['sql_sha256'][:8]})"
    causes["code", "digest"] = run["code_sha256"][:12]
    causes.update({("code", name): number for name, number in json.loads(run["versions"]).items()})
    return causes


def _flat(value: Any, path: str = "") -> dict[str, str]:
    if not isinstance(value, dict):
        return {path: value if isinstance(value, str) else json.dumps(value)}
    parts = (_flat(item, f"{path}.{key}".lstrip(".")) for key, item in value.items())
    return {key: text for part in parts for key, text in part.items()}


def _edits(old: dict[str, Row], new: dict[str, Row]) -> list[str]:
    """Where a file's text changed, as opposed to a method choosing another file."""
    return [
        line
        for name, step in new.items()
        if name in old and step["sql_file"] and old[name]["sql_file"] == step["sql_file"]
        for line in difflib.unified_diff(
            old[name]["sql"].splitlines(),
            step["sql"].splitlines(),
            step["sql_file"],
            step["sql_file"],
            lineterm="",
        )
    ]


def _add_effects(db: Connection, comparison: Comparison, top: int) -> None:
    db.execute(
        """create temp table moved as
        with cells as (
            select run_id, area, area_name, sex, subgroup, age, adjusted_net_migration as people
            from estimate.adjusted_migration
            join estimate.cohorts using (run_id, cell_id)
            join estimate.areas using (run_id, area)
            join estimate.age_groups using (run_id, age_start)
            where run_id in ($earlier, $later)
        )
        select area, coalesce(b.area_name, a.area_name) as area_name, sex, subgroup, age,
            a.people as earlier, b.people as later, b.people - a.people as change
        from (from cells where run_id = $earlier) as a
        full join (from cells where run_id = $later) as b using (area, sex, subgroup, age)""",
        {"earlier": comparison.earlier, "later": comparison.later},
    )
    (counts,) = rows(
        db,
        """select count(change) as shared, count(*) filter (abs(change) > ?) as moved,
            count(*) filter (later is null) as gone, count(*) filter (earlier is null) as new
        from moved""",
        [NOISE],
    )
    comparison.outcome = "{moved:,} of the {shared:,} cells in both runs moved.".format(**counts)
    if counts["gone"] or counts["new"]:
        only = " {gone:,} are only in the earlier run, and {new:,} only in the later."
        comparison.outcome += only.format(**counts)
    comparison.areas = rows(
        db,
        """select area, max(area_name) as area_name, sum(earlier) as earlier, sum(later) as later,
            round(sum(moved.later) - sum(moved.earlier), 6) + 0 as change,
            sum(abs(moved.change)) as moved_in_cells
        from moved group by area
        having greatest(abs(sum(moved.later) - sum(moved.earlier)), moved_in_cells) > ?
        order by abs(round(sum(moved.later) - sum(moved.earlier), 4)) desc,
            moved_in_cells desc, area
        limit ?""",
        [NOISE, top],
    )
    comparison.cells = rows(
        db,
        """select * from moved where abs(change) > ?
        order by abs(change) desc, area, sex, subgroup, age limit ?""",
        [NOISE, top],
    )
