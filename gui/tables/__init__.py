"""The tables and lists below the map."""
