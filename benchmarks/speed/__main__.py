"""Prints the tables of docs/performance.md."""

import argparse
import os
import shutil
import tempfile
import tomllib
from itertools import count
from pathlib import Path

import duckdb

from benchmarks import postgres
from benchmarks.speed.timing import Series, Timing, in_turn, python

HERE = Path(__file__).parent
STORED_RUNS = 20
LONG_HISTORY = 200
SUBGROUPS = 6
# Within the folder of reference files: a sheet for each of 48 years.
MANY_SHEETS = "data/offices/estim-pop-dep-sexe-aq-1975-2022.xlsx"


def netmig(warehouse: Path, *words: object) -> Timing:
    """One command."""
    return python("-m", "netmig", *words, "--warehouse", warehouse)


def write_study(folder: Path, areas: int, subgroups: int) -> Path:
    """In another process, since children count their parent's memory in their own peak."""
    python(HERE / "made_up.py", folder, areas, subgroups)
    return folder / "study.toml"


def first_run(study: Path, *options: str, into: str = "new") -> Timing:
    """A run into a new warehouse."""
    warehouse = study.with_name(f"{into}.duckdb")
    warehouse.unlink(missing_ok=True)
    return netmig(warehouse, "run", study, *options)


def script(path: Path, study: Path, out: str) -> Timing:
    """A baseline, into a new file."""
    study.with_name(out).unlink(missing_ok=True)
    return python(path, study.parent, study.with_name(out))


def show(case: str, series: Series, against: Series, name: str) -> None:
    """One row."""
    ratio = f"{series.over(against):.2f} x {name}"
    print(f"| {case} | {series.seconds:.2f} | {ratio} | {series.megabytes:,.0f} |", flush=True)


def require_agreement(folder: Path) -> None:
    """netmig must have done the same job as the script."""
    with duckdb.connect() as db:
        db.execute(f"attach '{folder}/new.duckdb' as new_run (read_only)")
        sums = db.execute(
            """select (select sum(abs(adjusted_net_migration)) from new_run.main.estimates),
                (select sum(abs(net_migration)) from read_csv(?))""",
            [str(folder / "pandas.csv")],
        ).fetchall()[0]
    if abs(sums[0] / sums[1] - 1) > 1e-6:
        raise SystemExit(f"netmig and the pandas script disagree: {sums}")


def counties(study: Path, baseline: Path, rounds: int) -> None:
    """A first run, and the everyday commands on a warehouse with a history."""
    kept, again = study.with_name("kept.duckdb"), study.with_name("again.duckdb")
    netmig(kept, "run", study)
    size = kept.stat().st_size
    for _ in range(STORED_RUNS - 1):
        netmig(kept, "run", study, "--force")

    def one_more() -> Timing:
        shutil.copy(kept, again)
        os.sync()
        return netmig(again, "run", study, "--force")

    cell = ("--area", "A000002", "--age", "20-24", "--sex", "male", "--subgroup", "group1")
    timed = in_turn(
        rounds,
        bare=lambda: script(baseline, study, "bare.duckdb"),
        first=lambda: first_run(study),
        deaths=lambda: first_run(study, "--set", "method.survival=registered_deaths", into="own"),
        pandas=lambda: script(HERE / "pandas_script.py", study, "pandas.csv"),
        unchanged=lambda: netmig(kept, "run", study),
        explain=lambda: netmig(kept, "explain", "made-up", *cell),
        query=lambda: netmig(kept, "query", "select * from estimates where area = 'A000002'"),
        later=one_more,
    )
    for case, name in {
        "Bare SQL": "bare",
        "The pandas script": "pandas",
        "`run`, new warehouse": "first",
        "The same, with registered deaths": "deaths",
        "`run`, unchanged": "unchanged",
        f"`explain`, {STORED_RUNS} runs stored": "explain",
        f"One area's `query`, {STORED_RUNS} runs stored": "query",
    }.items():
        show(case, timed[name], timed["bare"], "bare SQL")
    show(f"`run --force`, {STORED_RUNS} runs stored", timed["later"], timed["first"], "the first")
    growth = (kept.stat().st_size - size) / (STORED_RUNS - 1)
    print(
        f"\nThe first run stores {size / 1e6:.0f} MB, and each later one {growth / 1e6:.0f} MB.\n"
    )


def history(study: Path, rounds: int) -> None:
    """A run on a warehouse with a long history, beside a plain copy of that file."""
    kept, copy = study.with_name("kept.duckdb"), study.with_name("copy.duckdb")
    netmig(kept, "run", study)
    python(HERE / "long_history.py", kept, LONG_HISTORY)
    size = kept.stat().st_size
    timed = in_turn(
        rounds,
        first=lambda: first_run(study),
        later=lambda: netmig(kept, "run", study, "--force"),
        copy=lambda: python(HERE / "bare_copy.py", kept, copy),
    )
    show("`run`, new warehouse", timed["first"], timed["first"], "the first")
    show(f"`run --force`, {LONG_HISTORY} runs stored", timed["later"], timed["first"], "the first")
    show(f"Copying those {size / 1e9:.1f} GB to disk", timed["copy"], timed["first"], "the first")


def workbook(study: Path, areas: int, baseline: Path, rounds: int) -> None:
    """The export of all counties by age and sex."""
    by_sex = write_study(study.parent / "by_sex", areas, 1)
    first_run(by_sex)
    words = ("export", "made-up", "--to", by_sex.with_name("estimates.xlsx"))
    timed = in_turn(
        rounds,
        bare=lambda: script(baseline, study, "bare.duckdb"),
        xlsx=lambda: netmig(by_sex.with_name("new.duckdb"), *words),
    )
    show(f"`export` of {areas * 36:,} cells to xlsx", timed["xlsx"], timed["bare"], "bare SQL")


def publishing(study: Path, rounds: int) -> None:
    """All counties into an empty schema of PostgreSQL, and into an empty folder."""
    if not postgres.programs():
        print(f"| `publish`: {postgres.MISSING} | | | |")
        return
    warehouse, names = study.with_name("new.duckdb"), (f"round_{n}" for n in count())
    with postgres.postgres_server() as server:
        timed = in_turn(
            rounds,
            first=lambda: first_run(study),
            server=lambda: netmig(warehouse, "publish", "--to", server, "--schema", next(names)),
            folder=lambda: netmig(warehouse, "publish", "--to", study.with_name(next(names))),
        )
    show("`publish` to PostgreSQL on the same cores", timed["server"], timed["first"], "the first")
    show("`publish` to Parquet", timed["folder"], timed["first"], "the first")


def starting(study: Path, baseline: Path, rounds: int) -> None:
    """A study worked out from INSEE's workbook of departments."""
    book = Path(os.environ.get("NETMIG_REFERENCE_DATA", "")) / MANY_SHEETS
    if not book.is_file():
        print("| `init --from` needs NETMIG_REFERENCE_DATA | | | |")
        return
    written = study.parent / "started" / "study.toml"

    def init() -> Timing:
        written.unlink(missing_ok=True)
        return python("-m", "netmig", "init", written.parent, "--from", book)

    timed = in_turn(rounds, bare=lambda: script(baseline, study, "bare.duckdb"), init=init)
    inputs = tomllib.loads(written.read_text(encoding="utf-8")).get("inputs", {})
    if inputs.keys() != {"population_start", "population_end"}:
        raise SystemExit(f"init did not find both censuses in {book.name}")
    show("`init --from` a workbook of 48 sheets", timed["init"], timed["bare"], "bare SQL")


def larger(study: Path, areas: int, rounds: int) -> None:
    """How time and memory grow."""
    tenfold = write_study(study.parent / "tenfold", 10 * areas, SUBGROUPS)
    blocks = write_study(study.parent / "blocks", round(areas * 240_000 / 3143), 1)
    timed = in_turn(
        rounds,
        first=lambda: first_run(study),
        tenfold=lambda: first_run(tenfold),
        limited=lambda: first_run(tenfold, "--memory-limit", "1GB"),
        blocks=lambda: first_run(blocks),
    )
    for case, name in {
        "Ten times the areas": "tenfold",
        "The same, `--memory-limit 1GB`": "limited",
        f"{round(areas * 240_000 / 3143):,} areas by age and sex": "blocks",
    }.items():
        show(case, timed[name], timed["first"], "the first")
    sizes = [each.with_name("new.duckdb").stat().st_size / 1e6 for each in (tenfold, blocks)]
    print(f"\nThese two studies store {sizes[0]:,.0f} and {sizes[1]:,.0f} MB.")


def main() -> None:
    """Run the parts that are asked for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--part",
        choices=("counties", "larger", "init", "publish", "history"),
        help="by default all but history, which needs 20 GB of disk",
    )
    parser.add_argument("--areas", type=int, default=3143)
    parser.add_argument("--rounds", type=int, default=5, help="the larger studies get half as many")
    parser.add_argument("--baseline", type=Path, default=HERE / "bare_sql.py")
    options = parser.parse_args()
    head = "| Case | Seconds | Ratio | Peak MB |\n|---|--:|--:|--:|"
    with tempfile.TemporaryDirectory(prefix="netmig-bench-") as folder:
        study = write_study(Path(folder) / "counties", options.areas, SUBGROUPS)
        print(
            f"{options.areas * SUBGROUPS * 36:,} cells, {os.cpu_count()} cores, "
            f"DuckDB {duckdb.__version__}\n"
        )
        if options.part != "larger":
            print(head)
        if options.part in (None, "init"):
            starting(study, options.baseline, options.rounds)
        if options.part in (None, "publish"):
            publishing(study, options.rounds)
        if options.part in (None, "counties"):
            workbook(study, options.areas, options.baseline, options.rounds)
            counties(study, options.baseline, options.rounds)
        if options.part == "history":
            history(study, options.rounds)
        if options.part in (None, "larger"):
            print(head)
            larger(study, options.areas, (options.rounds + 1) // 2)
        if options.part in (None, "counties"):
            require_agreement(study.parent)


if __name__ == "__main__":
    main()
