"""From rows of text to cells, each with an area, a key, a value and its line."""
