"""The plots and the 3-D view."""
