"""Every registered figure of deaths is a margin, and one fit meets them all."""

import csv
import random
from itertools import product

import pytest
from pytest import approx

import netmig
from cases import ages, by, census, table, toml

DEATHS = {"start": "2010-01-01", "end": "2015-01-01", "survival": "registered_deaths"}
YEARS = range(2010, 2015)
LIFE_TABLE = table("age qx", *zip(ages(6), (0.01, 0.01, 0.02, 0.05, 0.1, 1), strict=True))
# The ways to publish each dimension: its labels, with the true cells that each one sums.
GROUPINGS = {
    "sex": [{"male": ["male"], "female": ["female"]}, {"total": ["male", "female"]}],
    "subgroup": [{"x": ["x"], "y": ["y"]}, {"total": ["x", "y"]}],
    "age_at_death": [
        {label: [5 * place] for place, label in enumerate(ages(6))},
        {"0-9": [0, 5], "10-19": [10, 15], "20+": [20, 25]},
        {"0-4": [0], "5-14": [5, 10], "15+": [15, 20, 25]},
        {"total": [0, 5, 10, 15, 20, 25]},
    ],
    "years": [
        {(year, year): [year] for year in YEARS},
        {(2010, 2011): [2010, 2011], (2012, 2014): [2012, 2013, 2014]},
        {(2010, 2014): list(YEARS)},
    ],
}
HEADER = ("area", "sex", "subgroup", "age_at_death", "start", "end", "deaths")


def people(areas="A"):
    counts = census(**{area: [1000] * 6 for area in areas})
    counts = by("sex", male=counts, female=counts)
    counts = by("subgroup", x=counts, y=counts)
    births = table("area births", *((area, 4000) for area in areas))
    inputs = {"population_start": counts, "population_end": counts, "births": births}
    return inputs | {"life_table": LIFE_TABLE}


def run(case, *tables, inputs=None, options=None, **method):
    """Runs a study whose deaths are these tables, each in a file of its own."""
    study = case.write(inputs or people(), **DEATHS | {"areas_are_nation": False} | method)
    files = []
    for number, rows in enumerate(tables):
        with (case.folder / f"d{number}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
        files.append(f'{{ path = "d{number}.csv"{options or ""} }}')
    listed = f"[inputs]\ndeaths = [{', '.join(files)}]"
    study.write_text(study.read_text().replace("[inputs]", listed))
    case.summary = netmig.run(study, warehouse=case.warehouse)
    return case


def refusal(case, *tables, **options):
    with pytest.raises(netmig.InputError) as caught:
        run(case, *tables, **options)
    return str(caught.value)


def publish(truth, groupings, suppress):
    """A table of the true deaths, and its figures with their cells."""
    rows, figures = [HEADER], []
    for area in sorted({cell[0] for cell in truth}):
        for labels in product(*groupings):
            cells = product([area], *(g[label] for g, label in zip(groupings, labels, strict=True)))
            cells = list(cells)
            deaths = sum(map(truth.get, cells))
            is_hidden = suppress and 0 < deaths < 10
            *named, (first, last) = labels
            dates = (f"{first}-01-01", f"{last}-12-31")
            rows.append((area, *named, *dates, "<10" if is_hidden else deaths))
            figures.append((cells, *((0, 9) if is_hidden else (deaths, deaths))))
    return rows, figures


def check_drawn_margins(case, seed):
    draw = random.Random(seed)
    sizes = {"A": 0.4, "B": 3, "C": 200}
    truth = {
        (area, sex, subgroup, age, year): int(size * draw.expovariate(1) * (1 + age / 10) / 4 + 0.4)
        for area, size in sizes.items()
        for sex, subgroup, age, year in product(("male", "female"), "xy", range(0, 30, 5), YEARS)
    }
    shapes = draw.sample(list(product(*GROUPINGS.values())), draw.randint(2, 4))
    # One table is complete, or nothing would say how many died.
    published = [publish(truth, shape, suppress=n > 0) for n, shape in enumerate(shapes)]
    # Two files may not repeat a figure that one of them suppresses.
    tables, seen = [], set()
    for rows, _ in published:
        tables.append([HEADER, *(row for row in rows[1:] if row[:-1] not in seen)])
        seen |= {row[:-1] for row in rows}
    run(case, *tables, inputs=people("ABC"))
    totals = [sum(n for cell, n in truth.items() if cell[0] == area) for area in sizes]
    assert case.column("deaths", "true", "area_totals") == approx(totals)
    shared = case.rows("select sum(deaths) from estimates group by area order by area")
    assert [deaths for (deaths,) in shared] == approx(totals)
    fitted = case.rows(
        """select member, sex, subgroup, age_start, year(period_start), deaths
        from estimate.fitted_deaths"""
    )
    first = {"all": None, None: None}
    for cells, lowest, highest in (
        (f for _, figures in published for f in figures) if fitted else ()
    ):
        held = [set(labels) | {None} for labels in zip(*cells, strict=True)]
        deaths = sum(
            row[-1]
            for row in fitted
            if all(first.get(label, label) in own for label, own in zip(row, held, strict=False))
        )
        assert lowest - 0.1 <= deaths <= highest + 0.1, (seed, cells[0], cells[-1])
    return bool(fitted)


@pytest.mark.parametrize("seed", range(2))
def test_the_fit_meets_every_margin_of_any_mix(case, seed):
    assert check_drawn_margins(case, seed)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(2, 60))
def test_the_fit_meets_every_margin_of_many_mixes(case, seed):
    check_drawn_margins(case, seed)


BY_AGE = table(
    "area age_at_death deaths", *zip("AAAAAA", ages(6), (0, 0, 0, 0, 0, 900), strict=True)
)


def by_sex(male, female):
    return table("area sex deaths", ("A", "male", male), ("A", "female", female))


def test_totals_by_sex_beside_ages_keep_both(case):
    run(case, BY_AGE, by_sex(600, 300))
    found = case.rows("select sex, sum(deaths) from estimates where age = '25+' group by 1")
    assert dict(found) == approx({"male": 600, "female": 300})
    assert case.column("deaths", view="area_totals") == [900]
    case.audit()


def test_margins_that_contradict_each_other_are_refused_with_both_lines(case):
    for survival in ("registered_deaths", "life_table"):
        message = refusal(case, BY_AGE, by_sex(500, 300), survival=survival)
        assert "d0.csv line 2" in message and "d1.csv line 2" in message and "900" in message


def test_a_few_deaths_of_unstated_age_are_prorated_with_a_warning(case):
    run(case, BY_AGE, by_sex(620, 310))
    assert sum(case.column("deaths", "age = '25+'")) == approx(930)
    assert case.warned("unstated ages")


def test_margins_that_agree_in_pairs_but_fit_no_table_are_refused(case):
    def crossed(header, first, second, counts):
        cells = product(first, second)
        return table(
            f"area {header} deaths", *(("A", *c, n) for c, n in zip(cells, counts, strict=True))
        )

    sexes, groups = ("male", "female"), ("0-24", "25+")
    # Men are all x, and x are all young, but men are all old.
    message = refusal(
        case,
        crossed("sex subgroup", sexes, "xy", (90, 10, 10, 90)),
        crossed("subgroup age_at_death", "xy", groups, (90, 10, 10, 90)),
        crossed("sex age_at_death", sexes, groups, (10, 90, 90, 10)),
    )
    assert "no one table can meet" in message and message.count(" line ") >= 2


def minority(hidden):
    """A hundred times as many people are x as y, and both have their deaths suppressed."""
    counts = by("subgroup", x=census(A=[1000] * 6), y=census(A=[10] * 6))
    inputs = people() | {"population_start": counts, "population_end": counts}
    inputs["births"] = table("area subgroup births", ("A", "x", 1000), ("A", "y", 10))
    rows = [("A", group, age, hidden) for group in "xy" for age in ("0-24", "25+")]
    return inputs, table("area subgroup age_at_death deaths", *rows)


def test_suppressed_cells_share_a_total_by_their_expected_deaths(case):
    inputs, cells = minority("Suppressed")
    run(case, cells, table("area deaths", ("A", 303)), inputs=inputs)
    found = case.rows("select subgroup, sum(deaths) from estimates group by 1")
    assert dict(found) == approx({"x": 300, "y": 3})


def test_suppressed_cells_stay_within_their_bounds(case):
    inputs, cells = minority("<10")
    run(case, cells, table("area deaths", ("A", 22)), inputs=inputs)
    found = case.rows("select subgroup, sum(deaths) from estimates group by 1")
    assert dict(found) == approx({"x": 18, "y": 4}, abs=0.01)
    assert "d1.csv line 2" in refusal(case, cells, table("area deaths", ("A", 50)), inputs=inputs)


def test_totals_without_ages_are_fitted_and_then_tilted(case):
    by_subgroup = table("area subgroup deaths", ("A", "x", 720), ("A", "y", 180))
    run(case, by_sex(600, 300), by_subgroup).audit()
    found = case.rows("select sum(deaths) from estimates group by sex, subgroup order by 1")
    assert [deaths for (deaths,) in found] == approx([60, 120, 240, 480])


def test_each_code_is_fitted_before_areas_are_merged(case):
    inputs = people("AB") | {"population_end": people()["population_end"]}
    inputs["area_changes"] = table("from_area to_area", ("B", "A"))
    aged = [("A", "0-4", 50), ("A", "5+", 0), ("B", "0-4", 0), ("B", "5+", 70)]
    sexes = [("A", "male", 50), ("A", "female", 0), ("B", "male", 0), ("B", "female", 70)]
    tables = table("area age_at_death deaths", *aged), table("area sex deaths", *sexes)
    run(case, *tables, inputs=inputs)
    assert case.rows("select sum(deaths) from estimates where sex = 'male' and age_start < 10") == [
        (approx(50),)
    ]


def test_a_complete_total_is_counted_where_another_is_suppressed(case):
    cells = [("A", sex, group, "<10") for sex in ("male", "female") for group in "xy"]
    totals = [("A", "male", "total", "<10"), ("A", "female", "total", 17)]
    totals += [("A", "total", "x", 12), ("A", "total", "y", 10)]
    run(case, table("area sex subgroup deaths", *cells, *totals))
    found = case.rows("select sex, sum(deaths) from estimates group by sex")
    assert dict(found) == approx({"male": 5, "female": 17}, abs=0.01)


def test_broad_ages_hold_the_suppressed_cells_of_finer_ones(case):
    fine = zip("AAAAAA", ages(6), ("<10", 12, 0, 0, 0, 500), strict=True)
    broad = table("area age_at_death deaths", ("A", "0-9", 15), ("A", "10+", 500))
    run(case, table("area age_at_death deaths", *fine), broad)
    found = case.rows("select deaths from estimate.fitted_deaths order by age_start")
    assert [deaths for (deaths,) in found] == approx([3, 12, 0, 0, 0, 500], abs=0.01)


def test_wonders_exports_by_age_meet_the_census_bureaus_totals(case, reference):
    """The ages are pooled over other years than the totals, lack infants, and have old codes."""
    data = reference / "data"
    counts = {"path": str(data / "us-2025" / "cc-est2025-syasex-02.csv.gz")}
    alaska = {"where": {"area": "02*"}}
    events = {"path": str(data / "us-2025" / "co-est2025-alldata.csv.gz"), **alaska}
    inputs = {
        "population_start": counts | {"year_code": 2},
        "population_end": counts | {"year_code": 7},
        "births": events,
        "life_table": {"table": "us-life-tables"},
    }
    study = case.write(
        inputs, "2020-07-01", "2025-07-01", survival="registered_deaths", areas_are_nation=False
    )
    exports = {"path": str(data / "us-mortality" / "Underlying*"), **alaska}
    listed = f"[inputs]\ndeaths = [{toml(exports)}, {toml(events)}]"
    study.write_text(study.read_text().replace("[inputs]", listed))
    case.summary = netmig.run(study, warehouse=case.warehouse)
    assert case.warned("02261") and case.warned("no deaths at ages 0")
    ((hidden, largest_miss),) = case.rows(
        """select count(*) filter (lowest < highest), max(greatest(lowest - fit, fit - highest))
        from input.margins join (
            select member as area, sex, age_start, sum(deaths) as fit from estimate.fitted_deaths
            where period_end < '2024-01-01' group by all
        ) using (area, sex, age_start)"""
    )
    assert hidden > 300 and largest_miss < 0.01
    assert case.column("adjusted_net_migration - preliminary_net_migration", "true") == approx(
        [0] * len(case.column("area", "true")), abs=1e-6
    )


def test_the_same_deaths_under_two_codes_are_fitted_once(case):
    """A became B, and C was absorbed by D. E and F are the same, with one code in both tables."""
    inputs = people("BDEF") | {"population_start": people("ACDEFG")["population_start"]}
    inputs["area_changes"] = table("from_area to_area", ("A", "B"), ("C", "D"), ("G", "F"))
    cells = (("0-4", "<10"), ("5-14", 395), ("15+", 100))
    aged = table("area age_at_death deaths", *((area, *c) for area in "BDEF" for c in cells))
    early = {"A": 100, "C": 40, "D": 60, "E": 100, "F": 100}
    totals = table(
        "area year deaths",
        *((code, year, deaths) for code, deaths in early.items() for year in YEARS[:2]),
        *((code, year, 100) for code in "BDEF" for year in YEARS[2:]),
    )
    run(case, aged, totals, inputs=inputs)
    deaths = {area: case.column("deaths", f"area = '{area}'") for area in "BDEF"}
    assert deaths["B"] == approx(deaths["E"], abs=0.01) and sum(deaths["B"]) == approx(500)
    assert deaths["D"] == approx(deaths["F"], abs=0.01) and sum(deaths["D"]) == approx(500)


def test_a_divided_area_under_two_codes_is_refused_and_merging_it_works(case):
    inputs = people("BC") | {"population_start": people()["population_start"]}
    inputs["area_changes"] = table("from_area to_area weight", ("A", "B", 0.5), ("A", "C", 0.5))
    cells = [(area, *cell) for area in "BC" for cell in (("0-4", "<10"), ("5+", 245))]
    after = [(area, year, 50) for area in "BC" for year in YEARS[2:]]
    totals = table("area year deaths", *(("A", year, 100) for year in YEARS[:2]), *after)
    tables = table("area age_at_death deaths", *cells), totals
    assert "drop the weights" in refusal(case, *tables, inputs=inputs)
    inputs["area_changes"] = [row[:2] for row in inputs["area_changes"]]
    run(case, *tables, inputs=inputs)
    young = "select sum(deaths) from estimate.fitted_deaths where age_start = 0"
    assert case.rows(young) == [(approx(10, abs=0.01),)]


def test_an_area_that_the_totals_lack_is_not_said_to_be_in_no_table(case):
    cells = [(area, *cell) for area in "AB" for cell in (("0-4", "<10"), ("5+", 95))]
    totals = table("area year deaths", *(("A", year, 20) for year in YEARS))
    tables = table("area age_at_death deaths", *cells), totals
    message = refusal(case, *tables, inputs=people("AB"))
    assert "from totals" in message and "no rows for area B" in message
