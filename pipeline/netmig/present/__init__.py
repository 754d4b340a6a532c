"""Results for people: terminal tables, exports and the report."""
