"""Reads the runs that --compare names, on the territories and rate base of the page's own run."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from netmig.errors import InputError, listing
from netmig.present.provenance import applied_settings, provenance_of, rate_base_words
from netmig.present.report.figures import read_grid
from netmig.present.report.matching import RunAreas, Territory, read_areas, territories_of
from netmig.present.report.packing import Packer, Packing, fetch_arrays
from netmig.present.selection import Selection
from netmig.warehouse.connection import Connection, Row, literal, rows

MOST_COMPARED = 5
# Periods that differ by no more than this many years are of one length, as they are for cohorts.
_SAME_LENGTH = 0.1
_CELLS = """
select
    adjusted_net_migration as adjusted,
    rate_denominator(
        {rate_base},
        base_population,
        coalesce(base_survivors, expected_population),
        enumerated_population
    ) as denominator,
    rate_denominator({rate_base}, population_start, expected_population, enumerated_population)
        as all_ages_denominator,
    not list_contains(flags, 'natives_not_counted') as rated
from history.estimates where {selected}
order by area, sex, subgroup, age_start
"""
_PACKINGS = {
    "adjusted": Packing(8),
    "denominator": Packing(8),
    "all_ages_denominator": Packing(8, [[(1, "denominator")]]),
    "rated": Packing(0),
}


def read_comparison(
    db: Connection, selection: Selection, others: Sequence[int], packer: Packer
) -> tuple[Row | None, list[str]]:
    """The page's comparison, and what should be said of areas that have no match."""
    run_ids = _checked(selection.run_id, others)
    if len(run_ids) == 1:
        return None, []
    runs = [read_areas(db, run_id) for run_id in run_ids]
    shown = db.execute(f"select area from estimate.areas where {selection.area_rows()}").fetchall()
    on_page = {area for (area,) in shown}
    territories = [each for each in territories_of(runs) if on_page.intersection(each.areas[0])]
    rate_base = applied_settings(db, selection.run_id)["rate_base"]
    periods = _labelled([_period(db, run_id) for run_id in run_ids])
    warnings = []
    for index, period in enumerate(periods):
        # The page has its own run's areas, and needs only the sums of those that are joined.
        covered = {
            number: territory.areas[index]
            for number, territory in enumerate(territories)
            if territory.is_covered[index] and (index or len(territory.areas[0]) > 1)
        }
        period |= _cells(db, period["id"], covered, rate_base, packer)
        if index:
            period["notes"] = _differences(periods[0], period)
            lost = [a for t in territories if not t.is_covered[index] for a in t.areas[0]]
            warnings += _unmatched(period, runs[0], runs[index], on_page, on_page & set(lost))
    place = {area: number for number, each in enumerate(territories) for area in each.areas[0]}
    comparison = {
        "periods": periods,
        "byYear": any(_differ_in_length(periods[0], period) for period in periods),
        "territories": [place[area] for area in sorted(on_page)],
        "joined": _joined(territories, runs),
    }
    return comparison, warnings


def _checked(own: int, others: Sequence[int]) -> list[int]:
    if own in others:
        raise InputError(
            f"--compare names run {own}, which is the report's own run. Name another study, or an "
            "earlier run of this one by its number: `netmig runs` lists them."
        )
    distinct = list(dict.fromkeys(others))
    if len(distinct) > MOST_COMPARED:
        raise InputError(
            f"A page compares up to {MOST_COMPARED} other runs, and --compare names "
            f"{len(distinct)}. Leave some for another report."
        )
    return [own, *distinct]


def _period(db: Connection, run_id: int) -> Row:
    settings = applied_settings(db, run_id)
    (period,) = rows(
        db,
        """select run_id as id, study, census_start::varchar as start, census_end::varchar as end
        from audit.runs where run_id = ?""",
        [run_id],
    )
    return period | {
        "years": settings["exact_years"],
        "cohort_years": settings["years"],
        "by_age": settings["by_age"],
        "rate_base": settings["rate_base"],
        "rate_base_words": rate_base_words(settings),
        "record": asdict(provenance_of(db, Selection(run_id))),
        "notes": [],
    }


def _labelled(periods: list[Row]) -> list[Row]:
    """Label each run by its years, adding its study and then its id where the labels clash."""
    for period in periods:
        period["label"] = f"{period['start'][:4]}-{period['end'][:4]}"
    for addition in (", {study}", ", run {id}"):
        uses = Counter(period["label"] for period in periods)
        for period in periods:
            period["label"] += addition.format_map(period) * (uses[period["label"]] > 1)
    return periods


def _differ_in_length(one: Row, other: Row) -> bool:
    is_near = abs(one["years"] - other["years"]) <= _SAME_LENGTH
    return not is_near and one["cohort_years"] != other["cohort_years"]


def _cells(
    db: Connection, run_id: int, covered: dict[int, list[str]], rate_base: str, packer: Packer
) -> Row:
    """The run's cells, summed over the areas of each territory that it covers."""
    ages, classes = read_grid(db, f"run_id = {run_id:d}")
    row_of = {area: row for row, areas in enumerate(covered.values()) for area in areas}
    codes = ", ".join(map(literal, row_of)) or "null"
    selected = f"run_id = {run_id:d} and area in (select unnest([{codes}]))"
    found = fetch_arrays(db, _CELLS.format(rate_base=literal(rate_base), selected=selected))
    targets = np.array([row_of[area] for area in sorted(row_of)], int)
    sums = {}
    for name, values in found.items():
        cells = values.reshape(len(targets), len(ages) * len(classes))
        total, known = np.zeros((2, len(covered), cells.shape[1]))
        np.add.at(total, targets, np.nan_to_num(cells))
        np.add.at(known, targets, ~np.isnan(cells))
        sums[name] = np.where(known > 0, total, np.nan).ravel()
    columns = packer.add(sums, _PACKINGS)
    return {"ages": ages, "classes": classes, "covered": list(covered), "columns": columns}


def _differences(own: Row, other: Row) -> list[str]:
    """Notes on differences of method, which a reader could mistake for a change in migration."""
    method = dict(own["record"]["method"])
    notes = [
        f"{topic}: {words}"
        for topic, words in other["record"]["method"]
        if method.get(topic) != words and topic not in ("Rates", "Intervals")
    ]
    if other["rate_base"] != own["rate_base"]:
        notes.append(
            f"Its own rates are based on the people {other['rate_base_words']}. "
            "Here they are put on this run's base."
        )
    subgroups = [sorted({each["subgroup"] for each in run["classes"]}) for run in (own, other)]
    if subgroups[0] != subgroups[1]:
        named = f"Its subgroups are {listing(subgroups[1])}."
        notes.append("It has no subgroups." if subgroups[1] == ["all"] else named)
    return notes


def _unmatched(
    period: Row, own: RunAreas, other: RunAreas, on_page: set[str], lost: set[str]
) -> list[str]:
    run = f"Run {period['id']} ({period['study']})"
    if lost == on_page:
        raise InputError(
            f"{run} covers none of this report's areas, so there is nothing to compare. Areas are "
            f"matched by their codes: it has {listing(other.names, 3)}, and the report has "
            f"{listing(sorted(on_page), 3)}."
        )
    names = listing([f"{own.names[area]} ({area})" for area in sorted(lost)], 6)
    return [f"{run} lacks all or part of these areas, which are not compared: {names}."] * bool(
        lost
    )


def _joined(territories: Sequence[Territory], runs: Sequence[RunAreas]) -> dict[int, list[str]]:
    """The names of the areas in each territory that some run has in several parts."""
    joined = {}
    for number, territory in enumerate(territories):
        # The run of the page comes first, so that its names are used where it has several.
        parts = [
            (areas, run) for areas, run in zip(territory.areas, runs, strict=True) if areas[1:]
        ]
        if parts:
            areas, run = parts[0]
            joined[number] = [run.names[area] for area in areas]
    return joined
