"""The background flow: the wind over the ground before any turbine stands in it."""
