"""The limits on noise, shadow flicker and the turbines' loads."""
