"""Kernels: how they are declared, compiled, cached and loaded.

Only `backend` imports numba, so a process that finds its kernels in the cache never waits for it.

`building`, `lowering` and `numba_cache` depend on the workings of numba. They are imported only
when a kernel must be compiled.
"""
