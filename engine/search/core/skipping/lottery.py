"""A lottery among a lane's events, in which a pair has one ticket and a lone flip has n.

No pair is ever listed. Each element has a bound on its partners in any member, and holds that many
tickets. A ticket that is a blank for the parent at hand does no harm but for the time it takes.
"""

from decimal import Decimal, localcontext
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiler.kernels import compiled, inlined
from ..arrays import Integers, Record, Records, record, records, unsigned
from ..randomness import flip_thresholds
from .events import ALONE

STALE = -1


class Lottery(NamedTuple):
    events: Any
    paces: Records
    """For each lane: whether it `skips`; its `wait`, in evaluations, for the next proposal or else
    for the next survey; and the `credit` that blanks have earned for tightening bounds."""
    bounds: NDArray[np.uint16]
    """By lane and element."""
    totals: Integers
    """Each lane's tickets, or `STALE` until this and `sums` are worked out from the bounds."""
    sums: Integers
    """For each lane, a Fenwick tree of the elements' tickets."""
    widest_step: int
    ticket_chance: float
    """The probability that two given bits flip in a mutation that is not empty."""
    thresholds: NDArray[np.uint64]
    """For the flips besides the event's, of which there may be none."""
    survey: Record
    """How far a survey has come. It takes no evaluation, so a restored run may begin it anew."""
    affected: Integers
    """Scratch."""

    @property
    def memory(self) -> dict[str, NDArray[Any]]:
        """What carries over from one evaluation to the next."""
        return {"skipping_paces": self.paces.view(np.int64), "skipping_bounds": self.bounds}

    def forget(self) -> None:
        self.totals.fill(STALE)
        self.survey["looks"] = self.survey["tickets"] = 0


def new_lottery(events: Any, lanes: int, elements: int) -> Lottery:
    with localcontext(prec=60):
        rate = Decimal(1) / elements
        ticket_chance = float(rate**2 / (1 - (1 - rate) ** elements))
    return Lottery(
        events=events,
        paces=records(lanes, skips=np.int64, wait=np.int64, credit=np.int64),
        bounds=np.zeros((lanes, elements), np.uint16),
        totals=np.full(lanes, STALE, np.int64),
        sums=np.zeros((lanes, elements + 1), np.int64),
        widest_step=1 << (elements.bit_length() - 1),
        ticket_chance=ticket_chance,
        thresholds=flip_thresholds(elements, nonempty=False),
        survey=record(looks=np.int64, tickets=np.int64),
        affected=np.zeros(elements, np.int64),
    )


@inlined
def tickets_for(lottery: Lottery, partners: int) -> int:
    return lottery.bounds.shape[1] if partners == ALONE else partners


@inlined
def rate_of(lottery: Lottery, lane: int) -> float:
    """The probability that an evaluation is a proposal."""
    return lottery.totals[unsigned(lane)] * lottery.ticket_chance


@compiled
def count_tickets(lottery: Lottery, lane: int) -> None:
    bounds, sums, total = lottery.bounds[lane], lottery.sums[lane], 0
    for element in range(len(bounds)):
        sums[element + 1] = tickets_for(lottery, int(bounds[element]))
        total += sums[element + 1]
    for node in range(1, len(sums)):
        above = node + (node & -node)
        if above < len(sums):
            sums[above] += sums[node]
    lottery.totals[lane] = total


@compiled
def set_bound(lottery: Lottery, lane: int, element: int, partners: int) -> None:
    bounds, sums = lottery.bounds[lane], lottery.sums[lane]
    change = tickets_for(lottery, partners) - tickets_for(lottery, int(bounds[element]))
    bounds[element] = partners
    lottery.totals[lane] += change
    node = element + 1
    while change != 0 and node < len(sums):
        sums[unsigned(node)] += change
        node += node & -node


@inlined
def holder_of(lottery: Lottery, lane: int, ticket: int) -> tuple[int, int]:
    """The element that holds this ticket, and which of its own tickets that is."""
    sums = lottery.sums[unsigned(lane)]
    element, step = 0, lottery.widest_step
    while step:
        # Products, not branches: no processor can predict a lottery.
        below = sums[unsigned(min(element + step, len(sums) - 1))]
        passes = int(element + step < len(sums)) & int(below <= ticket)
        element += passes * step
        ticket -= passes * below
        step >>= 1
    return element, ticket
