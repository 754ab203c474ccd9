"""The wake models beside measurements."""
