"""Rank tests: Mann-Whitney with Holm's correction for pairs, and Kruskal-Wallis for many."""

import functools
import itertools
import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

_MOST_FOR_EXACT = 8
SIGNIFICANCE = 0.05


class Pair(NamedTuple):
    p_value: float
    """The p-value of the two-sided Mann-Whitney test, with Holm's correction over all the pairs."""
    a12: float
    """Vargha and Delaney's effect size: the chance that a run of the first algorithm is better
    than a run of the second, with a tie counting as a half."""


class Ranking(NamedTuple):
    p_value: float | None
    """The p-value of the Kruskal-Wallis test; None unless two algorithms have runs."""
    pairs: dict[tuple[int, int], Pair]
    """The test for each two indices of algorithms that have runs, in both orders."""
    has_too_few_runs: bool = False
    """Whether even algorithms whose runs never overlap might not be told apart."""

    def differences(self, algorithm: int) -> dict[int, bool]:
        """The algorithms that differ significantly from this one, and whether it beats each."""
        if self.p_value is None or self.p_value >= SIGNIFICANCE:
            return {}
        return {
            other: pair.a12 > 0.5
            for (one, other), pair in sorted(self.pairs.items())
            if one == algorithm and pair.p_value < SIGNIFICANCE
        }


def ranking(samples: Sequence[Sequence[float]]) -> Ranking:
    """The ranking of samples in which less is better. They may be empty, or hold infinities."""
    present = [index for index, sample in enumerate(samples) if sample]
    if len(present) < 2:
        return Ranking(None, {})
    compared = list(itertools.combinations(present, 2))
    tests = [_tested(samples[one], samples[other]) for one, other in compared]
    pairs, p_values = {}, holm([test.p_value for test in tests])
    for (one, other), p_value, (_, a12) in zip(compared, p_values, tests, strict=True):
        pairs[one, other], pairs[other, one] = Pair(p_value, a12), Pair(p_value, 1 - a12)
    first, second = sorted(len(samples[index]) for index in present)[-2:]
    has_too_few_runs = math.comb(first + second, first) <= 2 * len(compared) / SIGNIFICANCE
    groups = [samples[index] for index in present]
    from scipy.stats import kruskal

    omnibus: Any = None if _are_all_equal(*groups) else kruskal(*groups)
    return Ranking(1.0 if omnibus is None else float(omnibus.pvalue), pairs, has_too_few_runs)


def pairwise_tests(
    samples: Sequence[Sequence[float]], *, corrected: bool
) -> dict[tuple[int, int], float]:
    """The p-value for each two indices of non-empty samples, with Holm's correction if asked."""
    pairs = list(itertools.combinations([i for i, sample in enumerate(samples) if sample], 2))
    p_values = [mann_whitney(samples[one], samples[other]) for one, other in pairs]
    return dict(zip(pairs, holm(p_values) if corrected else p_values, strict=True))


def mann_whitney(first: Sequence[float], second: Sequence[float]) -> float:
    """The two-sided p-value as scipy gives it: exact for a small sample without ties, else Normal.

    scipy.stats takes over a second to import and a millisecond a test; a report has thousands.
    """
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


def _tested(one: Sequence[float], other: Sequence[float]) -> Pair:
    if _are_all_equal(one, other):
        return Pair(1.0, 0.5)
    from scipy.stats import mannwhitneyu

    # The statistic counts the pairs of runs in which the first sample's value is the greater.
    test: Any = mannwhitneyu(other, one)
    return Pair(float(test.pvalue), float(test.statistic) / (len(one) * len(other)))


def _are_all_equal(*samples: Sequence[float]) -> bool:
    """Whether all values are equal, for which scipy's tests have no answer."""
    return len(set(itertools.chain(*samples))) == 1
