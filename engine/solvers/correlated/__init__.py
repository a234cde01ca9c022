"""The exact solver for correlated costs, in which a solution's variance is xᵀΣx.

It offers `search.CorrelatedSearch`. Any problem is solved by branch and bound (`tree`), with bounds
from Frank-Wolfe steps over its `Relaxation`, which may also bring a faster search of its own.
"""
