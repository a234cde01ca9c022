"""All that depends on numba's workings: options, dispatch, intrinsics, the cache."""
