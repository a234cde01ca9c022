"""Choose the edges of one simple path from the start to the end.

It offers the `violation`, the `local_search`, and the `linear_optimum` and relaxation for solvers.
"""
