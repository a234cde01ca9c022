"""The journal's kernel step, bound so that compiled algorithms can call it by its address."""

from typing import NamedTuple

import numpy as np

from ...search.compiler.intrinsics import bind, words_at
from ...search.compiler.kernels import Kernel, subroutine
from ...search.core.arrays import Integers, Record, record
from ...search.core.journal import JournalArrays, is_full, note_member, note_size


def new_entry() -> Record:
    """A new number of `members`, or if that is 0, a feasible member that is new."""
    fields = ("evaluation", "members", "mean", "variance", "genome", "words")
    return record(**dict.fromkeys(fields, np.int64), is_full=np.bool_)


class Noting(NamedTuple):
    journal: JournalArrays
    entry: Record


@Kernel
def bind_journal(noting: Noting, bound: Integers) -> bool:
    return bind(_note, noting, bound)


@subroutine
def _note(noting: Noting) -> None:
    entry = noting.entry
    if entry.members:
        note_size(noting.journal, entry.evaluation, entry.members)
    else:
        bits = words_at(entry.genome, entry.words)
        note_member(noting.journal, 0, entry.evaluation, (entry.mean, entry.variance), bits)
    entry.is_full = is_full(noting.journal)
