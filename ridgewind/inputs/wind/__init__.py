"""The wind of a project: its climate, where that holds, and what corrects it."""
