"""Defines the analysts' views, and puts the comments on tables and views."""

import hashlib
import re
from collections.abc import Iterable
from itertools import takewhile

from netmig import bundled
from netmig.warehouse.connection import Connection, literal, scalar
from netmig.warehouse.glossary import COLUMNS
from netmig.warehouse.writer import importing_models

# Each is in the schema `history` over all published runs, and in `main` over the current ones.
RESULTS = (
    "estimates",
    "area_totals",
    "area_members",
    "birthplace_estimates",
    "national_rates",
    "regional_estimates",
    "regional_totals",
    "consistency_factors",
    "sensitivity",
    "survival_comparison",
    "regional_comparison",
    "difference_distribution",
    "projections",
    "projection_totals",
)
# The views call these, so they are stored with them.
_MACROS = ("rate_denominator", "is_nobody", "migration_rate", "kind_of_growth", "biased_margin")
_CURRENT_RUNS = "select arg_max(run_id, publication_id) from audit.publications group by study"
_RECORDED_STATE = """select comment from duckdb_tables() where database_name = current_database()
    and schema_name = 'audit' and table_name = 'alembic_version'"""
_COLUMNS_OF_VIEWS = """select schema_name || '.' || table_name as name, list(column_name)
    from duckdb_columns() where database_name = current_database() and list_contains(?, name)
    group by name"""
OTHERS = {"main": "runs", "input": "facts"}


def purpose(sql: str) -> str:
    """The comment at the head of an SQL file, as one line."""
    head = takewhile(lambda line: line.startswith("--"), sql.splitlines())
    return " ".join(line.removeprefix("--").strip() for line in head)


def view_sql(name: str) -> str:
    """The query behind a view. A query that views share, `parts.NAME`, is written out in it."""
    sql = (bundled.SQL / "views" / f"{name}.sql").read_text(encoding="utf-8")
    return re.sub(r"(?<=from )parts\.(\w+)", lambda m: f"(\n{view_sql(f'parts/{m[1]}')})", sql)


def one_run_sql(name: str, run_id: int, *, in_order: bool) -> str:
    """A view's query for one run, with the views that it reads written out in it.

    Unless `in_order`, none of them has its last `order by`.
    """

    def written_out(read: re.Match[str]) -> str:
        return f"(\n{one_run_sql(read[1], run_id, in_order=in_order)})"

    sql = _with_steps_filtered(view_sql(name), f"run_id = {run_id:d}")
    # Within one run a cell's id is key enough, and DuckDB joins on one integer without hashing.
    sql = re.sub(r"\w+\.run_id = \w+\.run_id and (?=\w+\.cell_id = )", "", sql)
    if not in_order:
        sql = re.sub(r"\norder by .*\n$", "\n", sql)
    return re.sub(r"(?<=\s)history\.(\w+)", written_out, sql)


def define_views(db: Connection) -> None:
    """Replace netmig's own views, unless they are already right. Analysts' are left alone."""
    views = {f"{schema}.{name}": (view_sql(name), "") for schema, name in OTHERS.items()}
    for name in RESULTS:
        sql = view_sql(name)
        views[f"history.{name}"] = sql, " All published runs."
        views[f"main.{name}"] = _of_current_runs(sql), " Each study's current run."
    for name in _MACROS:
        macro = (bundled.SQL / "estimate" / "macros" / f"{name}.sql").read_text(encoding="utf-8")
        db.execute(macro.replace("temp macro", "macro"))
    if scalar(db, _RECORDED_STATE) == _state(db, views):
        return
    for name, (sql, _) in views.items():
        db.execute(f"create or replace view {name} as\n{sql}")
    columns = dict(db.execute(_COLUMNS_OF_VIEWS, [list(views)]).fetchall())
    for name, (sql, scope) in views.items():
        _comment(db, "view", name, purpose(sql) + scope, columns[name])
    db.execute(f"comment on table audit.alembic_version is {literal(_state(db, views))}")


def _state(db: Connection, views: dict[str, tuple[str, str]]) -> str:
    """A digest of the views as they should be and as they are, so that an edit is undone too."""
    # DuckDB brackets, spaces and capitalises a view differently once it has been stored.
    made = db.execute(
        """select schema_name, view_name, lower(translate(sql, '() ', '')), comment
        from duckdb_views()
        where database_name = current_database()
            and list_contains(?, schema_name || '.' || view_name)
        order by all""",
        [list(views)],
    ).fetchall()
    digest = hashlib.sha256(repr((views, COLUMNS, made)).encode()).hexdigest()
    return f"The schema's revision. The digest of its views is {digest}."


def _of_current_runs(sql: str) -> str:
    return _with_steps_filtered(sql, f"run_id in ({_CURRENT_RUNS})").replace(" history.", " main.")


def _with_steps_filtered(sql: str, condition: str) -> str:
    """Filter each step before the joins. Filtered after them, DuckDB may read every past run."""
    return re.sub(r"(?<=\s)(estimate\.\w+)", rf"(select * from \1 where {condition})", sql)


def describe_tables(db: Connection, schema: str) -> None:
    """Copy the comments of a schema's models to the database."""
    importing_models().join()
    from netmig.warehouse.models import metadata

    for name, table in metadata.tables.items():
        if table.schema == schema:
            _comment(db, "table", name, table.comment or "", table.columns.keys())


def _comment(db: Connection, kind: str, name: str, comment: str, columns: Iterable[str]) -> None:
    statements = [f"comment on {kind} {name} is {literal(comment)}"]
    statements += [f'comment on column {name}."{c}" is {literal(COLUMNS[c])}' for c in columns]
    db.execute(";\n".join(statements))
