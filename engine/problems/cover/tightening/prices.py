"""The linear relaxation of a large cover, by coordinate descent on its augmented Lagrangian.

A sweep costs as much as a primal-dual step, and on road networks it gets four times as far.
"""

from typing import NamedTuple

import numpy as np

from ....search.compiler.kernels import Kernel, inlined
from ....search.core.arrays import Floats
from ..estimates import least_shares
from ..reduction import Cover, Incidence


class Relaxation(NamedTuple):
    incidence: Incidence
    costs: Floats
    amounts: Floats
    """How much of each column is chosen, from 0 to 1."""
    prices: Floats
    stiffness: Floats
    """How strongly each row's price answers a shortfall."""
    offers: Floats
    """Each row's price, plus its stiffness times its shortfall."""


def new_relaxation(cover: Cover, costs: Floats) -> Relaxation:
    shares = least_shares(cover, costs)
    amounts, prices = np.zeros(len(costs)), np.zeros(len(shares))
    return Relaxation(cover.incidence, costs, amounts, prices, shares, shares.copy())


@Kernel
def sweep(relaxation: Relaxation, count: int) -> None:
    prices, offers = relaxation.prices, relaxation.offers
    for _ in range(count):
        for column in range(len(relaxation.costs)):
            _move_column(relaxation, column)
        for row in range(len(prices)):
            pressure = offers[row] - prices[row]
            prices[row] = max(offers[row], 0.0)
            offers[row] = prices[row] + pressure


@inlined
def _move_column(relaxation: Relaxation, column: int) -> None:
    starts, rows = relaxation.incidence.column_starts, relaxation.incidence.column_rows
    profit, stiffness = -relaxation.costs[column], 1e-300
    for entry in range(starts[column], starts[column + 1]):
        profit += max(relaxation.offers[rows[entry]], 0.0)
        stiffness += relaxation.stiffness[rows[entry]]
    before = relaxation.amounts[column]
    after = min(max(before + profit / stiffness, 0.0), 1.0)
    if after != before:
        relaxation.amounts[column] = after
        for entry in range(starts[column], starts[column + 1]):
            relaxation.offers[rows[entry]] -= (after - before) * relaxation.stiffness[rows[entry]]
