"""Formats numbers for display."""

import math

# Text that a spreadsheet would run as a formula. A signed number, such as the code -1, is harmless.
FORMULA = r"^\s*[=+\-@]"
SIGNED_NUMBER = r"[+-]\d+(\.\d+)?"


def number(value: float | None, places: int | None = None) -> str:
    """A number for reading: grouped digits, and enough decimals to check it with a calculator."""
    if value is None:
        return "none"
    if places is not None or not math.isfinite(value):
        return f"{round(value, places or 0) + 0:,.{places or 0}f}"
    text = f"{round(value, 8) + 0:,.{8 if abs(value) < 10 else 3}f}"
    return text.rstrip("0").removesuffix(".")
