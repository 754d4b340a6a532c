"""What a study's inputs call for. It looks at their shape, and at their sums to check them."""
