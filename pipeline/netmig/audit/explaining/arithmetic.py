"""Evaluates a formula and writes it out with its operands' values, in one pass.

Only the branch that applies is written: of a CASE, a COALESCE, a GREATEST or a LEAST.
"""

import ast
import math
import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

from netmig.audit.explaining.expressions import parse
from netmig.formatting import number

SUM, PRODUCT, POWER, CALL, OPERAND = range(5)
_OPERATORS: dict[type, tuple[str, int, Callable[[Any, Any], Any]]] = {
    ast.Add: (" + ", SUM, operator.add),
    ast.Sub: (" - ", SUM, operator.sub),
    ast.Mult: (" x ", PRODUCT, operator.mul),
    ast.Div: (" / ", PRODUCT, operator.truediv),
    ast.Pow: ("^", POWER, math.pow),
}
_COMPARISONS: dict[type, Callable[[Any, Any], bool]] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_FUNCTIONS: dict[str, Callable[[float], float]] = {
    "sqrt": math.sqrt,
    "exp": math.exp,
    "ln": math.log,
    "abs": abs,
}


@dataclass(frozen=True)
class Term:
    """A value with its arithmetic. As in SQL, None spreads to whatever is computed from it."""

    value: Any = None
    text: str = ""
    precedence: int = OPERAND
    # A 0 or a 1 that the formula itself supplies is left out where it changes nothing.
    is_literal: bool = False
    # The arithmetic inside round(), where that is the last thing done.
    unrounded: str = ""

    def within(self, precedence: int) -> str:
        """The text, in brackets if it would otherwise be misread."""
        return self.text if self.precedence >= precedence else f"({self.text})"


def operand(value: Any) -> Term:
    """A value that is given."""
    return Term(value, number(value) if isinstance(value, int | float) else "")


@dataclass(frozen=True)
class Calculator:
    """Evaluates formulas. `lookup` gives a name's term, and sum() ranges over `rows`."""

    lookup: Callable[[str], Term]
    settings: Mapping[str, Any]
    macros: Mapping[str, tuple[list[str], str]]
    rows: Sequence["Calculator"] = ()

    def evaluate(self, formula: str) -> Term:
        """The value and the arithmetic of a scalar SQL expression."""
        return self._term(parse(formula))

    def _term(self, node: ast.expr) -> Term:
        match node:
            case ast.Constant(value):
                return replace(operand(value), is_literal=True)
            case ast.Name(name):
                return self.lookup(name)
            case ast.BinOp(left, sign, right):
                return _combined(self._term(left), type(sign), self._term(right))
            case ast.UnaryOp(ast.USub(), inner):
                return _negated(self._term(inner))
            case ast.UnaryOp(ast.Not(), inner):
                return Term(not self._term(inner).value)
            case ast.BoolOp(sign, parts):
                holds = all if isinstance(sign, ast.And) else any
                return Term(holds(self._term(part).value for part in parts))
            case ast.Compare(left, [sign], [right]):
                return Term(_holds(self._term(left).value, type(sign), self._term(right).value))
            case ast.Call(ast.Name(name), arguments):
                return self._call(name, arguments)
        raise ValueError(f"An explanation cannot evaluate {ast.unparse(node)}")

    def _call(self, name: str, arguments: list[ast.expr]) -> Term:
        if name == "iif":
            return self._term(arguments[1 if self._term(arguments[0]).value else 2])
        if name == "case":
            return self._case(*arguments)
        if name == "coalesce":
            return next((t for t in map(self._term, arguments) if t.value is not None), Term())
        if name == "sum":
            known = [t for row in self.rows if (t := row._term(arguments[0])).value is not None]
            return reduce(lambda a, b: _combined(a, ast.Add, b), known) if known else Term()
        terms = [self._term(argument) for argument in arguments]
        if name == "getvariable":
            return operand(self.settings.get(terms[0].value))
        if name in self.macros:
            parameters, body = self.macros[name]
            bound = dict(zip(parameters, terms, strict=True))
            return replace(self, lookup=bound.__getitem__).evaluate(body)
        return _applied(name, terms)

    def _case(self, subject: ast.expr, *branches: ast.expr) -> Term:
        wanted = self._term(subject).value
        for value, result in zip(branches[::2], branches[1::2], strict=False):
            if _holds(self._term(value).value, ast.Eq, wanted):
                return self._term(result)
        return self._term(branches[-1]) if len(branches) % 2 else Term()


def _holds(left: Any, sign: type, right: Any) -> bool:
    if sign in (ast.Is, ast.IsNot):
        return (left is right) == (sign is ast.Is)
    return left is not None and right is not None and _COMPARISONS[sign](left, right)


def _negated(term: Term) -> Term:
    if term.value is None or term.precedence == OPERAND:
        return replace(operand(term.value and -term.value), is_literal=term.is_literal)
    return Term(-term.value, f"-{term.within(PRODUCT)}", SUM)


def _combined(left: Term, sign: type, right: Term) -> Term:
    symbol, precedence, compute = _OPERATORS[sign]
    if left.value is None or right.value is None or (sign is ast.Div and right.value == 0):
        return Term()
    neutral, commutes = int(precedence != SUM), sign in (ast.Add, ast.Mult)
    if right.is_literal and right.value == neutral:
        return left
    if left.is_literal and left.value == neutral and commutes:
        return right
    if sign is ast.Mult and right.is_literal and right.value == 0:
        return right
    if sign is ast.Mult and left.is_literal and left.value == -1:
        return _negated(right)
    value = compute(left.value, right.value)
    if sign is ast.Mult and left.text == right.text:
        return _combined(left, ast.Pow, operand(2))
    first = left.within(precedence)
    if sign is ast.Pow and (left.value < 0 or left.precedence == POWER):
        first = f"({left.text})"
    return Term(value, first + symbol + right.within(precedence + (not commutes)), precedence)


def _applied(name: str, terms: list[Term]) -> Term:
    first = terms[0]
    if name in ("greatest", "least"):
        known = [term for term in terms if term.value is not None]
        choose = max if name == "greatest" else min
        return choose(known, key=lambda term: term.value, default=Term())
    if first.value is None:
        return Term()
    if name == "nullif":
        return Term() if first.value == terms[1].value else first
    if name == "pow":
        return _combined(first, ast.Pow, terms[1])
    if name == "round":
        return _rounded(*terms)
    return Term(_FUNCTIONS[name](first.value), f"{name}({first.text})", CALL)


def _rounded(term: Term, places: Term | None = None) -> Term:
    if places:
        return replace(term, value=round(term.value, places.value))
    whole = math.copysign(math.floor(abs(term.value) + 0.5), term.value)
    if whole == term.value:
        return term
    return Term(whole, f"round({term.text})", CALL, unrounded=term.text)
