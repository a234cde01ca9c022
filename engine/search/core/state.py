"""All that a search knows, as plain arrays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats, Integers, Record, Records, record, records, words_for
from .randomness import MOST_FLIPS

BLOCK_WORDS = 64
"""Solutions are copied block by block, and only the blocks that differ."""


class Population(NamedTuple):
    """The members, by position, each with a slot that holds its solution.

    Positions are sorted by violation, mean, variance, newest first (the (1+1) EA keeps one for
    each α). `slots` is a permutation, so the slots beyond the last member are the free ones.
    """

    means: Integers
    variances: Integers
    slots: Integers
    violations: Floats
    """By slot, as are the arrays below."""
    sizes: Integers
    bits: NDArray[np.int64]
    stamps: NDArray[np.int64]
    """Blocks with equal stamps hold equal bits."""


class Alarm(NamedTuple):
    """A hull. While the alarm is armed, a new point that is not inside it halts the search."""

    means: Integers
    variances: Integers


class State(NamedTuple):
    population: Population
    tally: Record
    weights: Records
    """Each element's mean and variance, in integer units."""
    thresholds: NDArray[np.uint64]
    sums_break_ties: bool
    """Whether infeasible points of equal violation compare by their sums; if not, they tie."""
    generators: Records
    """One for each lane: the (1+1) EA has a lane for each α, the others have one."""
    attempts: Records
    """Each lane's latest offspring."""
    alarm: Alarm


def new_population(capacity: int, elements: int) -> Population:
    words = words_for(elements)
    blocks = -(-words // BLOCK_WORDS)
    return Population(
        means=np.zeros(capacity, np.int64),
        variances=np.zeros(capacity, np.int64),
        slots=np.arange(capacity, dtype=np.int64),
        violations=np.zeros(capacity),
        sizes=np.zeros(capacity, np.int64),
        bits=np.zeros((capacity, words), np.int64),
        stamps=np.arange(capacity, dtype=np.int64).repeat(blocks).reshape(capacity, blocks),
    )


def new_tally() -> Record:
    return record(
        evaluations=np.int64,
        members=np.int64,
        peak=np.int64,
        latest_stamp=np.int64,
        latest_slot=np.int64,
        armed=np.bool_,
        rang=np.bool_,
        halt=np.bool_,
    )


SKIPPED = -2
"""The parent of an offspring that had no chance, and so was counted but never made."""


def new_attempts(lanes: int) -> Records:
    """`parent` is a position, or −1 for local search; `accepted` counts the lane's successes."""
    return records(
        lanes,
        parent=np.int64,
        flip_count=np.int64,
        accepted=np.int64,
        flips=(np.int64, (MOST_FLIPS,)),
    )
