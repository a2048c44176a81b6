"""Wind formulas: pure functions of one value or an array."""
