"""Times a study of tracts with and without a crosswalk, and holds its intervals to the truth."""

import argparse
import resource
import tempfile
from pathlib import Path

import duckdb

from benchmarks.speed.timing import python

CROSSWALK = "nhgis_tr2010_tr2020.csv"
STUDY = """name = "tracts"
start = 2010-04-01
end = 2020-04-01

[inputs]
population_end = "tracts-2020.csv"
life_table = {{ table = "us-life-tables" }}
{inputs}

[method]
survival = "life_table"
# The made-up censuses miss nobody, and an allowance for it would hide a narrow interval.
census_error = 0
"""
WEIGHTED = (
    'population_start = "tracts-2010.csv"\narea_changes = {{ path = "{}", columns.weight = "{}" }}'
)
CASES = {
    "No crosswalk": 'population_start = "true-2010.csv"',
    "Weights by population": WEIGHTED.format(CROSSWALK, "wt_pop"),
    "Weights by land area": WEIGHTED.format(CROSSWALK, "parea"),
}
# Of the flagged cells: their share, their error, and how often each run's intervals hold.
SCORES = """
with cells as (
    select own.*, abs(own.adjusted_net_migration - truth.net_migration) as error,
        truth.net_migration as moved, list_contains(own.flags, 'mostly_apportioned') as is_flagged,
        plain.net_migration_high - plain.adjusted_net_migration as plain_margin
    from own.main.estimates as own join plain.main.estimates as plain using (area, sex, age)
    join read_csv($truth, types = {area: varchar}) as truth using (area, sex, age)
)
select avg(coalesce(is_flagged, false)::int), sum(error) / sum(abs(moved)),
    avg((moved between net_migration_low and net_migration_high)::int),
    avg((moved between net_migration_low and net_migration_high)::int) filter (is_flagged),
    avg((error <= plain_margin)::int) filter (is_flagged)
from cells"""


def processor_seconds() -> float:
    """Of all the finished child processes. Other work on the machine hardly changes them."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def scores(folder: Path, warehouse: Path) -> list[str]:
    """The columns of accuracy, as percentages."""
    with duckdb.connect() as db:
        db.execute("set enable_progress_bar = false")
        db.execute(f"attach '{warehouse}' as own (read_only)")
        db.execute(f"attach '{folder / '0.duckdb'}' as plain (read_only)")
        (found,) = db.execute(SCORES, {"truth": str(folder / "true-moves.csv")}).fetchall()
    return [f"{share:.1%}" for share in found]


def main() -> None:
    """Print the tables of docs/performance.md and docs/tracts.md."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tracts", type=int, default=85_000)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="netmig-bench-") as name:
        folder, spent = Path(name), []
        # In another process, since children count their parent's memory in their own peak.
        python(Path(__file__).with_name("made_up.py"), folder, options.tracts, options.seed)
        rows = (folder / CROSSWALK).read_bytes().count(b"\n") - 1
        print(f"{options.tracts:,} tracts, and a crosswalk of {rows:,} rows\n")
        print("| Case | Seconds | Processor seconds | Ratio | Peak MB |\n|---|--:|--:|--:|--:|")
        for number, (case, inputs) in enumerate(CASES.items()):
            study, before = folder / "study.toml", processor_seconds()
            study.write_text(STUDY.format(inputs=inputs), encoding="utf-8")
            timing = python(
                "-m", "netmig", "run", study, "--warehouse", folder / f"{number}.duckdb"
            )
            spent.append(processor_seconds() - before)
            print(
                f"| {case} | {timing.seconds:.1f} | {spent[-1]:.1f} | {spent[-1] / spent[0]:.2f} "
                f"| {timing.megabytes:,.0f} |",
                flush=True,
            )
        print(
            "\n| Case | Cells flagged | Error | Intervals that hold | In flagged cells "
            "| The same, not widened |\n|---|--:|--:|--:|--:|--:|"
        )
        for number, case in list(enumerate(CASES))[1:]:
            print(f"| {case} | {' | '.join(scores(folder, folder / f'{number}.duckdb'))} |")


if __name__ == "__main__":
    main()
