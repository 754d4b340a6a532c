"""Holds each printed line of an explanation to what it says, with a calculator of its own."""

import math
import re

from netmig.audit.explaining.tracing import UNBALANCED

FUNCTIONS = {"sqrt": math.sqrt, "exp": math.exp, "ln": math.log, "abs": abs, "round": float}
LINE = re.compile(r"(\S+)  = (.*)$", re.M)


def calculated(text):
    formula = text.removesuffix(", rounded").replace(",", "")
    return eval(formula.replace(" x ", " * ").replace("^", " ** "), FUNCTIONS)


def check_every_line(explanation):
    """No line was withheld, and each is true. Returns how many there are."""
    printed = str(explanation)
    assert UNBALANCED not in printed, printed
    lines = LINE.findall(printed)
    for value, arithmetic in lines:
        # Operands are printed to three decimals, or to eight if they are under 10.
        slack = 0.01 + 1e-5 * abs(calculated(value)) + 0.5 * arithmetic.count("round")
        assert abs(calculated(arithmetic) - calculated(value)) <= slack, f"{arithmetic}\n{printed}"
    for step in explanation.steps:
        if step.inputs and not (step.arithmetic or step.remark) and step.value is not None:
            cited = sum(source.value * source.share for source in step.inputs)
            assert math.isclose(cited, step.value, abs_tol=1e-6), f"{step}\n{printed}"
    return len(lines)
