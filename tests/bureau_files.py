"""Made-up files in the Census Bureau's layouts, with every US county in them.

A county is a whole number of villages. A village has the same people at every date, except that
each YEAR code of each vintage adds its own number of women aged 20-24: see `newcomers`.
"""

from functools import cache

from netmig import bundled
from netmig.estimate.plan.areas.changes import county_changes

# A village's people of each sex, by five-year group.
AGES = [*[1000] * 9, 980, 960, 920, 880, 820, 740, 620, 480, 500]
VILLAGE = 2 * sum(AGES)
# A village's events in a year. The Bureau's first year is a quarter long.
YEARLY = {"BIRTHS": 400, "DEATHS": 388, "INTERNATIONALMIG": 4}
PLACE = "SUMLEV,STATE,COUNTY,STNAME,CTYNAME"
BROAD = ("UNDER5", "AGE513", "AGE1417", "AGE1824", "AGE16PLUS", "AGE18PLUS", "AGE1544", "AGE65PLUS")
BANDS = (*(f"AGE{age}{age + 4}" for age in range(0, 85, 5)), "AGE85PLUS")
RACES = ("WA", "BA", "IA", "AA", "NA", "TOM", "WAC", "BAC", "IAC", "AAC", "NAC")
CATEGORIES = ("TOT", *RACES, *(origin + race for origin in ("NH", "H") for race in ("", *RACES)))
# In tenths. Everyone is White or Black alone.
ORIGINS = {"NHWA": 5, "NHBA": 3, "HWA": 2}


def newcomers(vintage, code):
    return 10 * code + 20 * (vintage - 2020)


def villages(county):
    """Connecticut has 72 villages, in eight counties or in nine planning regions."""
    if county.startswith("09"):
        return 9 if county < "09100" else 8
    return 1 + int(county) % 3


@cache
def counties(vintage):
    lines = (bundled.REFERENCE / "us-county-codes.txt").read_text().splitlines()[1:]
    codes = {state + code for state, *own in map(str.split, lines) if state < "60" for code in own}
    for change in county_changes():
        if 2017 < change.date.year <= vintage:
            codes = codes - change.before | change.after
    return sorted(codes)


def write_ages(path, vintage):
    """By age and sex. The broad groups, which are not to be read, hold nonsense."""
    groups = [f"{group}_{sex}" for group in (*BROAD, *BANDS) for sex in ("TOT", "MALE", "FEM")]

    def rows(size):
        for code in _year_codes(vintage):
            people = _people(size, vintage, code)
            cells = [_summed(people), *[(1, 1)] * len(BROAD), *people]
            yield [code, *(n for men, women in cells for n in (men + women, men, women))]

    _write(path, ["YEAR,POPESTIMATE,POPEST_MALE,POPEST_FEM", *groups], counties(vintage), rows)


def write_races(path, vintage, states):
    """By age, sex, race and origin, for some states: all would be 200 MB."""
    columns = [f"{name}_{sex}" for name in CATEGORIES for sex in ("MALE", "FEMALE")]
    tenths = [
        sum(share for own, share in ORIGINS.items() if name.removesuffix("C") in _names_for(own))
        for name in CATEGORIES
    ]

    def rows(size):
        for code in _year_codes(vintage):
            people = _people(size, vintage, code)
            for group, sexes in enumerate([_summed(people), *people]):
                yield [code, group, sum(sexes), *(n * t // 10 for t in tenths for n in sexes)]

    _write(path, ["YEAR,AGEGRP,TOT_POP", *columns], _within(states, vintage), rows)


def write_components(path, vintage, states=""):
    first = (vintage - 1) // 10 * 10
    years = range(first, vintage + 1)
    columns = [f"ESTIMATESBASE{first}", *(f"POPESTIMATE{year}" for year in years)]
    columns += [f"{event}{year}" for event in YEARLY for year in years]

    def rows(size):
        events = [n // 4 if year == first else n for n in YEARLY.values() for year in years]
        yield [size * n for n in (*[VILLAGE] * (1 + len(years)), *events)]

    _write(path, columns, _within(states, vintage), rows)


def _year_codes(vintage):
    return range(1, 14 if vintage == 2020 else vintage - 2017)


def _within(states, vintage):
    return [county for county in counties(vintage) if county.startswith(states)]


def _names_for(category):
    origin, race = category[:-2], category[-2:]
    return ("TOT", origin, race, category)


def _people(size, vintage, code):
    extra = {20: newcomers(vintage, code)}
    return [(size * n, size * (n + extra.get(5 * group, 0))) for group, n in enumerate(AGES)]


def _summed(people):
    return tuple(map(sum, zip(*people, strict=True)))


def _write(path, columns, codes, rows):
    tails = cache(lambda size: [",".join(map(str, row)) for row in rows(size)])
    with path.open("w") as file:
        print(PLACE, *columns, sep=",", file=file)
        for county in codes:
            place = f"050,{county[:2]},{county[2:]},State {county[:2]},County {county}"
            file.writelines(f"{place},{tail}\n" for tail in tails(villages(county)))
