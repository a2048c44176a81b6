"""Small hydropower: cost and energy, as pure functions."""
