"""Measures netmig's accuracy for docs/accuracy.md, and fails if a figure misses its bound."""

import argparse
import os
import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

from benchmarks.accuracy import (
    counties,
    coverage_survey,
    denmark,
    experiments,
    finland,
    projection,
    wisconsin,
)
from benchmarks.accuracy.studies import MissingFilesError
from benchmarks.accuracy.targets import Block, Target, verdicts

# From a scratch folder to a part's tables and targets.
Report = Callable[[Path], Iterable[Block]]


def _on_reference_files(report: Callable[[Path, Path], Iterable[Block]]) -> Report:
    def with_files(scratch: Path) -> Iterable[Block]:
        if reference := os.environ.get("NETMIG_REFERENCE_DATA"):
            return report(Path(reference).resolve(), scratch)
        raise MissingFilesError("NETMIG_REFERENCE_DATA does not name the folder of reference files")

    return with_files


PARTS: dict[str, tuple[str, Report]] = {
    "denmark": ("Denmark, against its register", _on_reference_files(denmark.report)),
    "finland": ("Finland, against recorded migration", _on_reference_files(finland.report)),
    "mortality": ("US counties, against life expectancy", _on_reference_files(counties.mortality)),
    "origin": ("US counties by origin", _on_reference_files(counties.origin)),
    "blend": ("US counties on the two bases of 2020", _on_reference_files(counties.blend)),
    "2020-2025": ("US counties, 2020 to 2025", _on_reference_files(counties.since_2020)),
    "wisconsin": ("US counties, against Wisconsin's", _on_reference_files(wisconsin.report)),
    "coverage": ("US states, against the survey", _on_reference_files(coverage_survey.report)),
    "projection": ("Projections, against later counts", _on_reference_files(projection.report)),
    "simulation": ("A simulation whose truth is known", experiments.report),
}


def main(arguments: list[str] | None = None) -> int:
    """Measure the chosen parts, or all of them. The exit status is 1 if a target is missed."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.accuracy", description=__doc__)
    parser.add_argument("--part", action="append", choices=PARTS, help="only this; may be repeated")
    targets: list[Target] = []
    skipped = []
    for part in parser.parse_args(arguments).part or PARTS:
        try:
            targets += _measure(*PARTS[part])
        except MissingFilesError as error:
            print(f"Skipped: {error}.\n")
            skipped.append(part)
    missed = [target for target in targets if not target.met]
    print(f"## Targets met: {len(targets) - len(missed)} of {len(targets)}\n")
    if skipped:
        print(f"Not measured, for want of files: {', '.join(skipped)}.\n")
    if missed:
        print(verdicts(missed))
    return 1 if missed else 0


def _measure(title: str, report: Report) -> list[Target]:
    print(f"## {title}\n", flush=True)
    targets = []
    with tempfile.TemporaryDirectory(prefix="netmig-accuracy-") as scratch:
        for block in report(Path(scratch)):
            print(block if isinstance(block, str) else verdicts(block), flush=True)
            targets += [] if isinstance(block, str) else block
    return targets


if __name__ == "__main__":
    sys.exit(main())
