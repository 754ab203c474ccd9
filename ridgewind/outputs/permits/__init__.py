"""The figures for a permit, as files, tables and chapters of the report."""
