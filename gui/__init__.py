"""The window. It holds no physics and parses no file."""
