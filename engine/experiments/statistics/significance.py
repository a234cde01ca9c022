"""The two-sided Mann-Whitney test as scipy does it by default, and Holm's correction.

scipy.stats takes over a second to import and a millisecond a test; a report has thousands.
"""

import functools
import itertools
import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Sequence

_MOST_FOR_EXACT = 8


def mann_whitney(first: Sequence[float], second: Sequence[float]) -> float:
    """The p-value: exact for a small sample without ties, else by the Normal approximation."""
    m, n = len(first), len(second)
    ranked = sorted(second)
    wins = sum([bisect_left(ranked, x) + bisect_right(ranked, x) for x in first]) / 2
    lesser = min(wins, m * n - wins)
    counts = Counter([*first, *second])
    ties = 0 if len(counts) == m + n else sum([count**3 - count for count in counts.values()])
    if not ties and min(m, n) <= _MOST_FOR_EXACT:
        return min(1.0, 2 * _lower_tail(min(m, n), max(m, n))[int(lesser)])
    if len(counts) == 1:
        return 1.0
    variance = m * n / 12 * (m + n + 1 - ties / ((m + n) * (m + n - 1)))
    return min(1.0, math.erfc((m * n / 2 - lesser - 0.5) / math.sqrt(2 * variance)))


def pairwise_tests(
    samples: Sequence[Sequence[float]], *, corrected: bool
) -> dict[tuple[int, int], float]:
    """By the indices of two samples that are not empty. With `corrected`, they are one family."""
    pairs = list(itertools.combinations([i for i, sample in enumerate(samples) if sample], 2))
    p_values = [mann_whitney(samples[one], samples[other]) for one, other in pairs]
    return dict(zip(pairs, holm(p_values) if corrected else p_values, strict=True))


def holm(p_values: Sequence[float]) -> list[float]:
    """The adjusted p-values of one family of tests, in the order given."""
    adjusted, floor = list(p_values), 0.0
    for rank, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        floor = max(floor, min(1.0, (len(p_values) - rank) * p_values[index]))
        adjusted[index] = floor
    return adjusted


@functools.lru_cache(maxsize=64)
def _lower_tail(m: int, n: int) -> list[float]:
    """P(U ≤ u) up to the middle, from the Gaussian binomial coefficient (m + n choose m)."""
    ways = [1] + [0] * (m * n // 2)
    for i in range(1, m + 1):
        for u in range(len(ways) - 1, n + i - 1, -1):
            ways[u] -= ways[u - n - i]
        for u in range(i, len(ways)):
            ways[u] += ways[u - i]
    orders = math.comb(m + n, m)
    return [count / orders for count in itertools.accumulate(ways)]
