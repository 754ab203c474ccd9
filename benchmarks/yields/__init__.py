"""Checks of the yield on land: land cover, masts, resource grids, the long term and P90."""
