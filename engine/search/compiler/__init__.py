"""Kernels: how they are declared, compiled, cached and loaded.

Only `backend` imports numba, so a process that finds its kernels in the cache never waits for it.
"""
