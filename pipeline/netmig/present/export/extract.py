"""The query behind an export: which table, which rows, long or wide."""

from dataclasses import dataclass, replace

from netmig.errors import InputError, listing, suggestion
from netmig.present.selection import Selection
from netmig.warehouse.connection import Connection, literal, scalar
from netmig.warehouse.views import RESULTS

SHORT_NAMES = {"totals": "area_totals", "regions": "regional_estimates"}
# The columns that identify a row, in sort order.
_KEYS = (
    *("study", "run_id", "census", "is_national", "scheme", "region", "region_name"),
    *("area", "area_name", "member", "life_table", "birthplace", "sex", "subgroup", "year"),
)
_AGES = ("age_start", "age_end", "exact_age")
_USUAL_VALUES = ("adjusted_net_migration", "survival_rate", "final_factor", "population")
# The figures that have intervals, and the prefix of the columns that hold their bounds.
_INTERVALS = {
    "adjusted_net_migration": "net_migration",
    "net_migration_rate": "net_migration",
    "population": "population",
}


@dataclass(frozen=True)
class Extract:
    """Sorted rows of one table, and the DuckDB type of each column."""

    table: str
    selection: Selection
    sql: str
    columns: dict[str, str]
    # In a wide extract: the column that the ages hold, and the columns that it is spread over.
    value: str | None = None
    spread: tuple[str, ...] = ()

    def flattened(self) -> "Extract":
        """With lists joined by commas, for formats that have no lists."""
        lists = [name for name, kind in self.columns.items() if kind.endswith("[]")]
        if not lists:
            return self
        joined = (f"nullif(array_to_string({quoted(n)}, ','), '') as {quoted(n)}" for n in lists)
        return replace(
            self,
            sql=f"select * replace ({', '.join(joined)}) from ({self.sql})",
            columns=self.columns | dict.fromkeys(lists, "VARCHAR"),
        )


def quoted(name: str) -> str:
    """A column's name for SQL."""
    return '"' + name.replace('"', '""') + '"'


def long_extract(db: Connection, selection: Selection, table: str) -> Extract:
    """The selected rows of a view or step."""
    source = _source(db, table)
    name = source.partition(".")[2]
    columns = _columns(db, f"select * from {source}")
    if "cell_id" in columns and "area" not in columns:
        source = f"""(select cohorts.run_id, area, sex, subgroup, age_start, step.* exclude (run_id)
            from estimate.cohorts join {source} as step using (run_id, cell_id))"""
        columns = _columns(db, f"select * from {source}")
    if "area" in columns or selection.is_whole:
        condition = selection.area_rows()
    elif "region" in columns:
        condition = selection.region_rows()
    else:
        raise InputError(f"{name} has no areas or regions to choose. Drop --area and --region.")
    order = ", ".join(key for key in (*_KEYS, *_AGES) if key in columns)
    sql = f"select * from {source} where {condition} order by {order}"
    return Extract(name, selection, sql, columns)


def widened(db: Connection, long: Extract, value: str | None) -> Extract:
    """Pivot one value to a column for each age group, followed by the columns of its interval."""
    if "age_start" not in long.columns:
        raise InputError(f"{long.table} has no age groups to make columns of. Drop --wide.")
    value = _chosen_value(long, value)
    labelled = _labelled(long)
    found = db.execute(f"select age from ({labelled}) group by age order by min(age_start), age")
    ages = tuple(age for (age,) in found.fetchall())
    keys = ", ".join(key for key in _KEYS if key in long.columns)
    if scalar(db, f"select 1 from ({labelled}) group by {keys}, age having count(*) > 1 limit 1"):
        raise InputError(f"{long.table} has several rows for one age group. Drop --wide.")
    columns = [keys, f"{literal(value)} as measure"]
    if value == "net_migration_rate":
        columns += [f"min({c}) as {c}" for c in ("rate_base", "rate_per") if c in long.columns]
    columns += [_at_age(value, age, age) for age in ages]
    if "flags" in long.columns:
        each = "flags" if long.columns["flags"].endswith("[]") else "string_split(flags, ',')"
        columns.append(f"list_sort(list_distinct(flatten(list({each})))) as flags")
    # Last, so that the other columns are where they are for a run without intervals.
    bounds = {
        f"{end}_{age}": (bound, age) for end, bound in _bounds(db, long, value) for age in ages
    }
    columns += [_at_age(bound, age, name) for name, (bound, age) in bounds.items()]
    sql = f"select {', '.join(columns)} from ({labelled}) group by {keys} order by {keys}"
    return replace(long, sql=sql, columns=_columns(db, sql), value=value, spread=(*ages, *bounds))


def _at_age(figure: str, age: str, name: str) -> str:
    return f"min({figure}) filter (where age = {literal(age)}) as {quoted(name)}"


def _bounds(db: Connection, long: Extract, value: str) -> list[tuple[str, str]]:
    """The SQL for each end of the value's interval, if the rows have one."""
    stem = _INTERVALS.get(value)
    if f"{stem}_low" not in long.columns:
        return []
    if not scalar(db, f"select 1 from ({long.sql}) where {stem}_low is not null limit 1"):
        return []
    scale = ""
    if value == "net_migration_rate":
        scale = " * if(net_migration_rate is null, null, rate_per / rate_denominator)"
    return [(end, f"{stem}_{end}{scale}") for end in ("low", "high")]


def _source(db: Connection, wanted: str) -> str:
    found = db.execute(
        """select table_name from duckdb_columns() where database_name = current_database()
        and schema_name = 'estimate' and column_name = 'run_id' order by table_name"""
    )
    steps = [step for (step,) in found.fetchall()]
    # A view wins over the step of its name, which is then `estimate.NAME`.
    sources = {name: f"estimate.{step}" for step in steps for name in (step, f"estimate.{step}")}
    sources |= {view: f"history.{view}" for view in RESULTS}
    sources |= {short: f"history.{view}" for short, view in SHORT_NAMES.items()}
    if wanted not in sources:
        raise InputError(
            f"There is no table '{wanted}'.{suggestion(wanted, sources)}\n"
            f"Views: {listing([*SHORT_NAMES, *RESULTS], 99)}.\nSteps: {listing(steps, 99)}."
        )
    return sources[wanted]


def _columns(db: Connection, sql: str) -> dict[str, str]:
    return {name: kind for name, kind, *_ in db.execute(f"describe {sql}").fetchall()}


def _chosen_value(long: Extract, wanted: str | None) -> str:
    values = [n for n, kind in long.columns.items() if kind == "DOUBLE" and n != "rate_per"]
    if not values:
        raise InputError(f"{long.table} has no figures to put in age columns. Drop --wide.")
    usual = values if len(values) == 1 else [name for name in _USUAL_VALUES if name in values]
    if wanted is None and usual:
        return usual[0]
    if wanted is None:
        raise InputError(
            f"Choose the figure for the age columns with --value: {listing(values, 20)}."
        )
    if wanted not in values:
        raise InputError(
            f"{long.table} has no figure '{wanted}'.{suggestion(wanted, values)} It has "
            f"{listing(values, 20)}."
        )
    return wanted


def _labelled(long: Extract) -> str:
    """The rows with the column `age`, which steps lack."""
    if "age" in long.columns:
        return long.sql
    if "age_end" in long.columns:
        return f"""select *, case
            when age_start is null then 'all'
            when age_start < 0 then 'unknown'
            when age_start = age_end then age_start::varchar
            else age_start || coalesce('-' || age_end, '+')
        end as age from ({long.sql})"""
    return f"""select cells.*, coalesce(ages.age, 'left out') as age from ({long.sql}) as cells
        left join estimate.age_groups as ages using (run_id, age_start)"""
