"""The step Permits, and the turbines' data that it needs."""
