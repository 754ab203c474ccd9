"""How the searches keep, and price, the limits that turbines share."""
