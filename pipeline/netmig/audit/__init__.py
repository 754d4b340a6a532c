"""Checks, and the record of runs: what was done, why a figure is what it is, and whether it holds."""
