"""Time and memory for large inputs of every format."""
