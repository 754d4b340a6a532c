"""Turns a file's cells into numbers. SQL takes the plain ones, and Python each odd one once."""

import re

from netmig.errors import SHOWN_PROBLEMS
from netmig.ingest.labels import counted, same_label
from netmig.ingest.ledger import ABSENT, CORRECTED, Ledger, Mark
from netmig.ingest.numbers import LARGEST, Gap, decimal_marks, parse_number
from netmig.ingest.plan import Plan, Task
from netmig.ingest.scratch import among

WHOLE = "regexp_full_match(text, '-?[0-9]{1,15}')"
DECIMAL = r"regexp_full_match(text, '-?[0-9]{1,15}(\.[0-9]+)?')"
# Census survival rates exceed 1 where the first census missed people, but never by this much.
HIGHEST = {"qx": 1, "survival_rate": 5}


def store_values(task: Task, plan: Plan, ledger: Ledger, number: int) -> None:
    """Moves the cells of `ingest_texts` to `ingest_cells`."""
    scratch, unit = ledger.scratch, task.source.unit
    shapes = _shapes(plan, ledger)
    decimal = _decimal_mark(task, plan, shapes)
    places = [len(digits) for text in shapes for digits in re.findall(rf"[{decimal}](\d+)", text)]
    ledger.grain = max(ledger.grain, unit * 10.0 ** -min(max(places, default=0), 15))
    plain = DECIMAL if decimal == "." else WHOLE
    value, mark, join = "text::double", "null", ""
    if shapes:
        odd = scratch.rows(f"select distinct text from ingest_texts where not {plain} order by 1")
        scratch.put(
            "ingest_numbers",
            {"text": "varchar", "number": "double", "mark": "integer"},
            [(text, *_read(text, decimal, task, plan, ledger)) for (text,) in odd],
        )
        value = f"case when {plain} then text::double else number end"
        mark, join = "mark", "left join ingest_numbers using (text)"
    if unit != 1:
        value = f"round(({value}) * {unit!r}::double, 9)"
    scratch.rows(
        f"""insert into ingest_cells
        select {number}, line, heading, area, key, {value}, {mark} from ingest_texts {join}"""
    )
    if task.source.corrected:
        _correct(task, ledger, number)


def _shapes(plan: Plan, ledger: Ledger) -> list[str]:
    """The cells that are not whole numbers, with all digits but a leading zero made 9."""
    if len(plan.values) == 1:
        # Quicker than the view, which joins before it filters.
        texts = f"(select c{plan.values[0].column} as text from ingest_raw)"
        if not ledger.scratch.count(f"{texts} where not {WHOLE}"):
            return []
    shape = r"regexp_replace(trim(text), '\B0|[1-8]', '9', 'g')"
    query = f"select distinct {shape} from ingest_texts where not {WHOLE}"
    return [text for (text,) in ledger.scratch.rows(query)]


def _decimal_mark(task: Task, plan: Plan, shapes: list[str]) -> str:
    if stated := task.table.decimal or task.source.decimal:
        return stated
    proven, doubtful = decimal_marks(shapes)
    if proven or not doubtful:
        return proven[0] if proven else "."
    # Only figures such as 1,234 or 1.234 are left to go by.
    people = task.role.additive and task.role.measure != "weight" and task.source.unit == 1
    continental = task.table.separator == ";"
    if doubtful == {","} and (people or task.role.measure == "Lx") and not continental:
        plan.notes.append("commas in numbers are taken to mark thousands.")
        return "."
    ungrouped = "ingest_texts where regexp_full_match(text, '-?[0-9]{4,}')"
    if len(doubtful) == 1 and task.table.scratch.count(ungrouped) and "." in doubtful:
        return "."
    if doubtful == {"."} and not people and not continental:
        return "."
    query = (
        "select line, text from ingest_texts where regexp_matches(text, '[0-9][.,][0-9]{3}') "
        "order by all limit 1"
    )
    line, text = task.table.scratch.rows(query)[0]
    raise task.refusal(
        f"'{text}' could have decimals or thousands. Say which mark is the decimal one: "
        'set decimal = "." or decimal = ",".',
        line,
    )


def _read(
    text: str, decimal: str, task: Task, plan: Plan, ledger: Ledger
) -> tuple[float | None, int | None]:
    """A cell's value, and the number of its mark."""
    value: float | None = None
    try:
        found = parse_number(text, decimal)
    except ValueError as error:
        mark = Mark(None, text, f"{error}. Correct it.")
    else:
        if not isinstance(found, Gap):
            return found, None
        value, remedy = _treat(found, task, plan)
        mark = Mark(found.kind, text, remedy if value is None else None)
    ledger.marks.append(mark)
    return value, len(ledger.marks) - 1


def _treat(gap: Gap, task: Task, plan: Plan) -> tuple[float | None, str]:
    source = task.source
    if not task.role.additive:
        return None, f"is {gap.kind}. Give the value."
    if gap.kind == "missing":
        remedy = 'is missing. Give the count, or set missing = "zero" if it means none.'
        return (0 if source.missing == "zero" else None), remedy
    midpoint = gap.midpoint or plan.midpoint
    choices = {"error": None, "zero": 0, "midpoint": midpoint}
    choice = '"midpoint"' if midpoint else "5, or whatever number should stand in"
    remedy = f"is suppressed. Give the count, or set suppressed = {choice}."
    chosen = source.suppressed
    return (choices[chosen] if isinstance(chosen, str) else chosen), remedy


def _correct(task: Task, ledger: Ledger, number: int) -> None:
    for correction in task.source.corrections:
        cell = f"file_number = {number} and line = {correction.line}"
        found = [
            (heading, value / task.source.unit if value is not None else None)
            for heading, value in ledger.scratch.rows(
                f"select heading, value from ingest_cells where {cell}"
            )
            if not correction.column
            or same_label(correction.column, ledger.headings[heading] or correction.column)
        ]
        place = ledger.place(number, correction.line)
        matching = [h for h, v in found if v is not None and abs(v - correction.was) < 1e-9]
        if not found:
            ledger.note(f"line {correction.line} is not used, nor is its correction.", number)
        elif len(matching) != 1:
            cause = "several columns hold" if matching else "it does not hold"
            ledger.report(
                [f"{place}: a correction expects {correction.was}, but {cause} that. Review it."]
            )
        else:
            ledger.scratch.rows(
                f"""update ingest_cells set value = {correction.value * task.source.unit!r}::double,
                mark = {CORRECTED} where {cell} and heading = {matching[0]}"""
            )
            ledger.reading.notes.append(
                f"{place}: {correction.was} is corrected to {correction.value} "
                f"({correction.reason})."
            )


def check_values(ledger: Ledger, cells: str) -> None:
    """Reports cells with no number or an impossible one. A gap matters only among these `cells`."""
    unreadable = [n for n, mark in enumerate(ledger.marks) if mark.fault and not mark.flag]
    faults = ["value is null", f"abs(value) > {LARGEST}"]
    if not ledger.role.signed:
        faults.append("value < 0")
    for measure, highest in HIGHEST.items():
        if keys := [n for key, n in ledger.keys.items() if key.measure == measure]:
            faults.append(f"(value > {highest} and {among('key', keys)})")
    columns = "file_number, line, heading, area, key, value, mark"
    query = f"select {columns} from {cells} where {' or '.join(faults)}"
    if unreadable:
        query += f" union select {columns} from ingest_cells where {among('mark', unreadable)}"
    rows, count = ledger.scratch.sample(query, SHOWN_PROBLEMS)
    problems = []
    for file_number, line, heading, area, key, value, mark in rows:
        if value is None:
            text, cause = ledger.marks[mark].text.strip()[:60], ledger.marks[mark].fault
            what = f"'{text}'" if text else "the value"
            what = "the count" if text.lower() in ("suppressed", "missing") else what
        else:
            what = f"{value:.15g}"
            cause = "is too large. For percentages, set unit = 0.01."
            cause = "is negative. Correct it." if value < 0 else cause
        place = ledger.place(file_number, line, heading)
        problems.append(f"{place}: {what} for {ledger.cell(area, key)} {cause}")
    ledger.report(problems, count)


def note_treated(ledger: Ledger) -> None:
    """Warns of the cells that have a value only because the study gave them one."""
    if len(ledger.marks) == ABSENT + 1:
        return
    counts: dict[str | None, tuple[int, float]] = {}
    for mark, cells, total in ledger.scratch.rows(
        f"""select mark, count(*), sum(value) from ingest_details
        where mark > {ABSENT} group by mark order by mark"""
    ):
        before = counts.get(ledger.marks[mark].flag, (0, 0))
        counts[ledger.marks[mark].flag] = (before[0] + cells, before[1] + total)
    for flag, (cells, total) in counts.items():
        filled = counted(cells, f"{flag} cell")
        ledger.warn(f"{filled} filled as the study says, with {total:,.10g} in all.")
