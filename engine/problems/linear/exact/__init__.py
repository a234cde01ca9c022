"""Proven optima under linear rules.

It offers `linear_optimum` for solvers and `feasibility` for searches. HiGHS finds the solutions,
and each is checked on the user's own numbers.
"""
