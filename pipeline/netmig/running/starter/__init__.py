"""New studies: a made-up example, or one worked out from a user's files."""
