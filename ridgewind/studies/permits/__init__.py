"""A layout's figures for a permit."""
