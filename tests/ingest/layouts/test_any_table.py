"""Made-up figures in the shapes that offices publish. Each is read with no option, or asks."""

from itertools import product

import pytest

from ingest.exports import workbook
from ingest.samples import lines

NAMES = {"101": "Ashby", "147": "Elm Vale"}
SEXES, STARTS, YEARS = ("male", "female"), (0, 5, 10), (2010, 2020)


def people(area, sex, age, year=2010):
    """Every cell differs. None stands for all areas, sexes or ages."""
    given = ((area, NAMES), (sex, SEXES), (age, STARTS))
    parts = product(*([one] if one is not None else every for one, every in given))
    return sum(int(a) + 300 * SEXES.index(s) + 7 * x + year - 2000 for a, s, x in parts)


def cells(sexes, ages, areas=NAMES):
    """Each area, sex and age with its words. Where there are enough, the first is the total's."""
    every = product(
        areas,
        zip((None, *SEXES)[-len(sexes) :], sexes, strict=True),
        zip((None, *STARTS)[-len(ages) :], ages, strict=True),
    )
    return [(a, s, x, sex, age) for a, (s, sex), (x, age) in every]


AGES = ("0-4", "5-9", "10+")
ENGLISH = cells(("Both sexes", "Male", "Female"), ("All ages", *AGES))


def coded_columns():
    header = "STATISTIC,Statistic Label,TLIST(A1),CensusYear,C1V1,Sex,C2V2,Single Year of Age"
    rows = [
        [
            *("X1C01", "Population", y, y, {None: "-", "male": 1, "female": 2}[s], sex),
            *("-" if x is None else 200 + x, age, a, NAMES[a], "Number", people(a, s, x, y)),
        ]
        for y, (a, s, x, sex, age) in product(YEARS, ENGLISH)
    ]
    return f"{header},C3V3,Administrative Counties,UNIT,VALUE\n{lines(rows)}"


def units_under_the_header():
    dutch = cells(
        ("Totaal mannen en vrouwen", "Mannen", "Vrouwen"),
        ("Totaal leeftijd", "0 tot 5 jaar", "5 tot 10 jaar", "10 jaar of ouder"),
    )
    head = [["Bevolking op 1 januari; leeftijd"], ["", "", "Perioden", *YEARS]]
    head += [["Geslacht", "Leeftijd", "Regio's", "aantal", "aantal"]]
    rows = [[w, v, NAMES[a], *(people(a, s, x, y) for y in YEARS)] for a, s, x, w, v in dutch]
    return lines([*head, *rows, ["Bron: made up"]], "\t")


def codes_flags_and_a_total_status():
    italian = cells(("totale", "maschi", "femmine"), ("0-4 anni", "5-9 anni", "10 anni e più"))
    header = "ITTER107,Territorio,TIPO_DATO15,Tipo di indicatore demografico,SEXISTAT1,Sesso,ETA1"
    rows = [
        [
            *(a, NAMES[a], "JAN", "popolazione al 1º gennaio", {"male": 1, "female": 2}.get(s, 9)),
            *(sex, f"Y{x}", age, code, status, y, y, people(a, s, x, y) // share, "", ""),
        ]
        for y, (a, s, x, sex, age) in product(YEARS, italian)
        for code, status, share in ((1, "nubile/celibe", 2), (99, "totale", 1))
    ]
    last = "Età,STATCIV2,Stato civile,TIME,Seleziona periodo,Value,Flag Codes,Flags"
    return f"{header},{last}\n{lines(rows)}"


def headings_of_four_parts():
    across = [(s, x, f"{w};{v};{y};[osoba]", y) for _, s, x, w, v in POLISH for y in YEARS]
    rows = [[a, name, *(people(a, s, x, y) for s, x, _, y in across)] for a, name in NAMES.items()]
    return lines([["Kod", "Nazwa", *(heading for _, _, heading, _ in across)], *rows], "\t")


POLISH = cells(("ogółem", "mężczyźni", "kobiety"), ("ogółem", "0-4", "5-9", "10 i więcej"), [""])
KOREAN = cells(("계", "남", "여"), ("총인구수", "0~4세", "5~9세", "10세 이상"), [""])


def unspaced_headings():
    header = ["행정구역", *(f"2010년_{w}_{v}" for _, _, _, w, v in KOREAN)]
    rows = [
        [f"{n} ({a})", *(people(a, s, x) for _, s, x, _, _ in KOREAN)] for a, n in NAMES.items()
    ]
    return lines([header, *rows])


def larger_places_beside():
    across = cells(("Total", "Hombres", "Mujeres"), AGES, [""])
    header = "DP,DPNOM,MPIO,DPMP,AÑO,ÁREA GEOGRÁFICA," + ",".join(f"{c[3]}_{c[4]}" for c in across)
    rows = [
        ["05", "North", a, NAMES[a], y, zone, *(people(a, c[1], c[2], y) // n for c in across)]
        for a, y in product(NAMES, YEARS)
        for zone, n in (("Cabecera", 2), ("Centros Poblados y Rural Disperso", 3), ("Total", 1))
    ]
    return f"{header}\n{lines(rows)}"


def sheet_of(sex):
    head = [["Made-up Bureau"], [f"Estimated resident population, {sex}, 30 June 2010"]]
    head += [["", "", "", "", "Age group (years)"], ["", "", "", "", *AGES, f"Total {sex}"]]
    head += [["S/T code", "S/T name", "LGA code", "LGA name", *["no."] * 4]]
    own = sex[:-1].lower() if sex != "Persons" else None
    rows = [
        [1, "North", a, n, *(people(a, own, x) for x in (*STARTS, None))] for a, n in NAMES.items()
    ]
    return [*head, *rows, [], ["© Nobody"]]


def rows_named_in_the_stub():
    head = [["Dataset: Subnational population"], ["Sex", "", "Male", "", "", "Female"]]
    head += [["Age", "", *AGES, *AGES], ["Area", "Year at 30 June"]]
    rows = [
        [n if y == 2010 else "", y, *(people(a, s, x, y) for s, x in product(SEXES, STARTS))]
        for (a, n), y in product(NAMES.items(), YEARS)
    ]
    return lines([*head, *rows])


def series_by_name():
    rows = [
        [NAMES[a], f"X{a}", f"Population ages {age}, {s}", f"SP.{x}.{s[0]}", people(a, s, x), 1]
        for a, s, x, _, age in cells(SEXES, ("00-04", "05-09", "10 and above"))
    ]
    header = "Country Name,Country Code,Series Name,Series Code,2010 [YR2010],2020 [YR2020]\n"
    return header + lines([[*row[:2], f'"{row[2]}"', *row[3:]] for row in rows])


def areas_above_their_ages():
    rows = [["Ward and age", "Total", "Males", "Females"]]
    for a, (x, age) in product(NAMES, zip((None, *STARTS), (None, *AGES), strict=True)):
        rows.append([age or NAMES[a], *(people(a, s, x) for s in (None, *SEXES))])
        rows += [["Median age", 31.5, 30.2, 33.1]] * (x == 10)
    return lines(rows)


def blocks_with_titles():
    rows = []
    for sex in SEXES:
        rows += [[f"Table 1. {sex.title()}s"], ["Place", *AGES]]
        rows += [[n, *(people(a, sex, x) for x in STARTS)] for a, n in NAMES.items()] + [[]]
    return lines(rows)


def sheet_for_each_area():
    rows = {
        a: [[v, *(people(a, s, x) for s in SEXES)] for x, v in zip(STARTS, AGES, strict=True)]
        for a in NAMES
    }
    return workbook(**{n: [["Age", "Men", "Women"], *rows[a]] for a, n in NAMES.items()})


SHAPES = [
    coded_columns,
    units_under_the_header,
    codes_flags_and_a_total_status,
    headings_of_four_parts,
    unspaced_headings,
    larger_places_beside,
    rows_named_in_the_stub,
    series_by_name,
    areas_above_their_ages,
    blocks_with_titles,
    sheet_for_each_area,
]


def by_code(staged):
    codes = {name: code for code, name in NAMES.items()} | {f"X{code}": code for code in NAMES}
    codes |= {f"{name} ({code})": code for code, name in NAMES.items()}
    found = staged.sums("area, sex, age_start")
    return {(codes.get(area, area), *key): count for (area, *key), count in found.items()}


EXPECTED = {cell: people(*cell) for cell in product(NAMES, SEXES, STARTS)}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_shape_needs_no_option(read, shape):
    assert by_code(read(shape())) == EXPECTED


def test_sheets_are_told_by_their_titles_and_named_in_each_fact(read):
    sheets = {f"Table_{n}": sheet_of(sex) for n, sex in enumerate(("Males", "Females", "Persons"))}
    staged = read(workbook(Contents=[["Tables", "Title"], [1, "People"]], **sheets))
    assert by_code(staged) == EXPECTED
    query = f"select line, heading from staged_facts where value = {people('147', 'female', 5)}"
    assert staged.rows(query) == [(7, "Table 1 / Age group (years) / 5-9 / no.")]


@pytest.mark.parametrize(
    ("content", "total"),
    [
        ("area,sex,deaths\nA,m,5\n,f,2\n", 7),
        ("area,place,deaths\nA,urban,5\nA,rural,2\nA,Total,7\n", 7),
        ("area,registered,deaths\nA,2011,5\nA,2012,6\nA,1999,7\n", 11),
        ("area,subgroup,deaths\nA,x,2015\nA,y,5\n", 2020),
        ("area,deaths\nA,2015\nB,5\n", 2020),
        ("area,sex,deaths\nA,m,4.0\nA,f,3.0\nA,total,8.0\n", 7),
        ("area,2010-2014,2015-2019\nA,5,6\n", 11),
        ("age,Ashby,Elm\n0-4,0,1\n5-9,0,1\n10-14,1,0\n15-19,0,0\n20-24,1,2\n25+,0,9\n", 15),
    ],
)
def test_deaths_in_other_shapes(read, content, total):
    assert read(content, "deaths").total == total


def test_the_total_of_one_dimension_is_taken_while_another_is_summed(read):
    rows = product(("15-29", "30-49"), (("urban", 1), ("rural", 2), ("total", 3)))
    content = "area,age of mother,zone,births\n" + lines(["A", age, *zone] for age, zone in rows)
    assert read(content, "births").total == 6


@pytest.mark.parametrize(
    "content",
    [
        "age,Death Valley,Mediana,Isle of Man\n0-4,1,2,3\n5+,10,20,30\n",
        "County,0-4,5+\nDeath Valley,1,10\nMediana,2,20\nIsle of Man,3,30\nAverage,2,20.5\n",
    ],
)
def test_a_name_may_hold_a_word_of_the_headings(read, content):
    assert read(content).sums("area") == {"Death Valley": 11, "Mediana": 22, "Isle of Man": 33}


def test_two_kinds_of_place_are_asked_about(read, refusal):
    places = product(("Ashby", "Elm", "Total"), ("Hill", "Vale", "Total"))
    rows = [
        [home, work, 10 * (1 + (home == "Total")) * (1 + (work == "Total"))]
        for home, work in places
    ]
    content = lines([["Home", "Work", "population"], *rows])
    message = refusal(content)
    assert 'columns = { area = "Home" }' in message and 'columns = { area = "Work" }' in message
    assert read(content, columns={"area": "Work"}).sums("area") == {"Hill": 20, "Vale": 20}


def test_the_finest_places_are_the_areas(read):
    content = "Region,Township,Persons\nN,Total,3\nN,Ash,1\nN,Elm,2\n"
    content += "S,Total,12\nS,Ash,4\nS,Oak,8\nS,Yew,0\n"
    expected = {"Ash, N": 1, "Elm": 2, "Ash, S": 4, "Oak": 8, "Yew": 0}
    assert read(content).sums("area") == expected


def test_a_row_without_figures_is_not_taken_for_a_section(refusal):
    assert "is missing" in refusal("Place,2010,2020\nAsh,,\nElm,1,2\nOak,3,4\n")


def test_a_second_table_of_figures_is_pointed_out(read):
    staged = read("area,population\nAsh,5\n\nstreet,houses\nHigh,2\n")
    assert (staged.total, "another table begins on line 4" in staged.warnings) == (5, True)


def test_rates_for_periods_are_weighted_by_their_years_in_the_interval(stage, write):
    name = write("age,2005-2010,2010-2015,2015-2020\n0,0.9,0.02,0.01\n1+,0.9,0.05,0.08\n", "mx.csv")
    rates = stage("life_table", name, years=(2012, 2020)).sums("age_start")
    assert rates == pytest.approx({0: (3 * 0.02 + 5 * 0.01) / 8, 1: (3 * 0.05 + 5 * 0.08) / 8})


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "year", "day", "areas", "total"),
    [
        ("estim-pop-dep-sexe-aq-1975-2022.xlsx", 1975, (1, 1), 96, 52_600_000),
        ("estim-pop-dep-sexe-aq-1975-2022.xlsx", 1985, (1, 1), 96, 55_157_303),
        ("9687.csv.gz", 2007, (1, 1), 52, 44_784_659),
        ("9687.csv.gz", 2017, (1, 1), 52, 46_528_024),
        ("12411-0013.csv", 2015, (12, 31), 16, 82_175_684),
        ("12411-0013.csv", 2020, (12, 31), 16, 83_155_031),
        ("galicia.json", 2011, (11, 1), 4, 2_772_928),
    ],
)
def test_offices_files(stage, reference, name, year, day, areas, total):
    folder = reference / "data" / "offices"
    staged = stage("population_start", name, years=(year, year + 5), day=day, folder=folder)
    # Spain's and Galicia's cells are rounded one by one, so they miss their totals a little.
    rounded = name.startswith(("9687", "galicia"))
    assert len(staged.sums("area")) == areas
    assert staged.total == pytest.approx(total, abs=100 if rounded else 0)
