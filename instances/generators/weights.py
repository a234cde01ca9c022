"""The paper's three settings of random costs, for n elements."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model.content import Costs
from .draws import WEIGHTS_STREAM, Draws

SETTINGS = ("uniform", "degree", "negative")


def uniform(n: int, seed: int) -> Costs:
    """Means in n … 2n and variances in n² … 2n²."""
    draws = Draws(seed, WEIGHTS_STREAM)
    return Costs(draws.between(n, 2 * n, n), draws.between(n**2, 2 * n**2, n))


def degree(n: int, edges: NDArray[Any], seed: int) -> Costs:
    """Means (n + degree)⁵ / n⁴ and variances in n² … 2n²."""
    degrees, places = np.unique(np.bincount(edges.ravel(), minlength=n), return_inverse=True)
    # Python's integers divide with one rounding, so the means are the same on every machine.
    means = np.array([(n + neighbours) ** 5 / n**4 for neighbours in degrees.tolist()])
    return Costs(means[places], Draws(seed, WEIGHTS_STREAM).between(n**2, 2 * n**2, n))


def negative(n: int, seed: int) -> Costs:
    """Means in 0 … n² and variances (n² − mean) · n², exact for as long as n⁴ fits in int64."""
    means = Draws(seed, WEIGHTS_STREAM).between(0, n**2, n)
    return Costs(means, (n**2 - means) * (n**2 if n**4 < 2**63 else float(n**2)))
