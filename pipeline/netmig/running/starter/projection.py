"""Offers a projection where a user's files count people again after the second census."""

import copy
import datetime as dt
from pathlib import Path

from netmig.errors import InputError, listing
from netmig.ingest.layouts.layout import Time
from netmig.progress import Progress
from netmig.running.dry_run import dry_run
from netmig.running.starter.censuses import day_of
from netmig.running.starter.files import Found, files_of_date
from netmig.running.starter.proposal import Offer, Proposal
from netmig.study.loading import parse_study

YEARS_AHEAD = 20
LEAST_LATER = dt.timedelta(days=365)


def offer_projection(
    proposal: Proposal, found: list[Found], study_file: Path, progress: Progress
) -> None:
    """Add `population_latest` and `[projection]` as comments, if a trial run with them works."""
    census = proposal.top.answered["end"]
    local = [one for one in found if one.match.role == "population_start"]
    # A population of a date still to come is somebody's projection, and no estimate.
    past = [time for one in local for time in one.match.times if day_of(time) <= dt.date.today()]
    latest = max(past, key=day_of, default=census)
    if day_of(latest, census) - census < LEAST_LATER:
        return
    files = files_of_date(local, latest)
    offer = Offer(
        f"To project through the estimate for {latest} in {listing(one.name for one in files)}, "
        "remove the # before each of the last lines of the study.",
        [_source(one, latest) for one in files],
        {"until": census.year + YEARS_AHEAD, "every": 5},
    )
    error = _error_with(proposal, offer, study_file, progress)
    if 'other_areas = "ignore"' in error:
        for source in offer.population_latest:
            source["other_areas"] = "ignore"
        error = _error_with(proposal, offer, study_file, progress)
    if not error:
        proposal.offer = offer
        proposal.top.decide(offer.reason)


def _source(found: Found, latest: Time) -> dict[str, object]:
    part = copy.deepcopy(found.part)
    if found.is_dated_by_name:
        part.label("", **{"date" if isinstance(latest, dt.date) else "year": latest})
    return part.answered


def _error_with(proposal: Proposal, offer: Offer, study_file: Path, progress: Progress) -> str:
    study = proposal.answered | {"projection": offer.projection}
    study["inputs"]["population_latest"] = offer.population_latest
    try:
        return str(dry_run(parse_study(study, study_file), None, progress).error or "")
    except InputError as refusal:
        return str(refusal)
