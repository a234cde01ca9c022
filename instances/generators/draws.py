"""Random whole numbers that a seed decides under every release of numpy."""

import numpy as np
from numpy.typing import NDArray

WEIGHTS_STREAM = 0
GRAPH_STREAM = 1


class Draws:
    """numpy promises the raw stream of a bit generator for ever, but not what `Generator` makes."""

    def __init__(self, seed: int, stream: int) -> None:
        self._bits = np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(stream,)))

    def below(self, bounds: NDArray[np.int64]) -> NDArray[np.int64]:
        """For each bound, a uniform number from 0 up to but not including it."""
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
