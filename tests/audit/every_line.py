"""Holds each line of an explanation to what it says."""

from cases import check_working


def check_every_line(explanation):
    check_working(explanation)
    for step in explanation.steps:
        assert "none" not in step.arithmetic, step
        assert step.value is not None or not step.arithmetic, step
        formula = step.arithmetic.removesuffix(", rounded")
        if formula != step.arithmetic and "largest cells" not in step.remark:
            exact = eval(formula.replace(",", "").replace(" x ", " * "))
            assert abs(exact - step.value) <= 0.51, step
