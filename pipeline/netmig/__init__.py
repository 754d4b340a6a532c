"""Net migration between two censuses, with every figure traceable to its file and line."""
