"""Made-up worlds in which nobody moves, so that every estimate should be zero."""
