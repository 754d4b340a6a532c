"""The Bureau's county files with YEAR codes: by age and sex, by single age, and by race."""

import re

from netmig.errors import listing, suggestion
from netmig.ingest.layouts import bureau, vintages
from netmig.ingest.layouts.layout import Field, Layout, OpenedFile, Values
from netmig.ingest.parse.formulas import categories_named
from netmig.ingest.parse.text import is_total, parse_code

RACES = ("WA", "BA", "IA", "AA", "NA", "TOM")
SEXES = {"TOT": "total", "MALE": "male", "FEM": "female", "FEMALE": "female"}
BANDS = {f"AGE{age}{age + 4}": f"{age}-{age + 4}" for age in range(0, 85, 5)}
BANDS |= {"AGE85PLUS": "85+", "POPEST": "total"}


def recognise(opened: OpenedFile) -> Layout | None:
    """The rows of one YEAR."""
    found = bureau.find_header(opened)
    if not found or "YEAR" not in found[1]:
        return None
    header, columns = found
    result = Layout("", header, header.line + 1, bureau.geography(columns), [], us_codes=True)
    if "AGE59_MALE" in columns:
        result.name = "Census Bureau county estimates by age and sex"
        result.values = [
            Values(columns[f"{band}_{code}"], f"{band}_{code}", {"age": age, "sex": sex})
            for band, age in BANDS.items()
            for code, sex in SEXES.items()
            if f"{band}_{code}" in columns
        ]
        result.notes.append("the five-year groups are used, and the broader ones skipped.")
    elif {"AGE", "TOT_MALE"} <= columns.keys():
        result.name = "Census Bureau county estimates by single age"
        result.fields["age"] = Field((columns["AGE"],), _single_age)
        result.values = _by_sex(columns, "TOT", {})
    elif {"AGEGRP", "TOT_MALE"} <= columns.keys():
        result.name = "Census Bureau county estimates by race and origin"
        result.fields["age"] = Field((columns["AGEGRP"],), bureau.five_year_group)
        _choose_categories(opened, result, columns)
    else:
        return None
    opened.expect(result.name, ["population"])
    _choose_year(opened, result, columns)
    return result


def _single_age(code: str) -> str:
    return "85+" if parse_code(code) == "85" else code


def _intercensal_group(code: str) -> str:
    special = {"0": "0", "1": "1-4", "99": "total"}
    return special.get(parse_code(code).lstrip("0") or "0") or bureau.five_year_group(code)


def _by_sex(columns: dict[str, int], category: str, labels: dict[str, str]) -> list[Values]:
    sexes = {"POP": "total", "MALE": "male", "FEMALE": "female"}
    return [
        Values(columns[name], name, {"sex": sex, **labels})
        for code, sex in sexes.items()
        if (name := f"{category}_{code}") in columns
    ]


def _choose_categories(opened: OpenedFile, result: Layout, columns: dict[str, int]) -> None:
    offered = [name.removesuffix("_MALE") for name in columns if name.endswith("_MALE")]
    named = ["TOT" if is_total(n) else n.upper() for n in categories_named(opened.request, offered)]
    for name in named:
        if name not in offered:
            raise opened.refusal(
                f"has no category '{name}' for subgroups.{suggestion(name, offered)} "
                f"It has {listing(offered, 40)}."
            )
    for name in dict.fromkeys(["TOT", *named]):
        result.values += _by_sex(columns, name, {"subgroup": name} if named else {})
        if found := re.fullmatch(f"(NH|H|TOT)?(?:({'|'.join(RACES)})(C)?)?", name):
            origins = [found[1]] if found[1] in ("H", "NH") else ["H", "NH"]
            # Alone or in combination takes in some of those with two or more races.
            races = [found[2], "TOM"] if found[3] else [found[2]] if found[2] else RACES
            result.classes[name] = frozenset(o + race for o in origins for race in races)
    if not named:
        result.notes.append("all races together. Choose categories with subgroups.")


def _choose_year(opened: OpenedFile, result: Layout, columns: dict[str, int]) -> None:
    relation = opened.table.relation(result.first_line, len(result.header.cells))
    rows = relation.direct or relation.numbered
    year, group = (f"try_cast(c{columns.get(n, 0)} as integer)" for n in ("YEAR", "AGEGRP"))
    seen = opened.table.scratch.rows(
        f"select {year}, max({group}) from {rows} where {year} is not null group by all"
    )
    codes = sorted(code for code, _ in seen)
    # Only the intercensal file of 2000 to 2010 has the total as 99.
    oldest = "AGEGRP" in columns and any(top == 99 for _, top in seen)
    if oldest:
        result.fields["age"] = Field((columns["AGEGRP"],), _intercensal_group)
    code = vintages.choose_code(opened, result, codes, oldest)
    result.only = (columns["YEAR"], code)
    result.fields["selected"] = Field((columns["YEAR"],), _year_code)
    day = opened.census if opened.role.dates == "census" else result.date
    result.notes.append(f"YEAR {code} is taken for {day}, and other years are skipped.")


def _year_code(code: str) -> str:
    if not parse_code(code).isdecimal():
        raise ValueError("is not a YEAR code")
    return ""
