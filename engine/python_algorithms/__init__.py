"""Algorithms that are Python generators: the user's own, and pymoo's."""
