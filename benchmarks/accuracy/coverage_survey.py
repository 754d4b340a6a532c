"""The states' intervals against the errors that the 2020 Post-Enumeration Survey found."""

from collections.abc import Iterator
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pandas as pd

from benchmarks.accuracy.counties import county_studies
from benchmarks.accuracy.studies import require_files
from benchmarks.accuracy.tables import table
from benchmarks.accuracy.targets import Block, Target

SURVEY = "pes-states.csv"
STUDY = "us-counties-2010-2020"
WITHOUT_SHARED_ERROR = "method.shared_census_error.state=0"
STANDARD_ERRORS = NormalDist().inv_cdf(0.95)


def states_held(margins: "pd.Series[float]", survey: pd.DataFrame) -> tuple[int, int]:
    """How many margins take in the survey's error: with its sampling error, and without."""
    people = survey["census_count"] / 100
    error = (survey["est_2020"] * people).abs()
    own = margins.loc[survey.index]
    widened = np.hypot(own, STANDARD_ERRORS * survey["se_2020"] * people)
    return int((error <= widened).sum()), int((error <= own).sum())


def report(reference: Path, scratch: Path) -> Iterator[Block]:
    """A state's error of coverage passes in full into its net migration."""
    folder = reference / "data" / "us-coverage"
    require_files(folder, [SURVEY])
    survey = pd.read_csv(folder / SURVEY, dtype={"fips": str}).set_index("fips")
    studies = county_studies(reference, scratch)

    def held(*overrides: str) -> tuple[int, int]:
        totals = studies.read("regional_totals", studies.run(STUDY, *overrides))
        states = totals[totals["scheme"] == "state"].set_index("region")
        return states_held(states["net_migration_high"] - states["adjusted_net_migration"], survey)

    packaged = held()
    yield table(
        f"Of {len(survey)} states' errors in the survey, those within the 90% interval:",
        ["Study", "Allowing for the survey's sampling error", "Not allowing for it"],
        {"As packaged": packaged, "Without `shared_census_error`": held(WITHOUT_SHARED_ERROR)},
        "d",
    )
    yield [Target("States whose interval holds the survey's error", packaged[0], 42, 50, "d")]
