"""The kernel's side of the journal, in which a watched run notes each improvement.

It is written only when an offspring is accepted, so an ordinary evaluation pays nothing for it.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiler.intrinsics import lowest_bit
from ..compiler.kernels import inlined, subroutine
from .arrays import Bits, Floats, Record, Records, record, records, words_for
from .hull import Point, float_of, rise_in_g

LONGEST_TURN = 2**16
"""A kernel asks `is_full` at least once in so many evaluations."""
NEVER = 2**63 - 1
SIZES = -1
"""The level of an entry that notes a new largest size of the population, in its `mean`."""
_ROUNDING = 1e-12


class JournalArrays(NamedTuple):
    header: Record
    levels: Records
    """Each confidence level's K_α, and its best point so far with its g."""
    entries: Records
    """An accepted point that is better than any before at the levels `first … stop − 1`."""
    has_had: NDArray[np.int64]
    """The elements of all solutions that were best or tied for best, as bits for each level."""
    first_had: NDArray[np.int64]
    """The evaluation at which each bit of `has_had` was set, or `NEVER`."""


def new_journal_arrays(k_alphas: Floats, elements: int) -> JournalArrays:
    """A journal that is closed, and has no room for entries yet."""
    levels = records(len(k_alphas), k=np.float64, g=np.float64, mean=np.int64, variance=np.int64)
    levels["k"], levels["g"] = k_alphas, math.inf
    return JournalArrays(
        header=record(
            length=np.int64,
            peak=np.int64,
            mean_unit=np.float64,
            variance_unit=np.float64,
            is_open=np.bool_,
            subrun_per_level=np.bool_,
            level_per_axis=np.bool_,
        ),
        levels=levels,
        entries=records(
            0, evaluation=np.int64, mean=np.int64, variance=np.int64, first=np.int32, stop=np.int32
        ),
        has_had=np.zeros((len(levels), words_for(elements)), np.int64),
        first_had=np.full((len(levels), elements), NEVER, np.int64),
    )


@inlined
def is_full(journal: JournalArrays) -> bool:
    """Whether the next turn might find no room. Python must then make some."""
    room = len(journal.entries) - journal.header["length"]
    return journal.header["is_open"] and room < LONGEST_TURN * (len(journal.levels) + 1)


@subroutine
def note_member(
    journal: JournalArrays, subrun: int, evaluation: int, point: Point, bits: Bits
) -> None:
    """Note that a feasible solution has entered the population. A repeat changes nothing."""
    header, improved = journal.header, False
    mean_unit, variance_unit = header["mean_unit"], header["variance_unit"]
    mean, deviation = point[0] * mean_unit, math.sqrt(point[1] * variance_unit)
    first, stop = (subrun, subrun + 1) if header["subrun_per_level"] else (0, len(journal.levels))
    for level in range(first, stop):
        best, follows, improved = journal.levels[level], improved, False
        margin = best["k"] * deviation
        record_point, units = (best["mean"], best["variance"]), (mean_unit, variance_unit)
        if header["level_per_axis"]:
            mean, margin = float_of(point[level]), 0.0
        if mean + margin > best["g"] + _ROUNDING * (abs(mean) + margin):
            continue
        _note_elements(journal, level, evaluation, bits)
        if header["level_per_axis"]:
            if mean >= best["g"]:
                continue
        elif best["g"] < math.inf and rise_in_g(point, record_point, best["k"], *units) >= 0:
            continue
        best["g"], best["mean"], best["variance"] = mean + margin, point[0], point[1]
        if not follows:
            entry = journal.entries[header["length"]]
            entry["evaluation"], entry["first"] = evaluation, level
            entry["mean"], entry["variance"] = point
            header["length"] += 1
        journal.entries[header["length"] - 1]["stop"], improved = level + 1, True


@inlined
def note_size(journal: JournalArrays, evaluation: int, size: int) -> None:
    """Note the population's size, if it is the largest so far."""
    header = journal.header
    if size > header["peak"]:
        entry = journal.entries[header["length"]]
        entry["evaluation"], entry["mean"] = evaluation, size
        entry["first"], entry["stop"] = SIZES, SIZES + 1
        header["peak"] = size
        header["length"] += 1


@inlined
def _note_elements(journal: JournalArrays, level: int, evaluation: int, bits: Bits) -> None:
    for place in range(journal.has_had.shape[1]):
        new = bits[place] & ~journal.has_had[level, place]
        journal.has_had[level, place] |= new
        while new != 0:
            journal.first_had[level, 64 * place + lowest_bit(new)] = evaluation
            new &= new - 1
