"""One run: its stages, the storing of its inputs, its record; and the dry run behind `check`."""
