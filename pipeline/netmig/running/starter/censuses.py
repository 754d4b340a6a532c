"""Chooses the two censuses among the dates that a user's files have."""

import datetime as dt
from collections.abc import Collection, Mapping, Sequence
from itertools import combinations

from netmig.ingest.layouts.layout import Time

USUAL_YEARS = 10
# Events that begin or end this near a census still cover the interval.
DATE_TOLERANCE = dt.timedelta(days=3)
# Only the latest dates of a long series are compared.
MAX_DATES = 400


def day_of(time: Time, like: Time | None = None) -> dt.date:
    """A date; or for a bare year, the day that the other census has, or else 1 January."""
    if isinstance(time, dt.date):
        return time
    if isinstance(like, dt.date) and (like.month, like.day) != (2, 29):
        return like.replace(year=time)
    return dt.date(time, 1, 1)


def choose_censuses(
    files_at: Mapping[Time, Collection[int]], events: Sequence[tuple[dt.date, dt.date]]
) -> tuple[Time, Time] | None:
    """Prefer dates that the events cover, then most files, ten years apart, and the latest."""

    def preference(pair: tuple[Time, Time]) -> tuple[object, ...]:
        start, end = day_of(*pair), day_of(*reversed(pair))
        years = (end - start).days / 365.25
        covered = sum(
            first - DATE_TOLERANCE <= start and end <= last + DATE_TOLERANCE
            for first, last in events
        )
        files = len({*files_at[pair[0]], *files_at[pair[1]]})
        in_fives = round(years) > 0 and abs(years - 5 * round(years / 5)) < 0.1
        return years > 0.9, covered, files, in_fives, -round(abs(years - USUAL_YEARS), 1), end

    times = sorted(files_at, key=day_of)[-MAX_DATES:]
    pairs = [pair for pair in combinations(times, 2) if day_of(pair[0]) < day_of(pair[1])]
    return max(pairs, key=preference, default=None)
