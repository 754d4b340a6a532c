"""Finds, downloads, unpacks and decodes files, down to rows of text."""
