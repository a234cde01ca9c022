"""The paper's three settings of random costs, for n elements."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model.content import Costs

WEIGHTS_STREAM = 0
GRAPH_STREAM = 1
SETTINGS = ("uniform", "degree", "negative")


class Draws:
    """Random numbers from a bit generator's raw stream, which numpy promises never to change."""

    def __init__(self, seed: int, stream: int) -> None:
        self._bits = np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(stream,)))

    def below(self, bounds: NDArray[np.int64]) -> NDArray[np.int64]:
        """A uniform number for each bound, from 0 up to but not including it."""
        spans = bounds.astype(np.uint64)
        # Without the lowest 2^64 mod span words, every remainder is equally likely.
        lowest_fair = -spans % spans
        words = self._bits.random_raw(len(spans))
        while len(unfair := np.flatnonzero(words < lowest_fair)):
            words[unfair] = self._bits.random_raw(len(unfair))
        return (words % spans).astype(np.int64)

    def between(self, low: int, high: int, count: int) -> NDArray[np.int64]:
        """Uniform numbers from `low` to `high`, both included."""
        return low + self.below(np.full(count, high - low + 1, np.int64))

    def permutation(self, count: int) -> NDArray[np.int64]:
        """The numbers below `count` in a random order."""
        return np.argsort(self._bits.random_raw(count), kind="stable")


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
