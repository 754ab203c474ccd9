"""Maps of noise, shadow flicker and visibility."""
