"""Every line that `explain` prints is true, for every variant of every step.

A new variant, or a new entry in an explanation, fails here until one of these studies reaches it.
"""

import gzip
import tomllib
from pathlib import Path

import pytest

import netmig
from audit.every_line import check_every_line
from cases import HAND, ages, by, census, table
from estimate.projected import Projected
from estimate.step_files import FILES, FOLDER
from netmig.audit.explaining import Explainer, explain_cell
from netmig.audit.explaining.tracing import NOT_STORED, Tracer
from netmig.progress import Progress
from netmig.warehouse.opening import reading

CENSUSES = ("population_start", "population_end")
RELEASED = Path(__file__).parents[1] / "warehouse" / "released"


def people(seed, count=12, labels=None, areas="AB"):
    """Uneven counts, so that no two operands are alike."""
    counts = {
        area: [
            400 + (seed * 37 + age * age * 13 + ord(area) * 91 * age) % 170 for age in range(count)
        ]
        for area in areas
    }
    return census(labels, **counts)


def sexed(seed, **shape):
    return by("sex", male=people(seed, **shape), female=people(seed + 1, **shape))


def grouped(seed, **shape):
    return by("subgroup", x=sexed(seed, **shape), y=sexed(seed + 2, **shape))


def national(rows):
    return [("component", *rows[0][:-3], *rows[0][-2:])] + [
        (row[-3], *row[:-3], row[-2], 10 * row[-1]) for row in rows[1:]
    ]


def born_in(seed):
    return by("birthplace", A=sexed(seed), B=sexed(seed + 2))


def life_table(decline):
    lived = [495 - decline * age * age for age in range(12)]
    return table("age lx Lx", *((a, n / 4.95, n) for a, n in zip(ages(12), lived, strict=True)))


SEXED = {"population_start": sexed(1), "population_end": sexed(5)}
EVENTS = {
    "births": table("area births", ("A", 1900), ("B", 2100)),
    "deaths": table("area deaths", ("A", 700), ("B", 20)),
}
GROUPED = {"population_start": grouped(1), "population_end": grouped(5), **EVENTS}
PROFILE = table("age weight", *((age, 1 + place % 3) for place, age in enumerate(ages(12))))
BY_AGE = table("area age deaths", *((a, age, 30 + len(age)) for a in "AB" for age in ages(12)))
AT_ALL_AGES = table("area age deaths", ("A", "total", 206), ("B", "total", 206))
SUPPRESSED = [
    (area, *cell) for area in "AB" for cell in (("male", "<10"), ("female", "<10"), ("total", 11))
]
ENTERING = table("age_at_entry weight", ("0-4", 1), ("5-9", 2), ("10+", 1))
OF_ALL_AGES = table("age_at_entry weight", *((age, 1) for age in ages(18)))
ARRIVALS = table("age net_immigration", *((age, 70) for age in ages(12)))
BROAD = [*ages(11)[:8], "40-49", "50+"]
STUDIES = {
    "deaths_by_total": (
        {
            **GROUPED,
            "life_table": life_table(1),
            "immigration": table("net_immigration", (800,)),
            "immigration_profile": by("sex", male=ENTERING, female=ENTERING),
            "birth_completeness": table("area completeness", ("A", 0.8), ("B", 0.9)),
        },
        {"survival": "registered_deaths", "adjustment": "deaths", "until": 2040},
    ),
    "deaths_by_age": (
        {
            **SEXED,
            "deaths": BY_AGE,
            "national_start": national(sexed(2)),
            "national_end": national(sexed(3)),
            "immigration": by("sex", male=ARRIVALS, female=ARRIVALS),
        },
        {"survival": "registered_deaths", "children": "child_woman", "by": "hamilton_perry"},
    ),
    "fitted_ages": (
        {
            **SEXED,
            "deaths": by("sex", total=BY_AGE, male=AT_ALL_AGES, female=AT_ALL_AGES),
            "national_start": national(sexed(2)),
            "national_end": national(sexed(3)),
            "national_deaths": table("deaths", (9000,)),
        },
        {"survival": "registered_deaths", "national_population": "closed", "until": None},
    ),
    "fitted_totals": (
        {
            **SEXED,
            "population_start": sexed(1, areas="AZ"),
            "deaths": table("area sex deaths", *SUPPRESSED),
            "area_changes": table("from_area to_area", ("Z", "B")),
        },
        {"survival": "registered_deaths", "until": None},
    ),
    "floored_deaths": (
        {
            "population_start": grouped(1, count=18),
            "population_end": grouped(5, count=18),
            "births": EVENTS["births"],
            "deaths": table("area deaths", ("A", 1), ("B", 2000)),
            "immigration": table("net_immigration", (9000,)),
            "immigration_profile": by("sex", male=OF_ALL_AGES, female=OF_ALL_AGES),
        },
        {"survival": "registered_deaths", "until": None},
    ),
    "revised_censuses": (
        {
            "population_start": [*sexed(1), ("female", "A", "unknown", 70)],
            "population_end": sexed(5),
            "life_table": by("area", **{"": life_table(1), "A": life_table(2)}),
            "adjustment_profile": PROFILE,
            **EVENTS,
        },
        {"correct_censuses": True, "regional_mortality": True, "adjustment": "profile"},
    ),
    "seven_years": (
        {**SEXED, **EVENTS, "life_table": life_table(1)},
        {"end": "2017-04-01", "survival": "life_table", "direction": "average", "until": None}
        | {"adjustment": "pro_rata", "rate_base": "mean"},
    ),
    "broad_groups": (
        {
            "population_start": sexed(1, count=10, labels=BROAD),
            "population_end": sexed(5, count=13),
            "survival_rates": table("age survival_rate", *((age, 0.97) for age in ages(13)[2:])),
            "natural_increase": table("area natural_increase", ("A", -9000), ("B", 900)),
        },
        {"broad_groups": "split", "children": "child_woman", "rounding": "whole"}
        | {"plus_minus_constant": 500, "direction": "reverse"},
    ),
    "birthplaces": (
        {"population_start": born_in(1), "population_end": born_in(5), **EVENTS},
        {"children": "child_woman", "adjustment": "population", "until": None},
    ),
    "lifetime_migrants": (
        {
            role: table("area birthplace population", ("A", "B", came), ("B", "A", went))
            for role, came, went in zip(CENSUSES, (100, 130), (50, 45), strict=True)
        }
        | {"survival_rates": table("survival_rate", (0.8,))},
        {"until": None},
    ),
    "totals": (
        {
            **HAND,
            "population_start": census(A=[100, 100, 100, 100], C=[300, 50, 30, 20]),
            "area_changes": table("from_area to_area date", ("C", "B", "2015-01-01")),
            "regions": table("area scheme region", ("A", "half", "north"), ("B", "half", "north")),
        },
        {"totals_only": True, "shared_census_error": {"half": 0.02}, "until": None},
    ),
    "apportioned": (
        {
            **HAND,
            "population_end": census(A=[90, 60, 70, 80], B=[240, 110, 220, 90], C=[9, 5, 70, 8]),
            "area_changes": table(
                "from_area to_area parea", ("A", "A", 0.7), ("A", "C", 0.2), ("A", "outside", 0.1)
            ),
        },
        {"until": None},
    ),
    "projection_inputs": (
        {
            role: by(
                "subgroup",
                x=census(A=own, B=[100] * 14, C=[50] * 14),
                y=census(A=[others] * 14, B=[100] * 14, C=[60] * 14),
            )
            for role, own, others in zip(
                CENSUSES, ([100] * 14, [0, *[400] * 13]), (900, 700), strict=True
            )
        }
        | {
            "population_latest": table("area year population", ("A", 2025, 15_000)),
            "group_quarters": table("area age population", ("A", "20-24", 80)),
            "controls": [
                table("area subgroup age year population", ("A", "x", "0-4", 2030, 40)),
                table("year population", (2030, 20_000), (2035, 20_500), (2040, 21_000)),
            ],
        },
        {"until": 2040, "projection": {"every": 5, "migration": 0.5}},
    ),
    "sampled_nation": (
        {
            "population_start": grouped(1),
            "population_end": grouped(5),
            "national_start": by(
                "sex", male=national(people(2))[:13], female=national(people(3))[:13]
            )
            + [("all", *row) for row in national(people(2))[13:]],
            "national_end": national(sexed(3)),
            "complete_counts_start": table("population", (200_000,)),
        },
        {"borrow": {"B": "A"}, "children": "none", "until": None},
    ),
}
# The cells that are explained besides area A's at age 20: area, age, and the year if projected.
CELLS = {
    "deaths_by_total": [("A", 0, None), ("B", 20, None), ("A", 40, 2040), ("A", 0, 2030)],
    "deaths_by_age": [("A", 0, None), ("A", 20, 2030)],
    "revised_censuses": [("A", 20, 2030)],
    "projection_inputs": [("A", 0, 2030), *(("A", 20, year) for year in (2025, 2030, 2035))],
    "seven_years": [("A", 5, None)],
    "broad_groups": [("A", 0, None), ("A", 50, None)],
    "birthplaces": [("A", 0, None)],
    "totals": [("B", 20, None)],
}


def explanations(db, run, name):
    classes = "select min(sex), min(subgroup) from estimate.cohorts where run_id = ?"
    sex, subgroup = db.execute(classes, [run]).fetchone()
    explainer = Explainer(db, run)
    for area, age, year in [("A", 20, None), *CELLS.get(name, [])]:
        yield explainer.explain(area, str(age), sex, subgroup, year)


def written_entries():
    """What tells apart each entry that is written beside the SQL, if it has a line of its own."""
    for path in FOLDER.rglob("*.toml"):
        text = path.read_text()
        for key, entries in tomllib.loads(text).items():
            for entry in entries if key != "define" else []:
                if "label" in entry and f'like = "{key}"\ngiven' not in text:
                    yield key, entry["label"], entry.get("when", ""), entry.get("formula")


def test_every_line_of_every_variant_is_true(tmp_path, monkeypatch):
    shown, add_line = set(), Tracer._add_line

    def noting(tracer, figure, *rest):
        shown.update((figure.key, figure.label, figure.when, f) for f in (figure.formula, None))
        return add_line(tracer, figure, *rest)

    monkeypatch.setattr(Tracer, "_add_line", noting)
    case, ran = Projected(tmp_path), set()
    for name, (inputs, settings) in STUDIES.items():
        run = case.run(inputs, name=name, **settings).summary.run_id
        with reading(case.warehouse, Progress()) as db:
            assert sum(map(check_every_line, explanations(db, run, name))) > 0, name
        ran |= {file for (file,) in case.rows("select sql_file from audit.steps")}
    assert {path.relative_to(FOLDER.parent).as_posix() for path in FILES} - ran == set()
    # As for a projection method that has no record of past errors.
    case.change(
        "update estimate.projected_population set population_low = null, population_high = null"
    )
    without_range = netmig.explain(
        1, area="A", age="20", sex="male", subgroup="x", year=2030, warehouse=case.warehouse
    )
    assert "There is no range" in str(without_range) and "90%" not in str(without_range)
    assert set(written_entries()) - shown == set()


@pytest.mark.parametrize("schema", ["0001", "0005"])
def test_every_line_of_a_released_run_is_true(tmp_path, schema):
    warehouse = tmp_path / "released.duckdb"
    warehouse.write_bytes(gzip.decompress((RELEASED / f"{schema}.duckdb.gz").read_bytes()))
    with reading(warehouse, Progress()) as db:
        for run in (1, 2, 3, 4):
            cells = """select area, age, sex, subgroup from history.estimates where run_id = ?
                qualify row_number() over (order by area, sex, subgroup, age_start) = run_id"""
            explanation = explain_cell(db, run, *db.execute(cells, [run]).fetchone())
            assert check_every_line(explanation) >= 3
            assert NOT_STORED not in str(explanation)
