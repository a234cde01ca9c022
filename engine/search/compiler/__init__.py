"""Kernels: how they are declared, compiled, cached and loaded.

`kernels` offers the decorators, and `intrinsics` the machine operations. Only `building` and
`lowering` import numba, so a process that finds its kernels in the cache never waits for it.
"""
