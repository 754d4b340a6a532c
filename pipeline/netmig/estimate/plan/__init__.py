"""The planners: what the SQL is to do, from the inputs' dimensions and sums."""
