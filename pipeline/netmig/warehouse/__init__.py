"""The DuckDB file: its tables, its views, and how it is read and replaced."""
