"""How far estimates are from recorded migration, from other estimates and from a known truth."""
