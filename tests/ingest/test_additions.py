"""Whatever totals, titles and unused columns are added to a file, its facts stay the same."""

import random
from collections import Counter
from itertools import product

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from ingest.samples import lines

AGES = {"0-4": 0, "5-9": 5, "10-14": 10, "15+": 15}
NAMES = {
    "nation": ["Total", "Freedonia", "000", "zz"],
    "sex": ["Total", "Both sexes", "T"],
    "subgroup": ["Total", "All ethnicities", "Population", "0"],
    "age": ["Total", "All ages", "0+"],
}
TITLES = ["Table 3: Residents by age", "Source: the census office", "", "Provisional, 2010"]
COLUMNS = {
    "remark": lambda row, number: "revised" * (number % 3 == 0),
    "row number": lambda row, number: number,
    "share": lambda row, number: row[-1] / 1000,
    "district code": lambda row, number: len(row[0]),
    "households": lambda row, number: row[-1] // 3,
}


@st.composite
def files(draw):
    """The true cells, and a file of them with additions."""
    pick = random.Random(draw(st.integers(0, 999)))
    regions = {f"region {r}": [f"{r}{n}x" for n in range(pick.randint(2, 4))] for r in "pqr"}
    areas = [area for members in regions.values() for area in members]
    labels = [areas, ["male", "female"], ["one", "two", "three"], list(AGES)]
    cells = {key: pick.randint(0, 900) for key in product(*labels)}
    totals = [
        {**regions, draw(st.sampled_from(NAMES["nation"])): areas},
        {draw(st.sampled_from(NAMES["sex"])): labels[1]},
        {draw(st.sampled_from(NAMES["subgroup"])): labels[2], "minorities": labels[2][1:]},
        {
            draw(st.sampled_from(NAMES["age"])): labels[3],
            "0-9": labels[3][:2],
            "10+": labels[3][2:],
        },
    ]
    table = Counter(cells)
    for place, offered in enumerate(totals):
        for name in draw(st.lists(st.sampled_from(list(offered)), unique=True)):
            for key, count in list(table.items()):
                if key[place] in offered[name]:
                    table[(*key[:place], name, *key[place + 1 :])] += count
    rows = [[*key, count] for key, count in table.items()]
    if draw(st.booleans()):
        pick.shuffle(rows)
    extra = draw(st.lists(st.sampled_from(list(COLUMNS)), unique=True))
    header = ["area", "sex", "subgroup", "age", "population", *extra]
    rows = [[*row, *(COLUMNS[c](row, n) for c in extra)] for n, row in enumerate(rows)]
    above, below = (draw(st.lists(st.sampled_from(TITLES), max_size=2)) for _ in range(2))
    notes = [[f'"Note: {text}"'] for text in below]
    return cells, extra, lines([*([f'"{text}"'] for text in above), header, *rows, *notes])


@settings(
    max_examples=25,
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(files())
def test_additions_change_no_fact(read, drawn):
    cells, extra, content = drawn
    staged = read(content)
    facts = staged.sums("area, sex, subgroup, age_start")
    assert facts == {(*key[:3], AGES[key[3]]): count for key, count in cells.items()}
    assert ("not read: households" in staged.warnings) == ("households" in extra)
