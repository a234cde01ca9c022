"""Lagrange's bound, which holds for any prices of the rows, however HiGHS came by them."""

import math
from typing import NamedTuple

import numpy as np

from .program import Floats, Program

_ROUNDING = 1e-14
# A variable without a bound needs a reduced cost of 0, which floats meet only to about this.
_NEAR_ZERO = 1e-9


class Priced(NamedTuple):
    reduced_costs: Floats
    saving: float
    """No solution is cheaper than the known one by more than this."""
    doubt: float
    """How much of that is there only to cover rounding."""

    def settled(self, program: Program, elements: int) -> np.ndarray:
        """The free elements that no solution as cheap as the known one has on their dear side."""
        is_dear = np.abs(self.reduced_costs) * (1 - _ROUNDING) > self.saving
        return np.flatnonzero((is_dear & program.is_free)[:elements])


def priced(program: Program, costs: Floats, prices: Floats, known: Floats) -> Priced:
    """`known` has the values of a feasible solution, for the variables that have costs."""
    sides = np.where(prices > 0, program.row_lower, program.row_upper)
    prices, sides = (np.where(np.isfinite(sides), array, 0) for array in (prices, sides))
    paid = program.coefficients * prices[program.rows]
    turnover = np.bincount(program.variables, np.abs(paid), program.size)
    reduced = costs - np.bincount(program.variables, paid, program.size)
    cheapest = np.where(reduced > 0, program.lower, program.upper)
    is_open = np.isinf(cheapest)
    if (is_open & (np.abs(reduced) > _NEAR_ZERO * (np.abs(costs) + turnover))).any():
        return Priced(reduced, math.inf, 0)
    known = np.append(known, np.zeros(program.size - len(known)))
    cheapest = np.where(is_open, known, cheapest)
    # Term by term, so that a huge cost that both solutions have does not swallow the others.
    terms = [
        reduced * (known - cheapest),
        paid * known[program.variables],
        -prices * sides,
    ]
    doubt = _ROUNDING * (sum(np.abs(part).sum() for part in terms) + turnover.sum())
    return Priced(reduced, float(sum(part.sum() for part in terms) + doubt), float(doubt))
