"""Finds runs, and reads their records."""

import json

from netmig.errors import InputError, listing, suggestion
from netmig.study.addresses import concealed
from netmig.warehouse.connection import Connection, Row, rows

SHOWN_METHOD = (
    "survival",
    "direction",
    "adjustment",
    "children",
    "rate_base",
    "rate_per",
    "rounding",
)


def find_run(db: Connection, name: str | int, *, whole: bool = True) -> Row:
    """The record of a run id, or of a study's current run. If `whole`, it must have its steps."""
    text = str(name).strip()
    found = rows(
        db,
        """select recorded.*, runs.is_current, runs.warnings
        from audit.runs as recorded join main.runs using (run_id)
        where run_id::varchar = $name or runs.study = $name
        order by runs.is_current desc, run_id desc limit 1""",
        {"name": text},
    )
    if not found:
        studies = [
            study
            for (study,) in db.execute(
                "select distinct study from audit.runs order by 1"
            ).fetchall()
        ]
        raise InputError(
            f"The warehouse has no run or study '{text}'.{suggestion(text, studies)} Its studies "
            f"are: {listing(studies, 20) or 'none'}. `netmig runs` lists the runs."
        )
    run = found[0]
    if whole and run["status"] != "published":
        raise InputError(
            f"Run {run['run_id']} of {run['study']} failed, so it has no estimates. "
            f"`netmig runs {run['run_id']}` says why."
        )
    if whole and run["pruned_at"]:
        raise InputError(
            f"Run {run['run_id']} was pruned on {run['pruned_at']:%Y-%m-%d}, and only its record "
            f"is left: `netmig runs {run['run_id']}`."
        )
    return run


def run_history(db: Connection, study: str | None = None) -> list[Row]:
    """Every run, oldest first."""
    if study:
        find_run(db, study, whole=False)
    found = rows(
        db,
        """select runs.*, recorded.settings
        from main.runs join audit.runs as recorded using (run_id)
        where runs.study = coalesce(?, runs.study) order by run_id""",
        [study],
    )
    for run in found:
        run["overrides"] = json.loads(run.pop("settings")).get("overrides", [])
    return [concealed(run) for run in found]


def run_detail(db: Connection, name: str | int) -> Row:
    """A run with its files, stored steps, checks and messages."""
    run = find_run(db, name, whole=False)
    settings, plan = json.loads(run.pop("settings")), json.loads(run.pop("plan") or "{}")
    # The plan has the choices as they were applied, such as no adjustment for want of deaths.
    method = {**settings["method"], **plan.get("settings", {})}

    def recorded(table: str, order: str, where: str = "true") -> list[Row]:
        sql = f"select * exclude (run_id) from audit.{table} where run_id = ? and {where}"
        return rows(db, f"{sql} order by {order}", [run["run_id"]])

    offending = recorded("offending_rows", "position")
    checks = recorded("checks", "rowid")
    for check in checks:
        own = [row for row in offending if row["name"] == check["name"]]
        check["offending_rows"] = [json.loads(row["offending_row"]) for row in own]
    detail = {
        **run,
        "overrides": settings.pop("overrides", []),
        "versions": json.loads(run["versions"]),
        "method": {key: method[key] for key in SHOWN_METHOD},
        "settings": settings,
        "files": recorded("run_files", "rowid"),
        "steps": recorded("steps", "position", "kind in ('input', 'table')"),
        "checks": checks,
        "notes": [row["message"] for row in recorded("messages", "position", "level = 'note'")],
    }
    # The first release stored addresses whole.
    return dict(concealed(detail))


def steps_of(db: Connection, run_id: int) -> list[Row]:
    """A run's SQL steps in order, each with its text as it was then."""
    return rows(
        db,
        """select name, kind, sql, sql_file, sql_sha256, row_count
        from audit.steps left join audit.statements using (sql_sha256)
        where run_id = ? and kind != 'input' order by position""",
        [run_id],
    )
