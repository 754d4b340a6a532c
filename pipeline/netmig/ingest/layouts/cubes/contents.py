"""Which of a cross-table's figures an input needs, and the days that they are of."""

import re
from collections.abc import Sequence

from netmig.errors import listing
from netmig.ingest.layouts.cubes.axes import Axis, Label, parses
from netmig.ingest.layouts.cubes.grid import Grid, subject_of
from netmig.ingest.layouts.layout import Layout, OpenedFile
from netmig.ingest.parse.dates import MONTHS, day_named, parse_part_of_year, parse_year
from netmig.ingest.parse.text import fold
from netmig.ingest.parse.words import any_word_for, words_for

MEASURES = ("population", "births", "deaths", "natural_increase", "net_immigration")
DIRECTIONS = ("arrivals", "departures")
# Eurostat's codes for the columns of a life table, the most useful first.
LIFE_TABLE = ({"PYLIVED": "Lx", "SURVIVORS": "lx"}, {"PROBDEATH": "qx"}, {"DEATHRATE": "mx"})
DATED = rf"( (\d+|st|on|at|the|per|total|({'|'.join(MONTHS)})\w*))*$"
SCALED = r"\b(thousands?|millions?|ths\w*|tusen\w*|tusinde?r?|tausend|1 ?000 (persons|personer))\b"
NO_COUNT = r"%|\b(pc|rt|per ?cent\w*|rates?|ratio|density|mean age|median age|per 1 ?00+( 000)?)\b"


def measure_of(label: Label) -> str:
    """What a label says is counted, as in 'Population 31 Dec'; 'count' for a mere unit."""
    name = re.sub(r"\s*\((number|persons|antal)\)$", "", label.name, flags=re.I)
    words = {re.sub(DATED, "", fold(text)) for text in (name[:200], label.code)}
    return next((m for m in (*MEASURES, *DIRECTIONS, "count") if words & {*words_for(m)}), "")


def choose(opened: OpenedFile, axis: Axis) -> tuple[str, dict[Label, str]]:
    """The labels of the contents to read, with the dimension that they then give, if any."""
    found = {label: measure_of(label) for label in axis.labels}
    if opened.role.measure == "Lx":
        for columns in LIFE_TABLE:
            meant = {
                one: columns[code] for one in found if (code := one.code or one.text) in columns
            }
            if meant and {*meant.values()} != {"lx"}:
                return "measure", meant
    for wanted in (opened.role.measure, "count"):
        if len(chosen := [label for label in found if found[label] == wanted]) == 1:
            return "", {chosen[0]: "total"}
        flows = {label: measure for label, measure in found.items() if measure in DIRECTIONS}
        if wanted == "net_immigration" and flows:
            return "direction", flows
    return "", dict.fromkeys(found, "total") if len(found) == 1 else {}


def check_subject(opened: OpenedFile, layout: Layout, grid: Grid, chosen: Sequence[Label]) -> None:
    """Refuses a table of something else, of rates, or in thousands."""
    role, subject = opened.role, subject_of(grid.titles[0]) if grid.titles else ""
    if not role.additive:
        if "measure" not in layout.dimensions:
            raise opened.refusal(f"a {layout.name} without the columns of a life table.")
        return
    names = [fold(label.name) for label in chosen]
    # The contents are surer than the title, which may cover several of them.
    for text in (" ".join(names), subject):
        named = {m for m in (*MEASURES, *DIRECTIONS) if any_word_for(m).search(text)}
        named = named or {measure_of(label) for label in chosen} - {"", "count"}
        flows = named & {*DIRECTIONS} if role.measure == "net_immigration" else set()
        if len(flows) == 1 and role.measure not in named and "direction" not in layout.dimensions:
            layout.constants["direction"] = min(flows)
        if named and not flows:
            opened.expect(listing(sorted(named)).replace("_", " "), list(named))
        if named:
            break
    units = [fold(title) for title in grid.titles[1:]]
    said = " ".join([*names, *units, "" if any(map(measure_of, chosen)) else subject])
    if "unit" in opened.source.model_fields_set:
        return
    if found := re.search(NO_COUNT, said):
        raise opened.refusal(
            f"its figures are not counts, since it says '{found[0]}'. Export the numbers of "
            "people, or set unit = 1 if these are."
        )
    if found := re.search(SCALED, f"{said} {subject}"):
        raise opened.refusal(
            f"it says '{found[0]}'. Set unit = 1000 if the figures are thousands, "
            "or unit = 1 if they are people."
        )


def times(
    opened: OpenedFile, layout: Layout, grid: Grid, axis: Axis, chosen: Sequence[Label]
) -> dict[str, dict[Label, str]]:
    """The year, date, or start and end of each label of time."""
    texts, stated = axis.meant, [*(label.name for label in chosen), *grid.titles]
    parts = {
        one: parse_part_of_year(t) for one, t in texts.items() if parses(parse_part_of_year, t)
    }
    if opened.role.events and parts:
        return {
            name: texts | {label: str(days[end]) for label, days in parts.items()}
            for end, name in enumerate(("start", "end"))
        }
    if opened.role.measure != "population":
        layout.year_ends = "12-31"
        return {"year": texts}
    if parts:
        last = bool(re.search(r"\b(end|last day|slut\w*|utgangen)\b", fold(" ".join(stated))))
        layout.notes.append(f"the counts are of each period's {'last' if last else 'first'} day.")
        return {"date": texts | {label: str(days[last]) for label, days in parts.items()}}
    years = {label: parse_year(text) for label, text in texts.items() if parses(parse_year, text)}
    if not years:
        return {"date": texts}
    # Notes name many days, but one with no year beside it is that of the counts.
    yearly = (note for note in grid.remarks if not re.search(r"\d{4}", note))
    day = next(filter(None, map(day_named, stated)), None)
    day = day or ("12-31" if "12-31" in map(day_named, yearly) else None)
    if day:
        return {"date": texts | {label: f"{year}-{day}" for label, year in years.items()}}
    census, layout.counted_on = opened.census, "01-01" if "Eurostat" in layout.name else None
    if (census.month, census.day) == (1, 1) and not (opened.source.year or layout.counted_on):
        layout.warnings.append(
            f"does not say on which day it counts, so {census.year} is taken for {census}. If it "
            f"counts on 31 December, as Sweden and Finland do, set year = {census.year - 1}; "
            f"if not, year = {census.year}."
        )
    return {"year": texts}
