"""What `demo` prints: the Franklin County table, in the columns of the 1978 note's Table C."""

from collections.abc import Sequence
from pathlib import Path

from netmig.formatting import number
from netmig.present.tables import table_lines
from netmig.present.terminal import command_line, say
from netmig.warehouse.connection import Connection, rows

HEADINGS = (
    *("Age 1960", "1950", "Births", "Survival", "Expected", "1960"),
    *("Preliminary", "Adjusted", "Per 100"),
)


def show_demo(db: Connection, studies: Sequence[str], warehouse: Path | None) -> None:
    """The first study's worked table, and the others' consistency factors."""
    franklin, *checked = studies
    cells = db.execute(
        """select age, nullif(estimates.base_population - coalesce(births, 0), 0), births,
            survival_rate, expected_population, estimates.enumerated_population,
            preliminary_net_migration, adjusted_net_migration, net_migration_rate
        from estimates join estimate.cohorts using (run_id, area, sex, subgroup, age_start)
        where study = ? order by age_start""",
        [franklin],
    ).fetchall()
    (area,) = rows(
        db,
        """select area_totals.*, factor from area_totals
        join estimate.adjustment_factors using (run_id, area) where study = ?""",
        [franklin],
    )
    sums = [sum(cell[column] or 0 for cell in cells) for column in range(1, 8)]
    total = ["Total", *sums[:2], None, *sums[3:], area["net_migration_rate"]]
    say(f"Net migration, {area['area_name']}, 1950 to 1960\n")
    say("\n".join(table_lines(HEADINGS, [*cells, total], {"Per 100": 1})))
    change = "({population_end:,.0f} - {population_start:,.0f}) - ({births:,.0f} - {deaths:,.0f})"
    say(
        f"\nVital-statistics total: {change.format(**area)} = {number(area['vital_net_migration'])}"
    )
    say(f"Plus-minus factor: {area['factor']:.6f}\n")
    for study in checked:
        factors = rows(
            db,
            """select age, final_factor from consistency_factors
            where study = ? and age_start < 20 order by age_start""",
            [study],
        )
        listed = ", ".join(f"{row['final_factor']:.4f} at {row['age']}" for row in factors)
        say(f"Census consistency factors, {study}: {listed}, ...")
    say("\nTry next:")
    for words in (
        ("explain", franklin, "--area", area["area"], "--age", "20-24"),
        ("report", franklin, "--to", "report.html"),
        ("query", "select study, age, final_factor from consistency_factors"),
        ("init", "my-study"),
    ):
        say(f"  {command_line(*words, warehouse=None if words[0] == 'init' else warehouse)}")
