"""Past runs: what was done, why a figure is so, and whether it holds."""
