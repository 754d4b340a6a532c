"""Checks an input's cells as a whole: totals, completeness, subgroups, plausibility."""
