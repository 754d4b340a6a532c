"""Finds a column's expression, or a macro, in a step's SQL, and parses it.

Scalar SQL differs from Python in a few words, so those are replaced and `ast` does the parsing.
CASE becomes the call case(subject, value, result, ..., otherwise), and IF becomes iif().
"""

import ast
import re
from functools import cache

_TOKEN = re.compile(r"'[^']*'|--[^\n]*|::\w+|\d[\d.]*(?:e-?\d+)?|[\w.]+|[<>!]=|\S")
_IN_PYTHON = {
    **dict.fromkeys(("when", "then", "else"), ","),
    **{"case": "case(", "end": ")", "if": "iif", "=": "=="},
    **{"null": "None", "true": "True", "false": "False"},
}


def parse(expression: str) -> ast.expr:
    """The syntax tree of a scalar expression. Columns lose the names of their tables."""
    text = re.sub(r"\bcase when\b", "case true when", " ".join(_tokens(expression)))
    words = [re.sub(r"^[a-z_]+\.", "", word) for word in _tokens(text)]
    return ast.parse(" ".join(_IN_PYTHON.get(word, word) for word in words), mode="eval").body


def expression_of(column: str, sql: str) -> str | None:
    """The first expression that some SQL names with `as column`."""
    words = _tokens(sql)
    ends = (at for at in range(len(words)) if words[at : at + 2] == ["as", column])
    if (end := next(ends, None)) is None:
        return None
    start, depth = end, 0
    while start and (depth or words[start - 1] not in (",", "select")):
        start -= 1
        depth += {")": 1, "(": -1}.get(words[start], 0)
    return " ".join(words[start:end])


def macros_in(sql: str) -> dict[str, tuple[list[str], str]]:
    """The parameters and the body of each macro that some SQL creates."""
    found = re.findall(r"macro (\w+) \( ([\w ,]*)\) as (.*?) ;", " ".join(_tokens(sql)))
    return {name: (re.findall(r"\w+", parameters), body) for name, parameters, body in found}


@cache
def _tokens(sql: str) -> list[str]:
    return [word for word in _TOKEN.findall(sql) if not word.startswith(("--", "::"))]
