"""What maps and plots show, as arrays in the local frame. The window and the report both draw these."""
