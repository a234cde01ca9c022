"""The kernel behind `task.flip`: the problem's and the cost model's own updates, for any flips.

It is bound to its instance once, and then called by its address. So Python and compiled algorithms
share the same machine code, and a user's algorithm is compiled once for all problems.
"""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..model.costs.model import CostModel
from ..search.compiler.intrinsics import bind, call_bound, words_at
from ..search.compiler.kernels import Kernel, subroutine
from ..search.core import arrays
from ..search.core.constraint import Constraint, violation_in_parts
from ..search.core.costs import carry_exposures, child_variance
from ..search.core.function import has_failed, point_after
from ..search.core.mutation import Offspring, apply_flips

Sums = tuple[int, int, int, int, float]
"""A solution's mean and variance in units, its size, its key, and its violation."""
Genome = arrays.Integers
"""A solution's bits, followed by its exposures if the cost model has any."""

BOUND_WORDS = 2048
"""Room for a bound step's argument: far more than any problem's arrays take to describe."""


def new_request() -> arrays.Record:
    """A parent with distinct flips. The step turns the parent's sums into the offspring's."""
    addresses = dict.fromkeys(("genome", "flips"), np.int64)
    sums = dict.fromkeys(("mean", "variance", "size", "key"), np.int64)
    # With `writes_offspring` it turns the genome into the offspring's instead.
    return arrays.record(
        **addresses, **sums, flip_count=np.int64, violation=np.float64, writes_offspring=np.bool_
    )


class _Flipping(NamedTuple):
    problem: Any
    costs: Any
    evaluator: Any
    loadings: arrays.Integers
    elements: arrays.Records
    words: int
    request: arrays.Record


class Flipper:
    """One instance's flips. `keys` has a random key for each element; a solution has their xor."""

    def __init__(self, constraint: Constraint, cost_model: CostModel) -> None:
        size = len(cost_model.means.counts)
        elements = arrays.records(size, mean=np.int64, variance=np.int64, key=np.int64)
        elements["mean"] = cost_model.means.counts
        elements["variance"] = cost_model.variances.counts
        elements["key"] = np.random.SFC64(0).random_raw(size) >> np.uint64(4)
        self.keys, self.request = elements["key"], new_request()
        self._flipping = _Flipping(
            constraint.data,
            cost_model.kernel_data,
            cost_model.evaluator,
            cost_model.loadings,
            elements,
            arrays.words_for(size),
            self.request,
        )
        self._bound = np.zeros(BOUND_WORDS, np.int64)
        self._kernel: Callable[..., Sums] | None = None

    def address(self) -> int:
        """The address at which `call_bound` serves the request. The first call may compile."""
        if not self._bound[0] and not _bind(self._flipping, self._bound):
            raise MemoryError("the problem has too many arrays to be bound")
        return self._bound.ctypes.data

    def sums_after(self, genome: Genome, flips: arrays.Integers, sums: Sums) -> Sums:
        if self._kernel is None:
            # numba takes an array of one record much faster than the record itself.
            fixed = self.address(), self.request.base
            self._kernel = functools.partial(_call.specialise(*fixed, genome, flips, sums), *fixed)
        return self._kernel(genome, flips, sums)


@Kernel
def _bind(flipping: _Flipping, bound: arrays.Integers) -> bool:
    return bind(_serve, flipping, bound)


@Kernel
def _call(
    address: int, requests: arrays.Records, genome: Genome, flips: arrays.Integers, sums: Sums
) -> Sums:
    request = requests[0]
    request.genome = genome.ctypes.data
    request.flips, request.flip_count = flips.ctypes.data, len(flips)
    request.mean, request.variance, request.size, request.key, request.violation = sums
    call_bound(address)
    return request.mean, request.variance, request.size, request.key, request.violation


@subroutine
def _serve(flipping: _Flipping) -> None:
    request = flipping.request
    bits = words_at(request.genome, flipping.words)
    exposures = words_at(request.genome + 8 * flipping.words, flipping.loadings.shape[1])
    flips = words_at(request.flips, request.flip_count)
    if request.writes_offspring:
        carry_exposures(flipping.loadings, bits, exposures, flips)
        apply_flips(bits, flips)
        return
    mean, variance, size, removed = request.mean, request.variance, request.size, 0
    for index in range(len(flips)):
        flipped = flips[arrays.unsigned(index)]
        present, element = arrays.has(bits, flipped), flipping.elements[arrays.unsigned(flipped)]
        removed |= present << (index & 63)
        sign = 1 - 2 * present
        mean += sign * element.mean
        variance += sign * element.variance
        size += sign
        request.key ^= element.key
    variance = child_variance(flipping.costs, bits, exposures, flips, request.variance, variance)
    mean, variance = point_after(flipping.evaluator, bits, flips, (mean, variance))
    request.mean, request.variance, request.size = mean, variance, size
    child = Offspring(0, 0, request.violation, flips, removed, mean, variance, size, False)
    request.violation = violation_in_parts(flipping.problem, bits, child, np.inf)
    if has_failed(flipping.evaluator):
        request.violation = np.inf  # The caller then checks the constraint, which raises.
