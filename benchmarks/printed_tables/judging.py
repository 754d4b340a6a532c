"""Reads a printed table, follows any advice, and compares what was read with what is known."""

import re
import tempfile
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import duckdb
from pydantic import ValidationError

from benchmarks.printed_tables.choices import Choices
from benchmarks.printed_tables.known import Fact
from benchmarks.printed_tables.saving import Printed, print_table
from netmig import ingest
from netmig.errors import InputError
from netmig.progress import Progress
from netmig.study import Source

OUTCOMES = ("read", "read after advice", "refused", "misread", "crashed")
# What a patient user would try.
ROUNDS_OF_ADVICE = 3
ALTERNATIVES = 3
OPTION = re.compile(rf"\b(?:{'|'.join(Source.model_fields)})(?:\.\S+)? = ")
# A year that begins on the day of the second census is staged, and left out later.
FACTS = """select area, sex, age_start, age_end, period_start, period_end,
    subgroup, birthplace, line, value from staged_facts
    where period_start is null or period_start < ?"""

Options = dict[str, Any]


@dataclass(frozen=True)
class Verdict:
    """What became of one table. `detail` is the first refusal, or what was wrong."""

    seed: int
    choices: Choices
    outcome: str
    detail: str


def judge(seed: int) -> Verdict:
    """Print the seed's table and read it."""
    with tempfile.TemporaryDirectory(prefix="netmig-printed-") as folder:
        printed = print_table(seed, Path(folder))
        try:
            outcome, detail = attempt(printed, {}, ROUNDS_OF_ADVICE)
        except Exception as error:
            outcome, detail = "crashed", repr(error)
    return Verdict(seed, printed.table.choices, outcome, detail)


def attempt(printed: Printed, options: Options, rounds: int) -> tuple[str, str]:
    """The outcome with these options. Of several that a message offers, a user picks the right."""
    try:
        fault = _fault_in_reading(printed, options)
    except (InputError, ValidationError) as error:
        message = str(error)
    else:
        if fault:
            return "misread", f"{fault}, with {options}" if options else fault
        return "read after advice" if options else "read", ""
    result = "refused", message
    offers = [
        merged for offer in advice_in(message) if (merged := _merge(options, offer)) != options
    ]
    for offer in offers[:ALTERNATIVES] if rounds else []:
        outcome, detail = attempt(printed, offer, rounds - 1)
        if outcome == "read after advice":
            return outcome, message
        if outcome == "misread":
            result = outcome, f"{detail}, as advised by: {message}"
    return result


def advice_in(message: str) -> list[Options]:
    """The options that can be pasted from a message: each alone, and then a line's together."""
    offers: list[Options] = []
    for line in message.splitlines():
        together: Options = {}
        for offer in _options_in(line):
            together = _merge(offer, together)
            offers.append(offer)
        offers.append(together)
    return [offer for n, offer in enumerate(offers) if offer and offer not in offers[:n]]


def _options_in(line: str) -> Iterator[Options]:
    read_to = 0
    for match in OPTION.finditer(line):
        if match.start() < read_to:
            continue
        for end in range(len(line), match.end(), -1):
            with suppress(tomllib.TOMLDecodeError):
                yield tomllib.loads(f"entry = {{ {line[match.start() : end]} }}")["entry"]
                read_to = end
                break


def _merge(options: Options, more: Options) -> Options:
    merged = dict(options)
    for name, value in more.items():
        both_tables = isinstance(value, dict) and isinstance(merged.get(name), dict)
        merged[name] = _merge(merged[name], value) if both_tables else value
    return merged


@cache
def _connection() -> duckdb.DuckDBPyConnection:
    return duckdb.connect(config={"threads": 1})


def _fault_in_reading(printed: Printed, options: Options) -> str | None:
    table, path = printed.table, printed.path
    source = Source.model_validate({"path": path.name} | options)
    files = ingest.locate([source], folder=path.parent, data_dir=None, progress=Progress())
    with _connection().cursor() as db:
        reading = ingest.read_input(db, ingest.Request(table.role, files, table.start, table.end))
        if reading.age_at == "census":
            return "the ages of events were taken for ages at the second census"
        rows = db.execute(FACTS, [table.end]).fetchall()
    # This option overrules the reader, and keeps an abolished area as one of nobody.
    is_kept = options.get("missing") == "zero" and table.choices.abolished
    held = {area for area, *_, value in rows if value}
    return first_fault(printed, [row for row in rows if row[0] in held or not is_kept])


def first_fault(printed: Printed, rows: list[tuple[Any, ...]]) -> str | None:
    """The first way in which rows of `FACTS` differ from the table, if they do."""
    table = printed.table
    areas = {
        name: label.meaning
        for label in table.dimension("area").labels
        if label.meaning is not None
        for code, text in [(label.code, label.text)]
        for name in (code, text, f"{code} {text}", f"{text} ({code})")
    }
    known = table.facts()
    found: dict[Fact, float] = defaultdict(float)
    for area, sex, youngest, oldest, start, end, subgroup, birthplace, line, value in rows:
        if area not in areas:
            return f"'{area}' is no area"
        # A table by birthplace may be read by birthplace or in total.
        by_birthplace = birthplace != "all" and table.choices.other_dimension != "birthplace"
        if subgroup != "all" or by_birthplace:
            return f"the table has no subgroup '{subgroup}' born in '{birthplace}'"
        if start and (f"{start:%m-%d}", str(end)) != ("01-01", f"{start.year}-12-31"):
            return f"{start} to {end} is no calendar year"
        age = None if table.role == "births" else (youngest, oldest)
        fact = (areas[area], sex, age, start.year if start else None)
        if fact not in known:
            return f"the table has no {fact}"
        if line not in printed.lines[fact]:
            return f"{fact} cites line {line}, not {min(printed.lines[fact])}"
        found[fact] += value
    wrong = (fact for fact, value in known.items() if found.get(fact) != value)
    return next((f"{fact} is {found.get(fact)}, not {known[fact]}" for fact in wrong), None)
