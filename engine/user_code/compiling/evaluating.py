"""What the task's methods do in compiled code. `task.py` is the same in Python."""

import math
from typing import Any

import numpy as np
from numba.extending import register_jitable

from ...search.compiler.intrinsics import call_bound, lowest_bit, words_at
from ..task import MOST_REMEMBERED, SIGNATURE_FACTOR, SIGNATURE_MODULUS, draw_flips
from . import machine, members

_draw_flips = machine.inline(draw_flips)


@register_jitable(forceinline=True)
def _uniform() -> float:
    run = machine.this_run()
    return machine.call_for_float(run.next_double, run.generator)


def mutated(parent: Any, rate: float) -> Any:
    run = machine.this_run()
    count = _draw_flips(_uniform, rate, words_at(run.flips, run.size), run.last_rate)
    return _offspring(parent, count)


def flipped(parent: Any, indices: Any) -> Any:
    run, count = machine.this_run(), 0
    flips, marks = words_at(run.flips, run.size), words_at(run.marks, run.genome_words)
    for element in indices:
        if not 0 <= element < run.size:
            raise IndexError("flip got an index that is not between 0 and task.size - 1")
    for element in indices:
        if not (marks[element >> 6] >> (element & 63)) & 1:
            marks[element >> 6] |= 1 << (element & 63)
            flips[count] = element
            count += 1
    for element in indices:
        marks[element >> 6] = 0
    return _offspring(parent, count)


def evaluated(chosen: Any) -> Any:
    """A member, made by flips from the solution evaluated last if that is near, else by Python."""
    run = machine.this_run()
    if _is_over():
        if run.last_evaluated == 0:
            raise machine.Aborted
        return members.member_at(run.last_evaluated)
    genome = np.zeros(run.genome_words, np.int64)
    for element in range(run.size):
        genome[element >> 6] |= np.int64(chosen[element]) << (element & 63)
    count = _differences(genome)
    if count <= run.most_differences:
        near = members.member_at(run.last_evaluated)
        _request_flips(near, count)
        member = members.new_member(near.base)
        traces_ancestry, run.traces_ancestry = run.traces_ancestry, False
        members.apply_to_copy(member, run.flips, count)
        run.traces_ancestry = traces_ancestry
    else:
        machine.request_at(run.request).genome = genome.ctypes.data
        members.ask(machine.EVALUATE)
        member = members.new_member(genome)
    if run.traces_ancestry:
        members.log_birth(member, run.flips, 0)
    members.retain(members.address_of(member))
    if run.last_evaluated:
        members.release(run.last_evaluated)
    run.last_evaluated = members.address_of(member)
    _count(member)
    return member


def recorded(name: str, value: float) -> None:
    """Python checks each new name and each value that is not finite, and raises its own errors."""
    run, place, digest = machine.this_run(), 0, hash(name)
    while place < run.names and run.name_hashes[place] != digest:
        place += 1
    if place == run.names or not math.isfinite(value):
        run.name_length, run.value = min(len(name), len(run.name_letters)), value
        for index in range(run.name_length):
            run.name_letters[index] = ord(name[index])
        members.ask(machine.RECORD)
        run.name_hashes[place], run.names = digest, place + 1
    run.values[place] = value


def chosen_of(member: Any) -> Any:
    if member.is_pending:
        members.write_genome(member)
    chosen, genome = np.empty(machine.this_run().size, np.bool_), member.base
    for element in range(len(chosen)):
        chosen[element] = (genome[element >> 6] >> (element & 63)) & 1
    return chosen


@machine.inline
def k_of(alpha: float, beta: float) -> float:
    """K_α for this α or β. The one that was not given is −1."""
    run = machine.this_run()
    for place in range(min(run.levels, machine.MOST_LEVELS)):
        if run.level_betas[place] == beta and run.level_alphas[place] == alpha:
            return run.level_ks[place]
    run.alpha, run.beta, place = alpha, beta, run.levels % machine.MOST_LEVELS
    members.ask(machine.FIND_K)
    run.level_alphas[place], run.level_betas[place], run.level_ks[place] = alpha, beta, run.k
    run.levels += 1
    return run.k


@machine.inline
def _is_over() -> bool:
    """Whether the run is ending. Nothing is evaluated then, and the code runs to its next yield."""
    run = machine.this_run()
    if run.evaluations >= run.budget:
        run.is_ending = True
    return run.is_ending


@machine.inline
def _offspring(parent: Any, count: int) -> Any:
    """The offspring that the first `count` of the state's flips make of this parent."""
    if _is_over():
        return parent
    if parent.is_pending:
        members.write_genome(parent)
    _request_flips(parent, count)
    run, child = machine.this_run(), members.new_member(parent.base)
    child.parent_born, child.parent_key = parent.born, parent.key
    if count <= members.MOST_PENDING:
        at = machine.integers_at(run.flips)
        child.flips = at[0], at[1], at[2], at[3], at[4], at[5], at[6], at[7]
        child.flip_count, child.is_pending = count, True
    else:
        members.apply_to_copy(child, run.flips, count)
    _count(child)
    return child


@machine.inline
def _request_flips(parent: Any, count: int) -> None:
    run = machine.this_run()
    request = machine.request_at(run.request)
    request.genome, request.flips, request.flip_count = parent.genome, run.flips, count
    request.mean, request.variance = parent.unit_mean, parent.unit_variance
    request.size, request.key = parent.elements, parent.key
    request.violation = parent.total_violation
    if count > 0:
        call_bound(run.flipper)
        if request.violation == math.inf:
            members.ask(machine.CHECK_CONSTRAINT)


@machine.jit
def _differences(genome: Any) -> int:
    """Make the flips from the solution that was evaluated last; stop once they are too many."""
    run, count = machine.this_run(), 0
    if run.last_evaluated == 0:
        return run.most_differences + 1
    other, flips = members.member_at(run.last_evaluated).base, machine.integers_at(run.flips)
    for place in range(run.words):
        word = genome[place] ^ other[place]
        while word != 0 and count <= run.most_differences:
            flips[count] = 64 * place + lowest_bit(word)
            word &= word - 1
            count += 1
    return count


@machine.inline
def _count(member: Any) -> None:
    run = machine.this_run()
    run.evaluations += 1
    # The product would overflow, so it is taken in two halves. 2⁶¹ is 1 under this modulus.
    high = (run.signature >> 31) * SIGNATURE_FACTOR
    low = (run.signature & (2**31 - 1)) * SIGNATURE_FACTOR
    total = ((high & (2**30 - 1)) << 31) + (high >> 30) + low + member.key
    total = (total & SIGNATURE_MODULUS) + (total >> 61)
    run.signature = total - SIGNATURE_MODULUS if total >= SIGNATURE_MODULUS else total
    if run.evaluations >= run.keep_from:
        latest, place = machine.integers_at(run.latest), run.kept % MOST_REMEMBERED
        if run.kept >= MOST_REMEMBERED:
            members.release(latest[place])
        latest[place] = members.address_of(member)
        members.retain(latest[place])
        run.kept += 1
