"""The two particle wakes. Each has the closed form of its mean, and a cloud that is simulated."""
