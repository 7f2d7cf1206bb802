"""The searches and relaxations that raise the lower bound."""
