"""Changes to the population."""

from ..compiler.intrinsics import move_items
from ..compiler.kernels import inlined, subroutine
from .arrays import Bits, Integers, flip, unsigned
from .costs import carry_exposures
from .hull import Point, is_corner, point_at
from .journal import note_member, note_size
from .mutation import Offspring
from .state import BLOCK_WORDS, Population, State


@inlined
def member_point(population: Population, position: int) -> Point:
    return point_at(population.means, population.variances, position)


@inlined
def member_violation(population: Population, position: int) -> float:
    return population.violations[unsigned(population.slots[unsigned(position)])]


@subroutine
def admit(state: State, child: Offspring, violation: float, first: int, stop: int) -> None:
    """Put the offspring in the place of the members `first … stop − 1`, which may be none."""
    population = state.population
    if first <= child.parent < stop:
        # The parent leaves, so its solution becomes the offspring's without a copy.
        _swap(population.slots, first, child.parent)
    slot = open_place(state, (child.mean, child.variance), first, stop)
    if slot != child.slot:
        _copy_solution(population, slot, child.slot)
    carry_exposures(state.loadings, population.bits[slot], population.exposures[slot], child.flips)
    state.tally.latest_stamp += 1
    for element in child.flips:
        flip(population.bits[slot], element)
        population.stamps[slot, element // (64 * BLOCK_WORDS)] = state.tally.latest_stamp
    population.violations[slot] = violation
    population.sizes[slot] = child.size
    state.tally.latest_slot = slot


@inlined
def overwrite(state: State, slot: int, bits: Bits, exposures: Integers, size: int) -> None:
    """Fill a slot with a feasible solution that was made outside the population."""
    population = state.population
    state.tally.latest_stamp += 1
    for word in range(len(bits)):
        population.bits[slot, word] = bits[word]
    for block in range(population.stamps.shape[1]):
        population.stamps[slot, block] = state.tally.latest_stamp
    for factor in range(len(exposures)):
        population.exposures[slot, factor] = exposures[factor]
    population.violations[slot] = 0
    population.sizes[slot] = size
    state.tally.latest_slot = slot


@inlined
def open_place(state: State, point: Point, first: int, stop: int) -> int:
    """Replace the members `first … stop − 1` by one at this point, and return its slot."""
    population, tally = state.population, state.tally
    if first == stop:
        slot = population.slots[tally.members]
        _shift(population, first + 1, first, tally.members - first)
        population.slots[first] = slot
        tally.members += 1
    for position in range(stop - 1, first, -1):
        drop(state, position)
    population.means[first], population.variances[first] = point
    return population.slots[first]


@inlined
def drop(state: State, position: int) -> None:
    population, tally = state.population, state.tally
    slot = population.slots[position]
    tally.members -= 1
    _shift(population, position, position + 1, tally.members - position)
    population.slots[tally.members] = slot


@inlined
def announce(state: State, subrun: int, point: Point, violation: float, changed: bool) -> None:
    """Count an acceptance, and halt if the stop condition holds or the population is full."""
    tally, stop_hull, attempt = state.tally, state.stop_hull, state.attempts[subrun]
    attempt.accepted += 1
    state.population.births[tally.latest_slot] = attempt.evaluation
    if state.journal.header.is_open:
        note_size(state.journal, attempt.evaluation, tally.members)
        if violation == 0:
            bits = state.population.bits[tally.latest_slot]
            note_member(state.journal, subrun, attempt.evaluation, point, bits)
    tally.peak = max(tally.peak, tally.members)
    if tally.may_stop and (changed or tally.stops_at_ties):
        corners = len(stop_hull.means)
        tally.has_stopped |= corners == 0 or (
            violation == 0
            and (
                point[0] <= stop_hull.means[0]
                or is_corner(stop_hull.means, stop_hull.variances, corners, point)
            )
        )
    tally.halt = tally.has_stopped or tally.members == len(state.population.slots)


@inlined
def _shift(population: Population, target: int, source: int, count: int) -> None:
    move_items(population.means, target, source, count)
    move_items(population.variances, target, source, count)
    move_items(population.slots, target, source, count)


@inlined
def _swap(values: Integers, one: int, other: int) -> None:
    values[one], values[other] = values[other], values[one]


@inlined
def _copy_solution(population: Population, target: int, source: int) -> None:
    """Copy the blocks that differ. They are few, since a free slot last held a close relative."""
    words, stamps = population.bits.shape[1], population.stamps
    for factor in range(population.exposures.shape[1]):
        population.exposures[target, factor] = population.exposures[source, factor]
    for block in range(stamps.shape[1]):
        if stamps[target, block] != stamps[source, block]:
            stamps[target, block] = stamps[source, block]
            start = block * BLOCK_WORDS
            count = min(BLOCK_WORDS, words - start)
            move_items(population.bits, target * words + start, source * words + start, count)
