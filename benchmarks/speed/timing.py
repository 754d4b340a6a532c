"""Times whole processes."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import median


@dataclass(frozen=True)
class Timing:
    """Wall time, and peak resident memory."""

    seconds: float
    megabytes: float


@dataclass(frozen=True)
class Series:
    """A job's timings, one for each round."""

    timings: Sequence[Timing]

    @property
    def seconds(self) -> float:
        """The median."""
        return median(timing.seconds for timing in self.timings)

    @property
    def megabytes(self) -> float:
        """The highest peak."""
        return max(timing.megabytes for timing in self.timings)

    def over(self, other: "Series") -> float:
        """The median of the ratios within rounds, which a machine's moods affect least."""
        pairs = zip(self.timings, other.timings, strict=True)
        return median(own.seconds / theirs.seconds for own, theirs in pairs)


def python(*words: object) -> Timing:
    """Run Python with these arguments. It must succeed."""
    with tempfile.TemporaryFile("w+") as output:
        began = time.perf_counter()
        process = subprocess.Popen([sys.executable, *map(str, words)], stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            output.seek(0)
            raise SystemExit(f"{words} failed:\n{output.read()}")
    return Timing(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6)


def in_turn(rounds: int, **jobs: Callable[[], Timing]) -> dict[str, Series]:
    """Run the jobs one after another, round after round."""
    timed = [{name: job() for name, job in jobs.items()} for _ in range(rounds)]
    return {name: Series([timings[name] for timings in timed]) for name in jobs}
