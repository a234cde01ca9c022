"""All that a search knows, as plain arrays."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats, Integers, Record, Records, record, records, words_for
from .journal import JournalArrays
from .randomness import MOST_FLIPS

BLOCK_WORDS = 64
"""Solutions are copied block by block, and only the blocks that differ."""
UNKNOWN_BIRTH = -1
"""A saved run does not keep when its members were made."""


class Population(NamedTuple):
    """The members, by position, each with a slot that holds its solution.

    Positions are sorted by violation, mean, variance, newest first (the (1+1) EA keeps one for
    each α). `slots` is a permutation, so the slots beyond the last member are the free ones.
    """

    means: Integers
    variances: Integers
    slots: Integers
    violations: Floats
    """This array and those below are indexed by slot."""
    sizes: Integers
    births: Integers
    """The evaluation that made the member, or `UNKNOWN_BIRTH`."""
    exposures: NDArray[np.int64]
    """What the cost model keeps of each solution; for most models, nothing."""
    bits: NDArray[np.int64]
    stamps: NDArray[np.int64]
    """Blocks with equal stamps hold equal bits."""


class StopHull(NamedTuple):
    """While `tally.may_stop` is set, a new point that is not inside this hull stops the search."""

    means: Integers
    variances: Integers


class State(NamedTuple):
    population: Population
    tally: Record
    weights: Records
    """Each element's mean and variance, in integer units."""
    costs: Any
    """The cost model's `kernel_data`."""
    evaluator: Any
    """What calls the user's function; None where points are sums."""
    loadings: NDArray[np.int64]
    mutation: Any
    """A NamedTuple; its class chooses the implementation of `draw_offspring`."""
    sums_break_ties: bool
    """Whether infeasible points of equal violation compare by their sums; if not, they tie."""
    generators: Records
    """Each subrun's generator. The (1+1) EA has a subrun for each α; other algorithms have one."""
    attempts: Records
    """Each subrun's latest offspring."""
    stop_hull: StopHull
    journal: JournalArrays


def new_population(capacity: int, elements: int, factors: int) -> Population:
    words = words_for(elements)
    blocks = -(-words // BLOCK_WORDS)
    return Population(
        means=np.zeros(capacity, np.int64),
        variances=np.zeros(capacity, np.int64),
        slots=np.arange(capacity, dtype=np.int64),
        violations=np.zeros(capacity),
        sizes=np.zeros(capacity, np.int64),
        births=np.full(capacity, UNKNOWN_BIRTH, np.int64),
        exposures=np.zeros((capacity, factors), np.int64),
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
        may_stop=np.bool_,
        stops_at_ties=np.bool_,
        has_stopped=np.bool_,
        halt=np.bool_,
    )


SKIPPED = -2
"""The parent of an offspring that had no chance, and so was counted but never made."""


def new_attempts(subruns: int) -> Records:
    """`parent` is a position, or −1 for local search; `accepted` counts the subrun's successes."""
    return records(
        subruns,
        evaluation=np.int64,
        parent=np.int64,
        flip_count=np.int64,
        accepted=np.int64,
        flips=(np.int64, (MOST_FLIPS,)),
    )
