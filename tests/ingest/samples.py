"""Small made-up files in the publishers' layouts. Every cell's count follows from its place."""

RACES = ("WA", "BA", "IA", "AA", "NA", "TOM")
FIVES = [f"{age}-{age + 4}" for age in range(0, 85, 5)] + ["85+"]
GEOGRAPHY = ["SUMLEV", "STATE", "COUNTY", "STNAME", "CTYNAME"]
COUNTIES = [
    ["050", "01", "001", "Alabama", "Ash County"],
    ["050", "01", "003", "Alabama", "Elm County"],
]

CLEAN = """area,area_name,sex,age,population
01001,Añil,male,0-4,1200
01001,Añil,male,5-9,1100
01001,Añil,male,10-14,900
01001,Añil,male,15+,12000
01001,Añil,female,0-4,1150
01001,Añil,female,5-9,1050
01001,Añil,female,10-14,950
01001,Añil,female,15+,13000
39049,Brook,male,0-4,20
39049,Brook,male,5-9,30
39049,Brook,male,10-14,40
39049,Brook,male,15+,500
39049,Brook,female,0-4,25
39049,Brook,female,5-9,35
39049,Brook,female,10-14,45
39049,Brook,female,15+,600
"""
# What the server on loopback sends, and the length of a reply that does not state one.
SERVED = b"area,deaths\nA,5\n"
UNSTATED = "no length"


def lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def p12_cells(each):
    """The 49 cells, with `each` men and twice as many women in every band."""
    return [69 * each, 23 * each, *[each] * 23, 46 * each, *[2 * each] * 23]


def p12(each=10, code="D{:03}"):
    described = ["Total:", *["Male: - 85 years and over"] * 48]
    return lines(
        [
            ["GEO.id", "GEO.id2", "GEO.display-label", *(code.format(n) for n in range(1, 50))],
            ["Id", "Id2", "Geography", *described],
            ["0500000US01001", "01001", '"Ash County, Alabama"', *p12_cells(each)],
            ["0500000US01003", "01003", '"Elm County, Alabama"', *p12_cells(3 * each)],
            ["0500001US01001", "01001", '"Ash County, Alabama -- Urban"', *p12_cells(1)],
        ]
    )


def components():
    years = (2010, 2011, 2012)
    names = ("BIRTHS", "DEATHS", "NATURALINC", "INTERNATIONALMIG")
    header = [*GEOGRAPHY, "ESTIMATESBASE2010", "POPESTIMATE2012"]
    header += [f"{name}{year}" for name in names for year in years]
    cells = [900, 950, 10, 40, 50, 20, 30, 30, -10, 10, 20, -1, 2, 3]
    state = ["040", "01", "000", "Alabama", "Alabama", *(3 * n for n in cells)]
    return lines([header, state, COUNTIES[0] + cells, COUNTIES[1] + [2 * n for n in cells]])


def by_race(total_code=0, years=(1, 2, 3), counties=COUNTIES):
    """Each of the twelve classes of race and origin has YEAR people of each sex and group."""
    sizes = {"TOT": 12, "H": 6, "NH": 6, "WAC": 3} | dict.fromkeys(RACES, 2)
    sizes |= {origin + race: 1 for origin in ("H", "NH") for race in RACES}
    header = [*GEOGRAPHY, "YEAR", "AGEGRP", "TOT_POP"]
    header += [f"{name}_{sex}" for name in sizes for sex in ("MALE", "FEMALE")]
    groups = dict.fromkeys((code for code in range(19) if code != total_code), 1)
    groups[total_code] = len(groups)
    rows = [
        [*county, year, code, *(year * n * size for size in [24, *sizes.values()] for _ in "mf")]
        for county in counties
        for year in years
        for code, n in groups.items()
    ]
    # TOT_POP has no second sex.
    return lines([header, *(row[:7] + row[8:] for row in rows)])


def wonder(*parameters, second="Suppressed"):
    rows = [
        ['"Notes"', '"County"', '"County Code"', "Deaths", "Population"],
        ["", '"Ash County, AL"', '"01001"', 120, 9000],
        ["", '"Elm County, AL"', '"01003"', second, 700],
        ['"Total"', "", "", 127, 9700],
    ]
    notes = ["---", "Dataset: Underlying Cause of Death, 1999-2020", "Query Parameters:"]
    notes += [*parameters, "Group By: County", "---", "Caveats:", "1. Counts under 10 are hidden."]
    return lines(rows, "\t") + lines([f'"{note}"'] for note in notes)


def nchs(title):
    return f""""Table 2. Life table for {title}",,,
Age (years),Probability of dying,Number surviving,Person-years lived
,qx,lx,Lx
0–1,0.01,"100,000","99,200"
1–2,0.001,"99,000","98,950"
2 and older,1.0,"98,901","7,400,000"
SOURCE: made up.,,,
"""
