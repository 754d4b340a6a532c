"""Prints the tables of docs/accuracy.md."""

import argparse
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.accuracy import experiments, finland, wisconsin
from benchmarks.accuracy.studies import MissingFilesError

PARTS = {
    "finland": "Finland, against recorded migration",
    "wisconsin": "US counties, against Wisconsin's estimates",
    "simulation": "A simulation whose truth is known",
}


def main(arguments: list[str] | None = None) -> None:
    """Measure the chosen parts, or all of them."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.accuracy", description=__doc__)
    parser.add_argument("--part", action="append", choices=PARTS, help="only this; may be repeated")
    for part in parser.parse_args(arguments).part or PARTS:
        print(f"## {PARTS[part]}\n", flush=True)
        with tempfile.TemporaryDirectory(prefix="netmig-accuracy-") as scratch:
            try:
                for block in _report(part, Path(scratch)):
                    print(block, flush=True)
            except MissingFilesError as error:
                print(f"Skipped: {error}.\n")


def _report(part: str, scratch: Path) -> Iterator[str]:
    if part == "simulation":
        return experiments.report(scratch)
    if not (reference := os.environ.get("NETMIG_REFERENCE_DATA")):
        raise MissingFilesError("NETMIG_REFERENCE_DATA does not name the folder of reference files")
    report = finland.report if part == "finland" else wisconsin.report
    return report(Path(reference).resolve(), scratch)


if __name__ == "__main__":
    main()
