"""The exact solver: linear optima, and the search over directions that finds the hull."""
