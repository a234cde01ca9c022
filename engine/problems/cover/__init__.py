"""Dominating set and set cover, which are both a `reduction.Cover`.

It offers the `violation`, the `linear_optimum` and relaxation for solvers, the `local_search`, and
the `events` of the mutation `skipping`.
"""
