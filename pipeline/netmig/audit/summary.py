"""A run in a few figures."""

from dataclasses import dataclass

from netmig.audit.reconciliation import reconcile
from netmig.warehouse.connection import Connection, rows


@dataclass(frozen=True)
class RunSummary:
    """What a run gave. `outcome` is published, unchanged, or restored (current again)."""

    study: str
    run_id: int
    outcome: str
    areas: int
    cells: int
    population_start: float
    population_end: float
    births: float | None
    deaths: float | None
    net_immigration: float | None
    net_migration: float
    warnings: list[str]
    # A cell to try `explain` on, as its command-line options.
    example: dict[str, str]
    # Why net migration differs from the nation's net immigration, where it does.
    reconciliation: str | None = None


def summarise(db: Connection, run_id: int, outcome: str) -> RunSummary:
    """The summary of a published run."""
    (totals,) = rows(
        db,
        """select
            (select study from audit.runs where run_id = $run) as study,
            count(distinct area) as areas,
            sum(population_start) as population_start,
            sum(population_end) as population_end,
            sum(births) as births,
            sum(deaths) as deaths,
            arg_max(area, population_end) as largest,
            (select sum(net_immigration) from estimate.cohort_immigration where run_id = $run)
                as net_immigration,
            (select coalesce(list(message order by position), []) from audit.messages
                where run_id = $run and level = 'warning') as warnings
        from estimate.control_totals where run_id = $run""",
        {"run": run_id},
    )
    (cells,) = rows(
        db,
        """select count(*) as cells, sum(adjusted_net_migration) as net_migration
        from estimate.adjusted_migration where run_id = ?""",
        [run_id],
    )
    (cell,) = rows(
        db,
        """select area, age, sex, subgroup
        from estimate.cohorts join estimate.age_groups using (run_id, age_start)
        where run_id = ? and area = ? order by abs(age_start - 20), cell_id limit 1""",
        [run_id, totals.pop("largest")],
    )
    example = {key: value for key, value in cell.items() if value != "all"}
    return RunSummary(
        run_id=run_id,
        outcome=outcome,
        example=example,
        reconciliation=reconcile(db, run_id),
        **totals,
        **cells,
    )
