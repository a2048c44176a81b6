"""Money over time, as pure functions."""
