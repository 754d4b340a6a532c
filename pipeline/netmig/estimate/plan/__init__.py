"""What a study's inputs call for. It looks at their shape, and never at their numbers."""
