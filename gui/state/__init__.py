"""The window's state, free of Qt. Widgets read it, change it through the editor, and observe it."""
