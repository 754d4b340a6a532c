"""What differs between two runs: first the causes, then the effects."""

import difflib
import json
from dataclasses import dataclass, field
from typing import Any

from netmig.audit.history import find_run, steps_of
from netmig.study.addresses import conceal
from netmig.warehouse.connection import Connection, Row, rows

# Less than this many people is rounding.
NOISE = 1e-6
# More steps than this, changed by another version of netmig, would bury the rest.
LISTED_STEPS = 10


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


def compare_runs(
    db: Connection, earlier: str, later: str, top: int, all_sql: bool = False
) -> Comparison:
    """Compare two runs, of one study or of two. A rewrite of the SQL is summed up, or in full."""
    pair = [find_run(db, name, whole=False) for name in (earlier, later)]
    steps = [{step["name"]: step for step in steps_of(db, run["run_id"])} for run in pair]
    old, new = (_causes(db, run) for run in pair)
    changes = [
        _change(kind, name, old.get((kind, name)), new.get((kind, name)))
        for kind, name in {**old, **new}
        # A key that an older netmig lacked is as good as unset.
        if old.get((kind, name), "null") != new.get((kind, name), "null")
    ]
    same_code = pair[0]["code_sha256"] == pair[1]["code_sha256"]
    changed = _changed_steps(*steps) if all(steps) else []
    edits = []
    if same_code or all_sql or len(changed) <= LISTED_STEPS:
        changes += [_change("sql", n, *(_file_of(own.get(n)) for own in steps)) for n in changed]
        edits = _edits(changed, steps[0], steps[1], all_sql)
    else:
        changes += _summed_up(changed, *steps)
    comparison = Comparison(pair[0]["run_id"], pair[1]["run_id"], changes, edits)
    if all(run["status"] == "published" and not run["pruned_at"] for run in pair):
        _add_effects(db, comparison, top)
    return comparison


def _change(kind: str, name: str, earlier: str | None, later: str | None) -> Row:
    return {"kind": kind, "name": name, "earlier": earlier, "later": later}


def _causes(db: Connection, run: Row) -> dict[tuple[str, str], str]:
    causes = {}
    for file in rows(
        db, "select * from audit.run_files where run_id = ? order by rowid", [run["run_id"]]
    ):
        name = file["role"] + (f" {file['file_number'] + 1}" if file["file_number"] else "")
        causes["input", name] = f"{file['file_name']} ({file['sha256'][:12]})"
        options = {k: v for k, v in json.loads(file["options"]).items() if k != "path"}
        causes.update({("setting", key): text for key, text in _flat(options, name).items()})
    settings = {k: v for k, v in json.loads(run["settings"]).items() if k != "inputs"}
    if overrides := settings.pop("overrides", None):
        causes["setting", "--set"] = " ".join(overrides)
    causes.update({("setting", key): text for key, text in _flat(settings).items()})
    causes["code", "digest"] = run["code_sha256"][:12]
    causes.update({("code", name): number for name, number in json.loads(run["versions"]).items()})
    # The first release stored addresses whole.
    return {key: conceal(text) for key, text in causes.items()}


def _flat(value: Any, path: str = "") -> dict[str, str]:
    if not isinstance(value, dict):
        return {path: value if isinstance(value, str) else json.dumps(value)}
    parts = (_flat(item, f"{path}.{key}".lstrip(".")) for key, item in value.items())
    return {key: text for part in parts for key, text in part.items()}


def _changed_steps(old: dict[str, Row], new: dict[str, Row]) -> list[str]:
    """The steps that compute otherwise. A file that was only moved or commented is the same."""

    def statement(step: Row | None) -> list[str]:
        lines = step["sql"].splitlines() if step and step["sql_file"] else []
        return [
            line.strip() for line in lines if line.strip() and not line.strip().startswith("--")
        ]

    return [name for name in {**old, **new} if statement(old.get(name)) != statement(new.get(name))]


def _file_of(step: Row | None) -> str | None:
    return f"{step['sql_file']} ({step['sql_sha256'][:8]})" if step and step["sql_file"] else None


def _summed_up(changed: list[str], old: dict[str, Row], new: dict[str, Row]) -> list[Row]:
    """The stored steps that only one run has, and a count of the other changes."""
    own = [name for name in changed if (name in old) != (name in new)]
    stored = [name for name in own if {**old, **new}[name]["kind"] == "table"]
    others = f"{len(changed) - len(stored)} {'other ' * bool(stored)}steps"
    return [
        *(_change("sql", n, _file_of(old.get(n)), _file_of(new.get(n))) for n in stored),
        _change("sql", others, "of another version of netmig", "renamed or edited: see --sql"),
    ]


def _edits(changed: list[str], old: dict[str, Row], new: dict[str, Row], every: bool) -> list[str]:
    """Where a file's text changed; or for `every` step, also one that took another file."""
    pairs = [(old[name], new[name]) for name in changed if name in old and name in new]
    return [
        line
        for before, after in pairs
        if before["sql_file"] and after["sql_file"]
        if every or before["sql_file"] == after["sql_file"]
        for line in difflib.unified_diff(
            before["sql"].splitlines(),
            after["sql"].splitlines(),
            before["sql_file"],
            after["sql_file"],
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
