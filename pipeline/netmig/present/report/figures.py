"""Reads what the page shows. Cells go as arrays of doubles, and all else as one document."""

from dataclasses import dataclass

import numpy as np

from netmig.errors import InputError, NetmigError
from netmig.present.provenance import applied_settings, rate_base_words
from netmig.present.selection import Selection
from netmig.warehouse.connection import Connection, Row, rows, scalar
from netmig.warehouse.glossary import FLAGS

MOST_AREAS = 20_000
MOST_CELLS = 1_500_000

# Two columns go as what is left after their usual formula. That is mostly zero, which takes the
# page to a third of its size. page/figures.js adds the formulas back.
_CELLS = """
select
    estimates.base_population as base,
    cohorts.births,
    survival_rate as survival,
    expected_population - coalesce(estimates.base_population * survival_rate, 0) as expected,
    estimates.enumerated_population as enumerated,
    preliminary_net_migration - (estimates.enumerated_population - expected_population)
        as preliminary,
    adjusted_net_migration as adjusted,
    (net_migration_rate is not null)::double as rated,
    array_to_string(estimates.flags, ',') as flags
from (select * from history.estimates where {selected}) as estimates
inner join estimate.cohorts as cohorts using (run_id, area, sex, subgroup, age_start)
order by area, sex, subgroup, age_start
"""


@dataclass(frozen=True)
class Figures:
    """The page's data. `cells` has an array for each of the document's `columns`."""

    document: Row
    cells: bytes


def read_figures(db: Connection, selection: Selection) -> Figures:
    """The selected areas' figures, and the nation's."""
    run = f"run_id = {selection.run_id:d}"
    selected = selection.area_rows()
    _refuse_too_many(db, selection)
    areas = _areas(db, selection)
    ages = rows(
        db,
        f"""select age, age_start, age_end, base_from from estimate.age_groups
        where {run} and age_start in (select age_start from estimate.cohorts where {selected})
        order by age_start""",
    )
    classes = rows(
        db, f"select distinct sex, subgroup from estimate.cohorts where {selected} order by all"
    )
    columns, flag_sets, cells = _cells(db, selected, len(areas) * len(classes) * len(ages))
    settings = applied_settings(db, selection.run_id)
    (dates,) = rows(db, f"select census_start, census_end, rate_per from audit.runs where {run}")
    document = {
        "settings": {
            **{
                key: settings.get(key)
                for key in (
                    *("rate_base", "small_base", "direction", "adjustment", "years"),
                    *("by_age", "by_birthplace", "ages_left_out", "rounding"),
                )
            },
            "rate_per": dates["rate_per"],
            "rate_base_words": rate_base_words(settings),
            "start_year": dates["census_start"].year,
            "end_year": dates["census_end"].year,
            "limited_to": selection.description,
        },
        "areas": areas,
        "regions": _regions(db, selection),
        "ages": ages,
        "classes": classes,
        "columns": columns,
        "flagSets": flag_sets,
        "flagWords": FLAGS,
        "nationalRates": rows(
            db,
            f"""select * exclude (study, run_id) from history.national_rates where {run}
            order by birthplace, subgroup, sex, age_start""",
        ),
        "consistencyFactors": rows(
            db,
            f"""select * exclude (study, run_id) from history.consistency_factors where {run}
            order by subgroup, sex, age_start""",
        ),
    }
    return Figures(document, cells)


def _refuse_too_many(db: Connection, selection: Selection) -> None:
    selected = selection.area_rows()
    areas = scalar(db, f"select count(*) from estimate.areas where {selected}")
    cells = scalar(db, f"select count(*) from estimate.cohorts where {selected}")
    if areas > MOST_AREAS or cells > MOST_CELLS:
        raise InputError(
            f"A page holds {MOST_AREAS:,} areas and {MOST_CELLS:,} cells, and this would have "
            f"{areas:,} and {cells:,}. Choose a part with --region or --area, or take all the "
            "figures with `netmig export`."
        )


def _areas(db: Connection, selection: Selection) -> list[Row]:
    selected = selection.area_rows()
    return rows(
        db,
        f"""select
            area as code, area_name as name, population_start, population_end, births, deaths,
            natural_increase, vital_net_migration, growth, flags, coalesce(members, []) as members
        from (select * from history.area_totals where {selected})
        left join (
            select area, list(
                {{code: member, name: coalesce(member_name, member), weight: weight}}
                order by member
            ) as members
            from estimate.area_members where {selected}
            group by area having bool_or(member != area)
        ) using (area)
        order by area""",
    )


def _regions(db: Connection, selection: Selection) -> list[Row]:
    """Only those that are wholly on the page, since the page sums their areas.

    A region of one area adds nothing, and under its name one county would pass for its state.
    """
    return rows(
        db,
        f"""select scheme, min(region_name) as name, list(area order by area) as areas
        from estimate.area_regions where run_id = {selection.run_id:d}
        group by scheme, region having count(*) > 1 and bool_and({selection.area_rows()})
        order by scheme, name, region""",
    )


def _cells(db: Connection, selected: str, count: int) -> tuple[list[str], list[list[str]], bytes]:
    found = db.execute(_CELLS.format(selected=selected)).fetchnumpy()
    flags = np.ma.filled(found.pop("flags"), "")
    if len(flags) != count:
        raise NetmigError(
            f"The run has {len(flags):,} cells where its areas, classes and ages make {count:,}. "
            "`netmig verify` says what is wrong."
        )
    numbers: dict[str, int] = {}
    arrays = {name: np.ma.filled(values, np.nan) for name, values in found.items()}
    arrays["flags"] = np.array([numbers.setdefault(text, len(numbers)) for text in flags])
    cells = b"".join(values.astype("<f8").tobytes() for values in arrays.values())
    return list(arrays), [text.split(",") if text else [] for text in numbers], cells
