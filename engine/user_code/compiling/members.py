"""Members in compiled code. numba counts references to them, and frees those that are dropped."""

from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.experimental import structref

from ...search.compiler.intrinsics import call_bound, words_at
from ...search.compiler.lowering import with_signature
from ..member import amount
from . import machine

MOST_PENDING = 8
_allocate: Any = structref.new
_amount = machine.inline(amount)


@structref.register
class MemberType(types.StructRef):
    def __init__(self, fields: Any) -> None:
        super().__init__(fields)
        self.name = "member"


MEMBER: Any = MemberType(
    [
        *((name, types.float64) for name in ("user_mean", "user_variance", "total_violation")),
        *((name, types.int64) for name in ("unit_mean", "unit_variance", "elements", "key")),
        # The evaluations that made it and its parent; 0 if it has none.
        *((name, types.int64) for name in ("born", "parent_born", "parent_key")),
        # The number of the latest change of the population after which it was in there.
        ("seen_in", types.int64),
        # As in Python, `base` is the parent's genome for as long as flips are pending.
        ("base", types.int64[::1]),
        # Its address, which can be read without counting a reference.
        ("genome", types.int64),
        ("is_pending", types.boolean),
        ("flip_count", types.int64),
        ("flips", types.UniTuple(types.int64, MOST_PENDING)),
    ]
)


@machine.intrinsic
@with_signature(types.int64(MEMBER))
def address_of(context: Any, builder: Any, member: Any) -> Any:
    return builder.ptrtoint(context.make_helper(builder, MEMBER, member).meminfo, machine.WORD)


def _member_at(context: Any, builder: Any, address: Any) -> Any:
    member = cgutils.create_struct_proxy(MEMBER)(context, builder)
    member.meminfo = builder.inttoptr(address, member.meminfo.type)
    return member._getvalue()  # noqa: SLF001 (numba's documented way to finish a structure)


@machine.intrinsic
@with_signature(MEMBER(types.int64))
def member_at(context: Any, builder: Any, address: Any) -> Any:
    member = _member_at(context, builder, address)
    context.nrt.incref(builder, MEMBER, member)
    return member


@machine.intrinsic
@with_signature(types.none(types.int64))
def retain(context: Any, builder: Any, address: Any) -> None:
    """Keep the member at this address alive until `release`."""
    context.nrt.incref(builder, MEMBER, _member_at(context, builder, address))


@machine.intrinsic
@with_signature(types.none(types.int64))
def release(context: Any, builder: Any, address: Any) -> None:
    context.nrt.decref(builder, MEMBER, _member_at(context, builder, address))


@machine.jit
def ask(question: int) -> None:
    """Call Python, which answers through the state."""
    if machine.call_for_integer(machine.this_run().ask, question):
        raise machine.Aborted


@machine.inline
def new_member(base: Any) -> Any:
    """A member with this genome, and with the sums that the request holds."""
    run, member = machine.this_run(), _allocate(MEMBER)
    sums = machine.request_at(run.request)
    member.user_mean = _amount(sums.mean, run.mean_times, run.mean_over, run.mean_power)
    member.user_variance = _amount(
        sums.variance, run.variance_times, run.variance_over, run.variance_power
    )
    member.total_violation, member.elements, member.key = sums.violation, sums.size, sums.key
    member.unit_mean, member.unit_variance = sums.mean, sums.variance
    member.born, member.base, member.genome = run.evaluations + 1, base, base.ctypes.data
    member.parent_born, member.parent_key, member.seen_in, member.is_pending = 0, -1, 0, False
    return member


@machine.jit
def write_genome(member: Any) -> None:
    """Give a member whose flips are pending a genome of its own."""
    flips = machine.this_run().pending
    for index in range(MOST_PENDING):
        machine.integers_at(flips)[index] = member.flips[index]
    apply_to_copy(member, flips, member.flip_count)
    member.is_pending = False


@machine.jit
def apply_to_copy(member: Any, flips: int, count: int) -> None:
    run = machine.this_run()
    if run.traces_ancestry:
        log_birth(member, flips, count)
    request, genome = machine.request_at(run.request), member.base.copy()
    request.genome, request.flips, request.flip_count = genome.ctypes.data, flips, count
    request.writes_offspring = True
    call_bound(run.flipper)
    request.writes_offspring, member.base, member.genome = False, genome, request.genome


@machine.jit
def log_birth(member: Any, flips: int, count: int) -> None:
    """Log a member that gets a genome. No others can be ancestors, which keeps the log short."""
    run = machine.this_run()
    if run.birth_words + count + machine.BIRTH_FIELDS > run.birth_room:
        ask(machine.TAKE_BIRTHS)
    log, start = words_at(run.births, run.birth_room), run.birth_words
    for index in range(count):
        element = machine.integers_at(flips)[index]
        was_chosen = (member.base[element >> 6] >> (element & 63)) & 1
        log[start + index] = ~element if was_chosen else element
    violation = np.float64(member.total_violation).view(np.int64)
    mean, variance = member.unit_mean, member.unit_variance
    fields = member.born, member.parent_born, mean, variance, violation, count
    for index in range(machine.BIRTH_FIELDS):
        log[start + count + index] = fields[index]
    run.birth_words += count + machine.BIRTH_FIELDS
