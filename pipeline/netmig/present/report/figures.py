"""Reads what the page shows. Cells go as packed columns, and all else as one document."""

from netmig.errors import InputError, NetmigError
from netmig.present.provenance import applied_settings, rate_base_words
from netmig.present.report.packing import Packer, Packing, fetch_arrays
from netmig.present.selection import Selection
from netmig.warehouse.connection import Connection, Row, rows, scalar
from netmig.warehouse.glossary import FLAGS

MOST_AREAS = 20_000
MOST_CELLS = 1_500_000

_CELLS = """
select
    estimates.base_population as base,
    cohorts.births,
    survival_rate as survival,
    expected_population as expected,
    estimates.enumerated_population as enumerated,
    preliminary_net_migration as preliminary,
    adjusted_net_migration as adjusted,
    estimates.rate_denominator as denominator,
    rate_denominator(
        rate_base, population_start, expected_population, estimates.enumerated_population
    ) as all_ages_denominator,
    coverage_change as coverage,
    estimates.deaths,
    chance_margin as chance,
    -- The part of the margin that an area's cells share, and so adds up in full.
    sqrt(list_max([pow(net_migration_high - adjusted, 2) - pow(chance, 2), 0 * chance])) as shared,
    net_migration_rate is not null as rated,
    dense_rank() over (order by estimates.flags) - 1 as flags
from (select * from history.estimates where {selected}) as estimates
inner join estimate.cohorts as cohorts using (run_id, area, sex, subgroup, age_start)
order by area, sex, subgroup, age_start
"""
# People are kept to within a hundred-thousandth of a person, and margins to a five-hundredth.
_PEOPLE = 16
_PACKINGS = {
    "base": Packing(_PEOPLE),
    "births": Packing(_PEOPLE, [[(1, "base")]]),
    "survival": Packing(30),
    "expected": Packing(_PEOPLE, [[(1, "base", "survival")]]),
    "enumerated": Packing(_PEOPLE),
    "preliminary": Packing(_PEOPLE, [[(1, "enumerated"), (-1, "expected")]]),
    "adjusted": Packing(_PEOPLE, [[(1, "preliminary")]]),
    "denominator": Packing(_PEOPLE, [[(1, name)] for name in ("base", "expected", "enumerated")]),
    "all_ages_denominator": Packing(_PEOPLE, [[(1, "denominator")]]),
    "coverage": Packing(_PEOPLE),
    "deaths": Packing(_PEOPLE, [[(1, "base"), (-1, "expected"), (1, "coverage")]]),
    "chance": Packing(8),
    "shared": Packing(8),
    "rated": Packing(0),
    "flags": Packing(0),
}


def read_figures(db: Connection, selection: Selection, packer: Packer) -> Row:
    """The selected areas' figures, and the nation's."""
    run = f"run_id = {selection.run_id:d}"
    selected = selection.area_rows()
    _refuse_too_many(db, selection)
    areas = _areas(db, selection)
    ages, classes = read_grid(db, selected)
    columns = _cells(db, selected, len(areas) * len(classes) * len(ages), packer)
    flag_sets = db.execute(
        f"select distinct flags from history.estimates where {selected} order by flags"
    ).fetchall()
    settings = applied_settings(db, selection.run_id)
    (record,) = rows(
        db, f"select study, census_start, census_end, rate_per from audit.runs where {run}"
    )
    return {
        "settings": {
            **{
                key: settings.get(key)
                for key in (
                    *("rate_base", "small_base", "direction", "adjustment", "years"),
                    *("by_age", "by_birthplace", "ages_left_out", "rounding"),
                    *("registered_deaths", "deaths_by_age", "removes_coverage"),
                )
            },
            "rate_per": record["rate_per"],
            "rate_base_words": rate_base_words(settings),
            "start_year": record["census_start"].year,
            "end_year": record["census_end"].year,
            "study": record["study"],
            "limited_to": selection.description,
        },
        "areas": areas,
        "regions": _regions(db, selection),
        "ages": ages,
        "classes": classes,
        "columns": columns,
        "flagSets": [flags for (flags,) in flag_sets],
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


def read_grid(db: Connection, selected: str) -> tuple[list[Row], list[Row]]:
    """The ages, and the classes of sex and subgroup, that each area of a run has cells for."""
    ages = rows(
        db,
        f"""select age, age_start, age_end, base_from from estimate.age_groups
        semi join (select * from estimate.cohorts where {selected}) using (run_id, age_start)
        order by age_start""",
    )
    classes = rows(
        db, f"select distinct sex, subgroup from estimate.cohorts where {selected} order by all"
    )
    return ages, classes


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
            natural_increase, vital_net_migration, growth, flags, coalesce(members, []) as members,
            round(net_migration_high - adjusted_net_migration, 3) as margin,
            round(mortality_ratio, 4) as mortality_ratio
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
    """The regions that lie wholly on the page, since the page sums their areas.

    A region of one area adds nothing, and under its name one county would pass for its state.
    """
    return rows(
        db,
        f"""select scheme, region as code, min(region_name) as name,
            list(area order by area) as areas
        from estimate.area_regions where run_id = {selection.run_id:d}
        group by scheme, region having count(*) > 1 and bool_and({selection.area_rows()})
        order by scheme, name, region""",
    )


def _cells(db: Connection, selected: str, count: int, packer: Packer) -> list[Row]:
    arrays = fetch_arrays(db, _CELLS.format(selected=selected))
    if (found := len(arrays["base"])) != count:
        raise NetmigError(
            f"The run has {found:,} cells but its areas, classes and ages imply {count:,}. "
            "`netmig verify` says what is wrong."
        )
    return packer.add(arrays, _PACKINGS)
