"""Explains one estimate from what its run stored."""

from functools import cached_property

from netmig.audit.cell_lookup import find_cell, find_projected_cell
from netmig.audit.explaining.tracing import Tracer
from netmig.audit.explaining.working import Explanation
from netmig.audit.history import find_run
from netmig.warehouse.connection import Connection, Row, rows
from netmig.warehouse.glossary import FLAGS

NO_FORECAST = "This is what happens if past trends continue. It is not a forecast."
# The figures that are traced, in order. Each brings in those that it uses.
_OF_ESTIMATE = (
    *("preliminary_net_migration", "expected_population", "vital_net_migration"),
    *("adjusted_net_migration", "net_migration_low", "net_migration_high", "net_migration_rate"),
)
_OF_PROJECTION = ("population", "population_low", "population_high")


def explain_cell(
    db: Connection,
    name: str | int,
    area: str,
    age: str | None = None,
    sex: str | None = None,
    subgroup: str | None = None,
    year: int | None = None,
) -> Explanation:
    """The working of one cell of any run that still has its steps: with a year, its projection."""
    return Explainer(db, name).explain(area, age, sex, subgroup, year)


class Explainer:
    """Explains cells of one run, which it sets the connection up for once."""

    def __init__(self, db: Connection, name: str | int) -> None:
        self._db, self._run = db, find_run(db, name)

    @cached_property
    def _tracer(self) -> Tracer:
        return Tracer(self._db, self._run)

    def explain(
        self,
        area: str,
        age: str | None = None,
        sex: str | None = None,
        subgroup: str | None = None,
        year: int | None = None,
    ) -> Explanation:
        """The working of one cell: with a year, of its projection."""
        db, run = self._db, self._run
        if year is None:
            cell = find_cell(db, run["run_id"], area, age, sex, subgroup)
        else:
            cell = find_projected_cell(db, run["run_id"], year, area, age, sex, subgroup)
        tracer = self._tracer
        tracer.trace(cell, _OF_ESTIMATE if year is None else _OF_PROJECTION)
        notes = _notes(db, run["run_id"])
        assumptions = [] if year is None else [NO_FORECAST]
        assumptions += [f"{flag}: {FLAGS.get(flag, '')}" for flag in cell["flags"]]
        assumptions += [note["message"] for note in notes]
        return Explanation(
            cell,
            tracer.lines,
            assumptions,
            warnings=[*dict.fromkeys(tracer.warnings), *run["warnings"]],
            summary=tracer.summary,
            file_notes=[note["message"] for note in notes if note["is_of_file"]],
        )


def _notes(db: Connection, run_id: int) -> list[Row]:
    """A run's notes. Those on how a file was read begin with its name."""
    return rows(
        db,
        """select message, exists (
            from audit.run_files where run_id = $run and starts_with(message, file_name)
        ) as is_of_file
        from audit.messages where run_id = $run and level = 'note' order by position""",
        {"run": run_id},
    )
