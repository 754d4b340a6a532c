"""Changes of boundaries, and the areas that all inputs have in common."""
