"""Binary files that a library opens by their path: rasters and netCDF, also packed."""
