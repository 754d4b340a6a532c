"""Finds the area and the cell that a user means."""

import re
import unicodedata

from netmig.ages import AgeGroup
from netmig.errors import InputError, listing, suggestion
from netmig.warehouse.connection import Connection, Row, rows

_SEXES = {
    "m": "male",
    "males": "male",
    "men": "male",
    "f": "female",
    "females": "female",
    "women": "female",
}


def find_area(db: Connection, run_id: int, wanted: str) -> str:
    """The common area with this code or name, or with a member that has it."""
    text = wanted.strip()
    by_code = db.execute(
        """select distinct area from estimate.area_members
        where run_id = $run and (area = $code or member = $code)
        order by area = $code desc, area""",
        {"run": run_id, "code": text},
    ).fetchall()
    if len(by_code) == 1 or (by_code and by_code[0][0] == text):
        return str(by_code[0][0])
    if by_code:
        raise InputError(
            f"Area {text} was apportioned to {listing(a for (a,) in by_code)}. Choose one."
        )
    named = db.execute(
        """select area, area_name, area_name, area from estimate.areas where run_id = $run
        union select area, area_name, coalesce(member_name, member), member
        from estimate.area_members join estimate.areas using (run_id, area) where run_id = $run""",
        {"run": run_id},
    ).fetchall()
    words = _words(text)
    known = [(area, title, _words(name), code) for area, title, name, code in named]
    digits = text.lstrip("0") if text.isdigit() else None
    for matches in (
        {(area, title) for area, title, _, code in known if code.lstrip("0") == digits},
        {(area, title) for area, title, name, _ in known if name == words},
        {(area, title) for area, title, name, _ in known if set(words) <= set(name)},
    ):
        found = sorted(matches) if words else []
        if len(found) == 1:
            return str(found[0][0])
        if found:
            choices = listing((f"{area} ({title})" for area, title in found), 12)
            raise InputError(f"'{text}' could be {choices}. Give the code, or more of the name.")
    names = (name for _, _, name, _ in named[:20_000])
    areas = sorted({area for area, *_ in named})
    hint = suggestion(text, names) or f" Its areas are {listing(areas, 5)}."
    raise InputError(f"Run {run_id} has no area '{text}'.{hint}")


def find_cell(
    db: Connection, run_id: int, area: str, age: str | None, sex: str | None, subgroup: str | None
) -> Row:
    """One row of a run's estimates."""
    cells = rows(
        db,
        """select * from history.estimates where run_id = ? and area = ?
        order by age_start, sex, subgroup""",
        [run_id, find_area(db, run_id, area)],
    )
    return _choose_cell(cells, age, sex, subgroup)


def find_projected_cell(
    db: Connection, run_id: int, year: int, area: str, *chosen: str | None
) -> Row:
    """One row of a run's projections, chosen by its age, sex and subgroup."""
    cells = rows(
        db,
        """select * from history.projections where run_id = ? and area = ?
        order by year, age_start, sex, subgroup""",
        [run_id, find_area(db, run_id, area)],
    )
    if not cells:
        raise InputError(
            f"Run {run_id} has no projection. Drop --year, or add [projection] to the study and "
            "run it again."
        )
    years = list(dict.fromkeys(cell["year"] for cell in cells))
    if year not in years:
        raise InputError(f"Run {run_id} has no projection for {year}, only {listing(years)}.")
    cell = _choose_cell([cell for cell in cells if cell["year"] == year], *chosen)
    flags = rows(
        db,
        """select flags from estimate.areas where run_id = $run_id and area = $area
        union select flags from estimate.change_ratios where run_id = $run_id and area = $area
            and sex = $sex and subgroup = $subgroup and age_start = $age_start""",
        {key: cell[key] for key in ("run_id", "area", "sex", "subgroup", "age_start")},
    )
    words = {word for row in flags if row["flags"] for word in row["flags"].split(",")}
    return {**cell, "flags": sorted(words)}


def _choose_cell(cells: list[Row], age: str | None, sex: str | None, subgroup: str | None) -> Row:
    """The one of an area's cells that is meant."""
    run_id = cells[0]["run_id"]
    sex = sex and _SEXES.get(sex.strip().lower(), sex)
    for key, wanted in (("age", age and _age(age, cells)), ("sex", sex), ("subgroup", subgroup)):
        choices = list(dict.fromkeys(cell[key] for cell in cells))
        if wanted is None and len(choices) > 1:
            raise InputError(f"Say which {key}, with --{key}: {listing(choices, 30)}.")
        if wanted is not None:
            exact = [cell for cell in cells if cell[key] == wanted]
            cells = exact or [cell for cell in cells if _words(cell[key]) == _words(wanted)]
        if not cells:
            raise InputError(f"Run {run_id} has no {key} '{wanted}', only {listing(choices, 30)}.")
    return cells[0]


def _age(wanted: str, cells: list[Row]) -> str:
    """The label of the group that holds a single age, or else the label as typed."""
    if not re.fullmatch(r"\d{1,3}", wanted.strip()):
        return re.sub(r"\s*(to|–)\s*", "-", wanted.strip())
    single_year = AgeGroup(int(wanted), int(wanted))
    for cell in cells:
        if AgeGroup.from_stored(cell["age_start"], cell["age_end"]).holds(single_year):
            return str(cell["age"])
    return wanted


def _words(text: str) -> list[str]:
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.findall(r"\w+", plain.casefold())
