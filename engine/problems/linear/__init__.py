"""Choose items, or 0/1 variables, under linear rules."""
