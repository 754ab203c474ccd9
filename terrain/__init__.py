"""Geodesy, the local frame, elevation grids and buildable land."""

from terrain.proj_data import ignore_foreign_proj_data, keep_proj_offline

ignore_foreign_proj_data()
keep_proj_offline()
