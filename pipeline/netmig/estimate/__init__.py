"""From stored inputs to estimates: Python plans a run, and SQL does its arithmetic."""
