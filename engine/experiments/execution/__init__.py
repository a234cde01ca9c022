"""Doing a batch's runs: `batch.Batch` hands segments of them to workers, on this machine or on a
`cluster`. `forecast` tells how long that takes, and `optima` solves the batch's instances.
"""
