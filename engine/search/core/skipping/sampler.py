"""Draws an event with the probability that it has of holding, without ever listing the pairs.

Two given bits flip together about n times less often than one does, so a pair has the weight 1 and
a lone flip the weight n. An element's weight is an upper bound on its number of partners in any
member. A draw beyond its partners in the drawn parent is a *miss*, which only costs time.

What skipping may ask of a problem.

An *event* is that one element, its leader, flips: either alone, or together with one of its
*partners*. Any other bits may flip too. If no event holds for an offspring of a feasible parent,
that offspring must be infeasible, or have a higher mean and no lower variance.

The first argument is a NamedTuple, whose class chooses the implementation.
"""

from decimal import Decimal, localcontext
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiler.kernels import inlined, subroutine
from ..arrays import Bits, Integers, Record, Records, record, records, unsigned
from ..randomness import flip_thresholds

ALONE = 2**16 - 1
"""In place of a number of partners, which is always lower: the element's flip is enough."""


def partners_of(events: Any, bits: Bits, element: int) -> tuple[int, int]:
    """How many partners the element has in this parent, or `ALONE`; and a key that names them."""
    raise NotImplementedError


def partner_at(events: Any, key: int, element: int, index: int) -> int:
    """One of the element's partners, counted from 0."""
    raise NotImplementedError


def events_holding(events: Any, key: int, element: int, flips: Integers) -> int:
    """How many of the events that this flipped element leads hold for these flips."""
    raise NotImplementedError


def affected_by(events: Any, bits: Bits, flips: Integers, found: Integers) -> int:
    """List each element that may have more partners in the offspring `bits` than in its parent.

    Returns how many it has put into `found`, which has room for each element once.
    """
    raise NotImplementedError


STALE = -1


class Sampler(NamedTuple):
    events: Any
    schedules: Records
    """For each subrun: whether it `skips`; the evaluations to `wait` for the next proposal, or else
    for the next recount; and the `credit`, in checks, that misses have earned to lower bounds."""
    bounds: NDArray[np.uint16]
    """By subrun and element: at least the number of its partners in any member."""
    totals: Integers
    """Each subrun's total weight, or `STALE` until this and `sums` are worked out anew."""
    sums: Integers
    """For each subrun, a Fenwick tree of the elements' weights."""
    widest_step: int
    """The first step of a search in that tree."""
    pair_probability: float
    """The probability that two given bits flip in a mutation that is not empty."""
    thresholds: NDArray[np.uint64]
    """For the flips besides the event's, of which there may be none."""
    recount: Record
    """How far a recount has come. It takes no evaluation, so a restored run may begin it anew."""
    affected: Integers
    """Room for the elements whose partners an accepted offspring may have changed."""

    @property
    def memory(self) -> dict[str, NDArray[Any]]:
        """What carries over from one evaluation to the next."""
        return {"skipping_paces": self.schedules.view(np.int64), "skipping_bounds": self.bounds}

    def forget(self) -> None:
        self.totals.fill(STALE)
        self.recount["checks"] = self.recount["weight"] = 0


def new_sampler(events: Any, subruns: int, elements: int) -> Sampler:
    with localcontext(prec=60):
        rate = Decimal(1) / elements
        pair_probability = float(rate**2 / (1 - (1 - rate) ** elements))
    return Sampler(
        events=events,
        schedules=records(subruns, skips=np.int64, wait=np.int64, credit=np.int64),
        bounds=np.zeros((subruns, elements), np.uint16),
        totals=np.full(subruns, STALE, np.int64),
        sums=np.zeros((subruns, elements + 1), np.int64),
        widest_step=1 << (elements.bit_length() - 1),
        pair_probability=pair_probability,
        thresholds=flip_thresholds(elements, nonempty=False),
        recount=record(checks=np.int64, weight=np.int64),
        affected=np.zeros(elements, np.int64),
    )


@inlined
def weight_for(sampler: Sampler, partners: int) -> int:
    return sampler.bounds.shape[1] if partners == ALONE else partners


@inlined
def rate_of(sampler: Sampler, subrun: int) -> float:
    """The probability that an evaluation is a proposal."""
    return sampler.totals[unsigned(subrun)] * sampler.pair_probability


@subroutine
def add_up_weights(sampler: Sampler, subrun: int) -> None:
    bounds, sums, total = sampler.bounds[subrun], sampler.sums[subrun], 0
    for element in range(len(bounds)):
        sums[element + 1] = weight_for(sampler, int(bounds[element]))
        total += sums[element + 1]
    for node in range(1, len(sums)):
        above = node + (node & -node)
        if above < len(sums):
            sums[above] += sums[node]
    sampler.totals[subrun] = total


@subroutine
def set_bound(sampler: Sampler, subrun: int, element: int, partners: int) -> None:
    bounds, sums = sampler.bounds[subrun], sampler.sums[subrun]
    change = weight_for(sampler, partners) - weight_for(sampler, int(bounds[element]))
    bounds[element] = partners
    sampler.totals[subrun] += change
    node = element + 1
    while change != 0 and node < len(sums):
        sums[unsigned(node)] += change
        node += node & -node


@inlined
def element_at(sampler: Sampler, subrun: int, offset: int) -> tuple[int, int]:
    """The element at this offset into the total weight, and the offset into that element's own."""
    sums = sampler.sums[unsigned(subrun)]
    element, step = 0, sampler.widest_step
    while step:
        # Products, not branches: no processor can predict a random draw.
        below = sums[unsigned(min(element + step, len(sums) - 1))]
        passes = int(element + step < len(sums)) & int(below <= offset)
        element += passes * step
        offset -= passes * below
        step >>= 1
    return element, offset
