"""Finds the areas and categories that are sums of others, so that nobody is counted twice."""
