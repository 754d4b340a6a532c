"""Turns the facts that a figure read into files and lines."""

from collections.abc import Callable

from netmig.ages import age_label
from netmig.audit.explaining.working import Citation
from netmig.warehouse.connection import Row

LISTED_FACTS = 14
LISTED_RANGES = 4


def cite(
    sources: str, fetch: Callable[[str], list[Row]], files: dict[tuple[str, int], str]
) -> list[Citation]:
    """Each fact of a query or, where there are many, each file's sum."""
    facts = f"from ({sources}) where share != 0"
    order = "order by role, file_number, line, age_start, period_start, heading"
    found = fetch(f"select *, [line] as lines {facts} {order} limit {LISTED_FACTS + 1}")
    if len(found) > LISTED_FACTS:
        found = fetch(
            f"""select role, file_number, list(distinct line) as lines, count(*) as count,
                sum(value * share) as value, 1.0::double as share,
                bool_and(abs(share - 1) < 1e-12) as is_whole
            {facts} group by role, file_number order by role, file_number"""
        )
    return [_citation(fact, files[fact["role"], fact["file_number"]]) for fact in found]


def _citation(fact: Row, file: str) -> Citation:
    lines = sorted(line for line in fact["lines"] if line is not None)
    what = _summed(fact) if "count" in fact else _described(fact)
    first, share = lines[0] if lines else None, round(fact["share"], 12)
    return Citation(fact["role"], file, first, _ranges(lines), what, fact["value"], share)


def _ranges(lines: list[int]) -> str:
    spans: list[list[int]] = []
    for line in lines:
        if spans and line == spans[-1][1] + 1:
            spans[-1][1] = line
        else:
            spans.append([line, line])
    if len(lines) <= 1:
        return f"line {lines[0]}" if lines else "with no line"
    if len(spans) > LISTED_RANGES:
        return f"among lines {lines[0]}-{lines[-1]}"
    return "lines " + ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in spans)


def _summed(file: Row) -> str:
    how = "summed" if file["is_whole"] else "each times its share, summed"
    return f"{file['count']:,} values, {how}"


def _described(fact: Row) -> str:
    ages = age_label(fact["age_start"], fact["age_end"])
    parts = [
        f"area {fact['area']}" if fact["area"] else None,
        f"column {fact['heading']}" if fact["heading"] else fact["measure"].replace("_", " "),
        f"born in {fact['birthplace']}" if fact["birthplace"] != "all" else None,
        *(fact[key] for key in ("sex", "subgroup") if fact[key] != "all" and not fact["heading"]),
        f"ages {ages}" if ages != "all" else None,
        f"{fact['period_start']} to {fact['period_end']}" if fact["period_start"] else None,
        fact["flag"],
    ]
    return ", ".join(filter(None, parts))
