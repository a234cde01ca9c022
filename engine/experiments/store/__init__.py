"""The batch folder: its cells, results, sources and locks."""
