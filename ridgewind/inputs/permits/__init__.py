"""Receptors, and the turbines' data for a permit, read into the engine's terms."""
