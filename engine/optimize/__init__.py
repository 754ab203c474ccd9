"""Searches for a layout. Each takes a `Problem`, and gives its best layout for each count."""
