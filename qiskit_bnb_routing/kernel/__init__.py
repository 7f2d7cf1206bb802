"""The compiled hot loops. Only the solver imports them."""
