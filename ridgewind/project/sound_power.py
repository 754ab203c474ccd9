"""The forms in which a project gives a sound power."""

SoundPowerSettings = float | list[float]
