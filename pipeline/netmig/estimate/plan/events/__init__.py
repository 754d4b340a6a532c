"""Plans births, deaths and natural increase: their share of each cohort, and their areas."""

import datetime as dt
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from netmig.ages import UNKNOWN_AGE, AgeGroup
from netmig.errors import InputError, listing
from netmig.estimate.plan.areas.geography import AreaPlan
from netmig.estimate.plan.areas.matching import match_areas
from netmig.estimate.plan.cohorts import LEFT_OUT, CohortPlan
from netmig.estimate.plan.design import Design
from netmig.estimate.plan.events.at_risk import check_area_events, check_national_events
from netmig.estimate.plan.inputs import FactClass, StoredInput, StoredInputs
from netmig.estimate.plan.interval import DAY, Interval, Span, days, overlap, worded
from netmig.estimate.plan.nation import NationPlan
from netmig.estimate.plan.part import Log, Part, Table

BIRTHS = ("births", "national_births")
NATIONAL = ("national_births", "national_deaths")


class Share(NamedTuple):
    """The share of an input's age group and period that goes to a cohort, or to none by itself."""

    role: str
    age_start: int | None
    age_end: int | None
    period_start: dt.date | None
    period_end: dt.date | None
    cohort: int | None
    share: float
    flag: str | None = None

    @classmethod
    def of(cls, role: str, facts: FactClass, cohort: int | None, share: float) -> "Share":
        """The share of a class of facts."""
        period = (facts.period_start, facts.period_end)
        return cls(role, facts.age_start, facts.age_end, *period, cohort, share)


class Absent(NamedTuple):
    """Events that an input lacks, and that the study takes as zero."""

    role: str
    area: str
    sex: str
    subgroup: str
    cohort: int | None


class Ignored(NamedTuple):
    """A code of events that is in neither census."""

    member: str


class EventFile(NamedTuple):
    """A file of births or deaths that has several periods, for a check to name."""

    role: str
    file_number: int
    name: str


class EventPlan(Part):
    """How the registered events reach the interval, the cohorts and the areas."""

    shares: Table[Share]
    absent: Table[Absent]
    ignored: Table[Ignored]
    event_files: Table[EventFile]


def plan_events(
    design: Design, inputs: StoredInputs, areas: AreaPlan, nation: NationPlan, cohorts: CohortPlan
) -> EventPlan:
    """Share out each input's periods, and match its areas to those of the censuses."""
    log, interval = Log(), design.interval
    shares: list[Share] = []
    absent: list[Absent] = []
    ignored: list[Ignored] = []
    files: list[EventFile] = []
    for role in ("births", "deaths", "natural_increase", *NATIONAL):
        if not (stored := inputs.get(role)):
            continue
        own = list(_shares(log, stored, interval, cohorts.groups))
        shares += own
        if role in NATIONAL:
            check_national_events(log, stored, inputs, nation, interval)
            continue
        strays, without = match_areas(log, stored, inputs, areas, interval)
        check_area_events(log, stored, inputs, areas.geography, interval)
        if role != "natural_increase" and len({f.period_end for f in stored.classes}) > 1:
            files += (EventFile(role, n, file.name) for n, file in enumerate(stored.files))
        ignored += map(Ignored, strays)
        reached = dict.fromkeys(share.cohort for share in own)
        for (sex, subgroup), area, cohort in product(stored.pairs(), without, reached):
            absent.append(Absent(role, area, sex, subgroup, cohort))
    return EventPlan(
        shares=tuple(shares),
        absent=tuple(absent),
        ignored=tuple(ignored),
        event_files=tuple(files),
        messages=tuple(log),
    )


def period_of(facts: FactClass, interval: Interval) -> Span:
    """When a class of events happened."""
    if facts.period_start and facts.period_end:
        return facts.period_start, facts.period_end + DAY
    return interval.span


def require_whole_interval(
    log: Log, stored: StoredInput, spans: list[Span], interval: Interval
) -> None:
    """Refuse a gap in an input's periods, and note those that a census cuts."""
    if gaps := interval.gaps(spans):
        raise InputError(
            f"{stored.name} has no {stored.what} for {listing(map(worded, gaps))}. "
            f"Add them: the interval is {worded(interval.span)}."
        )
    shares = {span: overlap(span, interval.span) for span in sorted(set(spans))}
    if clipped := [f"{share:.1%} of {worded(s)}" for s, share in shares.items() if 0 < share < 1]:
        log.note(
            f"{stored.role}: periods that span a census date were prorated by days, keeping "
            f"{listing(clipped)}."
        )
    if outside := sum(share == 0 for share in shares.values()):
        log.note(f"{stored.role}: periods outside the interval were left out ({outside}).")


def _shares(
    log: Log, stored: StoredInput, interval: Interval, cohorts: Sequence[AgeGroup]
) -> Iterator[Share]:
    """Share an input's periods out, and refuse it if they leave a gap."""
    spans = []
    for facts in stored.timings():
        if stored.role in BIRTHS:
            span = _born(stored, facts, interval)
            yield from _share_births(stored.role, facts, span, interval, cohorts)
        else:
            span = period_of(facts, interval)
            if share := overlap(span, interval.span):
                yield Share.of(stored.role, facts, None, share)
        if facts.age_start != UNKNOWN_AGE or facts.period_start:
            spans.append(span)
    require_whole_interval(log, stored, spans, interval)


def _born(stored: StoredInput, facts: FactClass, interval: Interval) -> Span:
    if facts.age_start is None or facts.age_start == UNKNOWN_AGE:
        return period_of(facts, interval)
    if facts.period_start:
        raise InputError(f"{stored.place(facts)}: births have both an age and a period. Keep one.")
    if facts.age_start >= interval.years:
        raise InputError(
            f"{stored.place(facts)}: nobody born in these {interval.years:g} years is aged "
            f"{facts.ages} at the second census. The age of births "
            "is the child's at that census, not the mother's."
        )
    return interval.born(facts.ages.start, facts.ages.upper)


def _share_births(
    role: str, facts: FactClass, span: Span, interval: Interval, cohorts: Sequence[AgeGroup]
) -> Iterator[Share]:
    shares = {
        cohort.start: share
        for cohort in cohorts
        if (share := overlap(span, interval.born(cohort.start, cohort.upper)))
    }
    if (rest := overlap(span, interval.span) - sum(shares.values())) > 1e-12:
        shares[LEFT_OUT] = rest
    flag = "births_spread" if len(shares) > 1 and days(span) > 366 else None
    for lower, share in shares.items():
        yield Share.of(role, facts, lower, share)._replace(flag=flag)
