"""Rank tests, with Holm's correction: Mann-Whitney for two samples and Kruskal-Wallis for many.

For paired samples they are Wilcoxon's signed-rank test and Friedman's.
"""

import functools
import itertools
import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

# Up to these sizes, scipy's tests are exact.
_MOST_FOR_EXACT, _MOST_PAIRS_FOR_EXACT, _MOST_TIED_PAIRS_FOR_EXACT = 8, 50, 13
SIGNIFICANCE = 0.05


class Pair(NamedTuple):
    p_value: float
    """The p-value of the two-sided test, with Holm's correction over all the pairs."""
    a12: float
    """Vargha and Delaney's effect size: the chance that a run of the first algorithm is better
    than a run of the second, with a tie counting as a half."""


class Duel(NamedTuple):
    """Two algorithms, repetition by repetition. The counts are those of the first."""

    p_value: float
    """The p-value of Wilcoxon's two-sided signed-rank test."""
    wins: int
    ties: int
    losses: int
    leads: bool
    """Whether the wins have the greater sum of ranks."""


class Ranking(NamedTuple):
    p_value: float | None
    """The p-value of the test of all the algorithms; None unless two algorithms have runs."""
    pairs: dict[tuple[int, int], Pair]
    """The test for each two indices of algorithms that have runs, in both orders."""
    has_too_few_runs: bool = False
    """Whether even algorithms whose runs never overlap might not be told apart."""
    duels: Mapping[tuple[int, int], Duel] = {}
    """The duel for each of the `pairs`, if the tests are paired."""

    def differences(self, algorithm: int) -> dict[int, bool]:
        """The algorithms that differ significantly from this one, and whether it beats each."""
        if self.p_value is None or self.p_value >= SIGNIFICANCE:
            return {}
        return {
            other: self.duels[one, other].leads if self.duels else pair.a12 > 0.5
            for (one, other), pair in sorted(self.pairs.items())
            if one == algorithm and pair.p_value < SIGNIFICANCE
        }


def ranking(samples: Sequence[Sequence[float]], *, paired: bool = False) -> Ranking:
    """The ranking of samples in which less is better. They may be empty, or hold infinities."""
    present = [index for index, sample in enumerate(samples) if sample]
    if len(present) < 2:
        return Ranking(None, {})
    pairs, clear, duels = {}, [], duels_of(samples) if paired else {}
    tests = pairwise_tests(samples, corrected=True, paired=paired)
    for (one, other), p_value in tests.items():
        first, second = samples[one], samples[other]
        a12 = _lesser_pairs(first, second) / (len(first) * len(second))
        pairs[one, other], pairs[other, one] = Pair(p_value, a12), Pair(p_value, 1 - a12)
        is_swept = paired and len(first) in (duels[one, other].wins, duels[one, other].losses)
        clear += [(one, other)] * (is_swept or a12 in (0, 1))
    groups = [samples[index] for index in present]
    lesser, greater = sorted(map(len, groups))[-2:]
    orders = 2**lesser if paired else math.comb(lesser + greater, lesser)
    found = Ranking(_friedman(groups) if paired else _kruskal(groups), pairs, duels=duels)
    # Ties change a test, so the number of runs alone does not say what it can tell.
    is_missed = any(other not in found.differences(one) for one, other in clear)
    return found._replace(has_too_few_runs=is_missed or orders <= 2 * len(tests) / SIGNIFICANCE)


def pairwise_tests(
    samples: Sequence[Sequence[float]], *, corrected: bool, paired: bool = False
) -> dict[tuple[int, int], float]:
    """The p-value for each two indices of non-empty samples, with Holm's correction if asked."""
    pairs = list(itertools.combinations([i for i, sample in enumerate(samples) if sample], 2))
    compared = ((samples[one], samples[other]) for one, other in pairs)
    p_values = [duel(*two).p_value if paired else mann_whitney(*two) for two in compared]
    return dict(zip(pairs, holm(p_values) if corrected else p_values, strict=True))


def duels_of(samples: Sequence[Sequence[float]]) -> dict[tuple[int, int], Duel]:
    """The duel for each two indices of non-empty samples, in both orders."""
    pairs = itertools.permutations([index for index, sample in enumerate(samples) if sample], 2)
    return {(one, other): duel(samples[one], samples[other]) for one, other in pairs}


def duel(first: Sequence[float], second: Sequence[float]) -> Duel:
    """Wilcoxon's test as scipy gives it by default, which leaves out the differences of zero.

    Two infinities tie. scipy takes a tenth of a second for a small sample with ties.
    """
    leads = [theirs - ours for ours, theirs in zip(first, second, strict=True) if ours != theirs]
    sizes, ties = sorted(map(abs, leads)), len(first) - len(leads)
    # Twice the mean rank of equal sizes, which is whole.
    ranks = [bisect_left(sizes, abs(lead)) + bisect_right(sizes, abs(lead)) + 1 for lead in leads]
    won = [rank for rank, lead in zip(ranks, leads, strict=True) if lead > 0]
    lesser = min(sum(won), sum(ranks) - sum(won))
    is_tied = ties or len(set(sizes)) < len(sizes)
    if len(first) <= (_MOST_TIED_PAIRS_FOR_EXACT if is_tied else _MOST_PAIRS_FOR_EXACT):
        p_value = 2 * _signed_rank_tail(tuple(sorted(ranks)))[lesser]
    else:
        spread = math.hypot(*ranks) / math.sqrt(2)
        p_value = math.erfc((sum(ranks) / 2 - lesser) / spread) if leads else 1.0
    return Duel(min(p_value, 1.0), len(won), ties, len(leads) - len(won), sum(won) > lesser)


def mann_whitney(first: Sequence[float], second: Sequence[float]) -> float:
    """The two-sided p-value as scipy gives it: exact for a small sample without ties, else Normal.

    scipy.stats takes over a second to import and a millisecond a test; a report has thousands.
    """
    m, n = len(first), len(second)
    wins = _lesser_pairs(second, first)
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


@functools.lru_cache(maxsize=64)
def _signed_rank_tail(ranks: tuple[int, ...]) -> list[float]:
    """P(W ≤ w) up to the middle, where W is the sum of a random subset of the ranks."""
    ways = [1] + [0] * (sum(ranks) // 2)
    for rank in ranks:
        ways[rank:] = [own + lower for own, lower in zip(ways[rank:], ways, strict=False)]
    return [count / 2 ** len(ranks) for count in itertools.accumulate(ways)]


def _lesser_pairs(first: Sequence[float], second: Sequence[float]) -> float:
    """In how many pairs of values the first sample's is the lesser, with a tie as a half."""
    ranked = sorted(first)
    return sum([bisect_left(ranked, x) + bisect_right(ranked, x) for x in second]) / 2


def _kruskal(groups: Sequence[Sequence[float]]) -> float:
    from scipy.stats import kruskal

    # For values that are all equal, scipy has no answer.
    test: Any = len(set(itertools.chain(*groups))) > 1 and kruskal(*groups)
    return float(test.pvalue) if test else 1.0


def _friedman(groups: Sequence[Sequence[float]]) -> float:
    """Friedman's test, which needs three samples. For two, Wilcoxon's is the test of all."""
    if len(groups) == 2 or all(group == groups[0] for group in groups):
        return duel(groups[0], groups[1]).p_value
    from scipy.stats import friedmanchisquare

    test: Any = friedmanchisquare(*groups)
    return float(test.pvalue)
