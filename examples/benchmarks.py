"""The classic benchmarks on bit strings, each with its optimum. All are maximised.

fractile watch "examples/benchmarks.py:lotz(n=50)"
fractile run examples/benchmarks.py:leading_ones --until optimal
"""

import numpy as np

from fractile.instances import from_function


def one_max(*, n=100):
    return from_function(np.count_nonzero, n, maximise=True, names="ones", optimum=n)


def leading_ones(*, n=100):
    return from_function(count_leading, n, maximise=True, names="ones", optimum=n)


def jump(*, n=30, k=3):
    def value(x):
        return jumped(np.count_nonzero(x), n, k)

    return from_function(value, n, maximise=True, optimum=n + k)


def one_min_max(*, n=30):
    def objectives(x):
        ones = np.count_nonzero(x)
        return ones, n - ones

    return with_front(objectives, n, [(i, n - i) for i in range(n + 1)])


def lotz(*, n=30):
    """Leading ones, trailing zeros."""

    def objectives(x):
        return count_leading(x), count_leading(~x[::-1])

    return with_front(objectives, n, [(i, n - i) for i in range(n + 1)])


def one_jump_zero_jump(*, n=30, k=2):
    def objectives(x):
        ones = np.count_nonzero(x)
        return jumped(ones, n, k), jumped(n - ones, n, k)

    front = [(i + k, n - i + k) for i in (0, *range(k, n - k + 1), n)]
    return with_front(objectives, n, front)


def count_leading(x):
    return np.cumprod(x).sum()


def jumped(ones, n, k):
    """It rises with the ones, except in a valley of k - 1 steps before the optimum."""
    return k + ones if ones <= n - k or ones == n else n - ones


def with_front(objectives, n, front):
    return from_function(objectives, n, maximise=True, names=("ones", "zeros"), optimum=front)
