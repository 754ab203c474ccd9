"""The simulated particles of the two particle wakes."""
