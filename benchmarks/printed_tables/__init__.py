"""A known table, printed in the many ways that statistical offices print theirs, and read back."""
