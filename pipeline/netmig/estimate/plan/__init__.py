"""What a study's inputs call for. It looks at their stored, and at their sums to check them."""
