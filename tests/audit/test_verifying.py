import gzip
import shutil

import duckdb
import pytest

import netmig
from audit.test_every_variant import STUDIES
from cases import HAND, LIFE_TABLE, ages, by, census, table
from estimate.projected import Projected
from netmig import bundled
from netmig.audit.history import find_run
from netmig.audit.record_checks import record_differences, stored_seals
from netmig.audit.verifying import verify_run
from netmig.warehouse.connection import rows
from netmig.warehouse.models import metadata

FIRST_READER = "(select min(run_id) from audit.run_files as f where f.dataset_id = t.dataset_id)"


def fill_every_table(case):
    """Runs that, between them, store rows in every input and step table."""
    start = [*HAND["population_start"], ("C", "0-4", 1), *(("C", age, 0) for age in ages(4)[1:])]
    case.run(
        {
            **HAND,
            "population_start": start,
            "population_end": [*HAND["population_end"], ("A", "unknown", 4)],
            "immigration": table("age net_immigration", *((age, 5) for age in ages(4))),
            "life_table": by("area", **{"": LIFE_TABLE, "A": LIFE_TABLE}),
            "regions": table("scheme region area", ("x", "1", "A"), ("x", "2", "B")),
            "area_changes": table("from_area to_area", ("C", "B")),
        },
        regional_mortality=True,
    )
    women = by("sex", female=census(A=[50] * 12, B=[70] * 12))
    people = by(
        "birthplace", A=by("subgroup", x=women, y=women), B=by("subgroup", x=women, y=women)
    )
    supplied = table("age survival_rate", *((age, 0.9) for age in ages(12)))
    case.run(
        {"population_start": people, "population_end": people, "survival_rates": supplied},
        children="child_woman",
    )
    groups = by("subgroup", x=census(A=[50] * 5), y=census(A=[70] * 5))
    spread = {
        "births": table("area births", ("A", 100)),
        "immigration": table("net_immigration", (10,)),
        "immigration_profile": table("age weight", ("0-9", 1), ("10+", 1)),
    }
    case.run({"population_start": groups, "population_end": groups, **spread}, end="2017-04-01")
    arrivals = table("age net_immigration", *((age, 5) for age in ages(12)))
    unsplit = {"immigration": by("sex", female=arrivals)}
    groups = by("subgroup", x=women, y=women)
    censuses = {"population_start": groups, "population_end": groups}
    study = case.write(censuses | unsplit)
    netmig.run(study, warehouse=case.warehouse, overrides=["projection.until=2030"])
    case.run(HAND, survival="registered_deaths", national_population="closed")
    for name in ("apportioned", "fitted_ages", "totals", "projection_inputs"):
        inputs, settings = STUDIES[name]
        Projected(case.folder).run(inputs, name=name, **settings)


def altered(column):
    kinds = {
        float: f"{column.name} + 0.001",
        int: f"{column.name} + 1",
        str: f"{column.name} || 'x'",
    }
    return kinds.get(column.type.python_type)


@pytest.mark.long
def test_changing_one_value_in_any_table_is_found(case):
    fill_every_table(case)
    with duckdb.connect(case.warehouse) as db:

        def differences(run, change="select 1"):
            with db.cursor() as never_committed:
                never_committed.execute(f"begin; {change}")
                found = verify_run(never_committed, run).differences
            return [difference.table for difference in found]

        assert [differences(run) for run in range(1, 10)] == [[]] * 9
        for name, stored in metadata.tables.items():
            if stored.schema == "audit":
                continue
            owner = FIRST_READER if stored.schema == "input" else "run_id"
            kept = ("flags", "checksum")
            for column in reversed(
                [c for c in stored.columns if altered(c) and c.name not in kept]
            ):
                first = (
                    f"select rowid, {owner} from {name} as t where {column.name} notnull limit 1"
                )
                if found := db.execute(first).fetchall():
                    break
            assert found, f"No run stores rows in {name}"
            ((row, run),) = found
            change = f"update {name} set {column.name} = {altered(column)} where rowid = {row}"
            assert differences(run, change)[:1] == [name], change


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            "update estimate.adjusted_migration set adjusted_net_migration = 0 where cell_id = 6",
            "estimate.adjusted_migration: area B, sex all, subgroup all, age_start 5",
        ),
        (
            "update input.numbers set value = 91 where value = 220",
            "population_end, line 8, area B, sex all, subgroup all, age_start 10",
        ),
        ("update input.numbers set line = 99 where value = 220", "input.numbers"),
        ("delete from input.numbers where value = 220", "input.numbers"),
        (
            "delete from estimate.migration_rates where cell_id = 3",
            "estimate.migration_rates: area A",
        ),
        (
            "insert into estimate.migration_rates from estimate.migration_rates limit 1",
            "estimate.migration_rates",
        ),
        ("update estimate.migration_rates set flags = null", "estimate.migration_rates"),
        ("insert into estimate.area_compositions values (1, 'A', 0)", "estimate.area_compositions"),
        ("update audit.statements set sql = sql || ' '", "audit.statements"),
    ],
)
def test_the_table_and_cell_are_named(case, change, words):
    case.run(HAND).change(change)
    done = case.command("verify", "case")
    assert done.status == 1 and words in done.err


def test_rounding_noise_is_no_difference(case):
    case.run(HAND).change(
        "update estimate.expected_population set expected_population = expected_population + 1e-12"
    )
    assert case.command("verify", 1).status == 0


def test_a_run_verifies_after_its_files_are_gone_and_the_sql_has_changed(case, monkeypatch):
    case.run(HAND)
    upgraded = shutil.copytree(bundled.SQL, case.folder / "sql")
    step = upgraded / "estimate" / "migration" / "expected_population" / "by_rate.sql"
    step.write_text(step.read_text().replace("base_population * survival_rate", "base_population"))
    monkeypatch.setattr(bundled, "SQL", upgraded)
    assert case.run(HAND).summary.outcome == "published"
    for file in case.folder.glob("*.csv"):
        file.unlink()
    assert case.column("expected_population") == [100, 100, 100, 300]
    assert [case.command("verify", run).status for run in (1, 2)] == [0, 0]
    assert (
        "+    round_people(if(base_population = 0, 0, base_population))"
        in case.command("diff", 1, 2).out
    )


def test_changing_any_column_of_a_runs_record_is_found(case):
    case.run(HAND)
    with duckdb.connect(case.warehouse) as db:
        db.execute("update audit.runs set rate_per = 1000")
    done = case.command("verify", 1)
    assert done.status == 1 and "audit.runs" in done.err and "rate_per" in done.out
    case.change("update audit.runs set rate_per = 100")

    with duckdb.connect(case.warehouse) as db:
        run = find_run(db, 1)

        def differences(change):
            db.execute(f"begin; {change}")
            altered = rows(db, "select * from audit.runs")[0]
            found = list(record_differences(db, altered, stored_seals(db, run["run_id"])))
            db.execute("rollback")
            return {difference.table for difference in found}

        assert differences("select 1") == set()
        assert differences("delete from audit.seals")
        for part in ("runs", "publications", "datasets", "run_files", "steps", "messages"):
            name = f"audit.{part}"
            assert part == "runs" or name in differences(f"delete from {name}")
            for column in metadata.tables[name].columns:
                if column.type.python_type is str:
                    change = f"update {name} set {column.name} = concat({column.name}, ' ')"
                    assert name in differences(change), change


@pytest.mark.parametrize(
    "change",
    [
        "update audit.runs set rate_base = 'end'",
        "update audit.run_files set file_name = 'other.csv' where role = 'births'",
    ],
)
def test_a_record_of_the_first_schema_is_held_against_itself(case, change):
    released = bundled.ROOT / "tests" / "warehouse" / "released" / "0001.duckdb.gz"
    case.warehouse.write_bytes(gzip.decompress(released.read_bytes()))
    case.change(change)
    done = case.command("verify", 1)
    assert done.status == 1 and change.split()[1] in done.err
