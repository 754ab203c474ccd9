"""Sound at dwellings, by ISO 9613-2:1996 and the national methods that rest on it."""
