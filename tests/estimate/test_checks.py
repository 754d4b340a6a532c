"""Each blocking check catches the fault that it is for."""

import shutil

import pytest

from cases import HAND
from netmig import bundled
from netmig.estimate.checks import Check, Finding


@pytest.mark.parametrize(
    ("step", "fault", "check"),
    [
        ("macros/common_area_facts_of/unchanged", "where value != 220", "files_conserved"),
        ("cohorts/whole_groups", "and counts.population != 50", "people_conserved"),
        ("migration/expected_population/by_rate", "union all select 2, 0", "cells_complete"),
        ("results/migration_rates", "cross join (values (1), (2))", "cells_complete"),
        ("adjustment/controlled_cells", "where cohorts.cell_id != 2", "cells_complete"),
        ("adjustment/adjustment_factors", None, "totals_met"),
    ],
)
def test_a_faulty_step_is_not_published(case, monkeypatch, step, fault, check):
    before = case.run(HAND).column("adjusted_net_migration")
    broken = shutil.copytree(bundled.SQL, case.folder / "sql")
    path = broken / "estimate" / f"{step}.sql"
    sql = path.read_text().rstrip().rstrip(";")
    path.write_text(f"{sql} {fault}" if fault else sql.replace("gap / weight_sum", "0.1"))
    monkeypatch.setattr(bundled, "SQL", broken)

    done = case.command("run", case.folder / "case.toml")
    assert done.status == 1 and f"Check {check} failed" in done.err
    assert case.column("adjusted_net_migration") == before
    assert case.rows("select distinct run_id from history.estimates") == [(1,)]
    failed = case.command("runs", 2, "--format", "json").json()
    assert failed["status"] == "failed" and check in failed["error"]
    assert failed["checks"][-1]["name"] == check and failed["checks"][-1]["offending_rows"]


@pytest.mark.parametrize(
    ("count", "warning"),
    [
        (1, "1 area has mostly small cells, so its rates are unstable. See area A."),
        (2, "2 areas have mostly small cells, so their rates are unstable. See area A, B."),
        (
            4,
            "4 areas have mostly small cells, so their rates are unstable. "
            "See area A, B, C, for example.",
        ),
    ],
)
def test_a_warning_is_a_sentence_that_agrees_with_its_count(count, warning):
    finding = Finding(
        Check("small_bases", "warning"), count, [{"area": a} for a in "ABCD"[:count]], 0
    )
    assert finding.warning == f"{warning} [small_bases]"
    assert finding.description == "Areas in which most cells are too small for a stable rate."
