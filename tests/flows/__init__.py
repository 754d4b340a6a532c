"""A package, so that its Prefect server stops when its tests end."""
