"""Readers and writers, a file for each format. A reader appends its assumptions to ``warnings``."""
