"""Shadow flicker: the minutes in which a rotor stands between a receptor and the sun."""
