"""Readers of roughness maps: rasters, polygons and WAsP's roughness lines."""
