"""Measurements of netmig: how fast it is, and how accurate."""
