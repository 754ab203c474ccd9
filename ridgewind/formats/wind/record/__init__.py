"""A time series of wind: its sensors, rows, flags, dates and place."""
