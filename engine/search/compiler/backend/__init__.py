"""All that depends on the workings of numba. It is imported when a kernel must be compiled."""
