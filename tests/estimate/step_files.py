"""What the steps' SQL files define and read."""

import re

from netmig import bundled

FOLDER = bundled.SQL / "estimate"
FILES = sorted(path for path in FOLDER.rglob("*.sql") if "macros" not in path.parts)
# This name has no file: it stands for the reported counts, or for the revised ones.
ALIASES = {"census_counts": {"reported_counts", "revised_counts"}}


def step_of(path):
    return path.relative_to(FOLDER).parts[1].removesuffix(".sql")


STEPS = {*map(step_of, FILES), *ALIASES}


def steps_read(path):
    """The steps and inputs that a file's query names."""
    sql = re.sub(r"--.*", "", path.read_text())
    if "carried_forward(" in sql:
        sql += re.sub(r"--.*", "", (FOLDER / "macros" / "carried_forward.sql").read_text())
    own = set(re.findall(r"(\w+) as \(\n", sql))
    named = set(re.findall(r"\b(?:from|join)\s+(\w+)\b(?!\.)", sql))
    named |= set(re.findall(r"with_mortality\('(\w+)'\)", sql))
    inputs = set(re.findall(r"_of\('(\w+)'\)", sql))
    return sorted((named - own) & STEPS), sorted(inputs)


def reads_line(path):
    steps, inputs = steps_read(path)
    return ", ".join([*steps, *(f"input {role}" for role in inputs)]) or "the plan"
