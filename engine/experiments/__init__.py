"""Batches: plans, the folder of results, the workers, and the statistics."""
