"""The exact solver for correlated costs, in which a solution's variance is xᵀΣx.

Any problem is solved by branch and bound (`tree`), with bounds from Frank-Wolfe steps over the
problem's linear relaxation. Items under a count also have a compiled branch and bound (`counting`).
"""
