"""One made-up population, as each statistical office would publish it."""

import io
import json
import zipfile
from itertools import product

import xlsxwriter

from ingest.samples import lines

AREAS = {"0114": "Ashby", "0180": "Elmö", "2021": "Oak Vale"}
SEXES = ("male", "female")
AGES = (0, 5, 10)
YEARS = (2010, 2020)


def people(area, sex, age, year):
    """Every cell differs. None stands for all areas, sexes or ages."""
    chosen = [[one] if one is not None else every for one, every in ((area, AREAS), (sex, SEXES))]
    return sum(
        int(a) + 3000 * SEXES.index(s) + 7 * x + year - 2000
        for a, s, x in product(*chosen, AGES if age is None else [age])
    )


def cells(year=2010, name=lambda code: code):
    """What must be read, by area, sex and first age."""
    return {(name(a), s, x): people(a, s, x, year) for a, s, x in product(AREAS, SEXES, AGES)}


def rows_for(sexes, ages):
    """Each area, sex and age, with the words given for the last two."""
    every = product(
        AREAS, zip((None, *SEXES), sexes, strict=True), zip((None, *AGES), ages, strict=True)
    )
    return [
        (area, sex, age, words) for area, (sex, one), (age, two) in every for words in [(one, two)]
    ]


def quoted(rows, separator=","):
    return lines(([f'"{c}"' if isinstance(c, str) else c for c in row] for row in rows), separator)


def workbook(hidden=(), **sheets):
    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name.replace("_", " "))
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            sheet.hide() if name in hidden else sheet.activate()
    return packed.getvalue()


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return packed.getvalue()


def written_once(rows, width, step=1):
    """Blanks the labels that repeat those above, which come `step` columns to a dimension."""
    above = []
    for row in rows:
        same = max(n for n in range(0, width, step) if row[:n] == above[:n])
        yield [""] * same + row[same:]
        above = row


ENGLISH = rows_for(
    ("Total", "Men", "Women"), ("Age, total", "0-4 years", "5-9 years", "10 years and over")
)


def statbank(title="Population 1. January by region, sex, age and time"):
    """A workbook's rows: no headings, a code beside each text, labels once, a note below."""
    rows = [
        [
            *(area, AREAS[area], {None: "TOT", "male": "1", "female": "2"}[sex], words[0]),
            *("IALT" if age is None else f"G{age}", words[1]),
            *(people(area, sex, age, year) for year in YEARS),
        ]
        for area, sex, age, words in ENGLISH
    ]
    head = [[title], ["Units: number"], [*[""] * 6, *map(str, YEARS)]]
    return [*head, *written_once(rows, 6, 2), [], ["Borders changed on 1 January 2007."]]


def statbank_sections():
    """StatBank's text export, in which an outer label has a row to itself."""
    rows = [["Population 1. January by region, sex, age and time"], [" ", " ", " ", "2010", "2020"]]
    for area, sex, age, words in ENGLISH:
        rows += [[f"{area} {AREAS[area]}"]] * (sex is None and age is None)
        rows += [[" ", words[0]]] * (age is None)
        rows.append([" ", " ", words[1], *(people(area, sex, age, year) for year in YEARS)])
    return quoted(rows, ";")


def statbank_long():
    danish = rows_for(
        ("I alt", "Mænd", "Kvinder"), ("Alder i alt", "0-4 år", "5-9 år", "10 år og derover")
    )
    rows = [
        [f"{area} {AREAS[area]}", *words, status, f"{year}K{quarter}", count // share + quarter - 1]
        for area, sex, age, words in danish
        for status, share in (("I alt", 1), ("Ugift", 2))
        for year, quarter in product(YEARS, (1, 2))
        for count in [people(area, sex, age, year)]
    ]
    return lines([["OMRÅDE", "KØN", "ALDER", "CIVILSTAND", "TID", "INDHOLD"], *rows], ";")


def swedish():
    """Two things counted, each with its years, in one row of headings."""
    header = ["region", "kön", "ålder"]
    header += [f"{what} {year}" for what in ("Folkmängd", "Folkökning") for year in YEARS]
    rows = [
        [f"{area} {AREAS[area]}", *words, *(people(area, sex, age, y) for y in YEARS), 1, -1]
        for area, sex, age, words in rows_for(
            ("totalt", "män", "kvinnor"), ("totalt ålder", "0-4 år", "5-9 år", "10+ år")
        )
    ]
    return quoted(
        [["Folkmängden efter region, kön, ålder, tabellinnehåll och år"], [], header, *rows]
    )


def finnish():
    """Sex, age and year across, and counts of 31 December."""
    sexes = {None: "Yhteensä", "male": "Miehet", "female": "Naiset"}
    ages = {None: "Yhteensä", 0: "0 - 4", 5: "5 - 9", 10: "10 -"}
    across = list(product(sexes, ages, YEARS))
    header = ["Alue", *(f"{sexes[s]} {ages[x]} {y - 1} Väestö 31.12." for s, x, y in across)]
    names = {None: "SSS KOKO MAA"} | {code: f"{code} {name}" for code, name in AREAS.items()}
    return quoted([header, *([n, *(people(a, *c) for c in across)] for a, n in names.items())], ";")


def pxweb_stacked():
    """A workbook's rows, with the contents above the sexes above the years."""
    across = list(product(SEXES, YEARS))
    head = [
        ["07459: Population, by region, age, contents, sex and year"],
        [],
        ["", "", "Persons"],
        ["", "", "Males", "", "Females"],
        ["", "", *(str(year) for _, year in across)],
    ]
    rows = [
        [f"{area} {AREAS[area]}", words[1], *(people(area, s, age, y) for s, y in across)]
        for area, sex, age, words in ENGLISH
        if sex is None
    ]
    notes = [[], ["Latest update:"], ["20200227 08:00"], [], ["Contact:"], ["+47 62 88 50 00"]]
    return [*head, *written_once(rows, 2), *notes]


EUROPEAN = rows_for("TMF", ("TOTAL", "Y_LT5", "Y5-9", "Y_OPEN"))


def eurostat():
    rows = [
        [
            f"A,NR,{','.join(words)},{area}",
            *(
                f"{people(area, sex, age, y)} {flags}"
                for y, flags in zip(YEARS, ("bep", ""), strict=True)
            ),
            ": ",
        ]
        for area, sex, age, words in EUROPEAN
    ]
    return lines([["freq,unit,sex,age,geo\\TIME_PERIOD", "2010 ", "2020 ", "2021 "], *rows], "\t")


def json_stat(version=2, sparse=False):
    texts = {
        "unit": {"NR": "Number"},
        "geo": AREAS,
        "sex": {"T": "Total", "M": "Males", "F": "Females"},
        "age": {"TOTAL": "Total", "Y_LT5": "Less than 5 years", "Y5-9": "From 5 to 9 years"},
        "time": {str(year): str(year) for year in YEARS},
    }
    texts["age"]["Y_GE10"] = "10 years or over"
    # The index, and not the order in the file, gives each category's place.
    dimensions = {
        name: {"category": {"index": dict(reversed([(c, n) for n, c in enumerate(t)])), "label": t}}
        for name, t in texts.items()
    }
    del dimensions["unit"]["category"]["index"]
    values = [people(area, sex, age, year) for area, sex, age, _ in EUROPEAN for year in YEARS]
    frame = {"id": list(texts), "size": [len(t) for t in texts.values()]}
    dataset = {"label": "Population on 1 January by age, sex and region"}
    dataset["value"] = dict(enumerate(values)) if sparse else values
    if version == 1:
        return json.dumps({"dataset": dataset | {"dimension": dimensions | frame}}, indent=1)
    return json.dumps(dataset | frame | {"class": "dataset", "dimension": dimensions}, indent=1)


def pxweb_json():
    columns = [{"text": text, "type": "d"} for text in ("region", "kön", "ålder", "år")]
    data = [
        {"key": [area, *words, str(year)], "values": [str(people(area, sex, age, year))]}
        for area, sex, age, words in rows_for("012", ("tot", "0-4", "5-9", "10+"))
        for year in YEARS
    ]
    return json.dumps({"columns": [*columns, {"text": "Folkmängd", "type": "c"}], "data": data})


def ons_series():
    header = [
        "ladcode21",
        "laname21",
        "country",
        "sex",
        "age",
        "population_2010",
        "population_2020",
    ]
    rows = [
        [area, AREAS[area], "E", *words, *(people(area, sex, age, year) for year in YEARS)]
        for area, sex, age, words in rows_for(("all", 1, 2), ("all", "0-4", "5-9", "10+"))
    ]
    return lines([header, *rows])


def ons_sheet(sex):
    title = ["MYE2: Population estimates by single year of age and sex, mid-2010"]
    rows = [
        [a, name, *(people(a, sex, x, 2010) for x in (None, *AGES))] for a, name in AREAS.items()
    ]
    note = ["1. More is in the", "", "methodology guide."]
    return [title, ["Code", "Name", "All ages", "0-4", "5-9", "10+"], *rows, [], note]


def table_view(kinds=("",)):
    """With a margin beside each estimate, if `kinds` says so."""
    rows = [["Label (Grouping)", *(f"{name}{kind}" for name in AREAS.values() for kind in kinds)]]
    for first, sex, age, words in ENGLISH:
        if first == "0114" and (sex or age is None):
            label = f"{'Total' if not sex else sex.title()}:" if age is None else words[1]
            counts = ([f"{people(a, sex, age, 2010):,}", "±9"][: len(kinds)] for a in AREAS)
            rows.append(["\xa0" * 4 + label, *(cell for pair in counts for cell in pair)])
    figures = len(rows[0]) - 1
    rows += [["SELECTED AGES", *[""] * figures], ["Under 10 years", *["7"] * figures]]
    return quoted([*rows, ["Male", *["38.5"] * figures]])


def nhgis(year=2010, stem="nhgis0001_ds172_2010_county"):
    """An extract's two files. Its tables are of households, and of people by sex and age."""
    parts = [(sex, age, w) for a, sex, age, w in ENGLISH if a == "0114" and (sex or age is None)]
    texts = [
        ": ".join(filter(None, [(sex or "total").title(), age is not None and words[1]]))
        for sex, age, words in parts
    ]
    codes = [f"XY1{n:03}" for n in range(1, len(parts) + 1)]
    rows = [
        [f"G010{a[1:]}0", year, "Alabama", name, 9, *(people(a, s, x, year) for s, x, _ in parts)]
        for a, name in AREAS.items()
    ]
    codebook = ["Table 1: Households", "Universe: Households", "XY0001: Total"]
    codebook += ["Table 2: Sex by Age", "Universe: Total population", "Source code: P12"]
    codebook += [f"{code}:    {text}" for code, text in zip(codes, texts, strict=True)]
    header = ["GISJOIN", "YEAR", "STATE", "COUNTY", "XY0001", *codes]
    return {
        f"{stem}.csv": lines([header, *rows]),
        f"{stem}_codebook.txt": "".join(f"    {line}\r\n" for line in codebook),
    }


def seer(last_age=18, registry="99", classes=("19", "39")):
    """Each record counts its age code and one, and twice that in 2020."""
    return "".join(
        f"{year}AL01{county}{registry}{kind}{sex}{age:02}{(age + 1) * (year // 10 - 200):08}\r\n"
        for year, county, kind, sex, age in product(
            YEARS, ("001", "003"), classes, "12", range(last_age + 1)
        )
    )
