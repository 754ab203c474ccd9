"""The side panel: a small widget for each step of the work."""
