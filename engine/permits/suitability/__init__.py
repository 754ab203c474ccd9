"""A screening of turbines against their design classes, by IEC 61400-1 edition 4."""
