"""What a `yield` does in compiled code: notice changes, and call Python if it wants to know."""

from typing import Any

from ...search.compiler.intrinsics import call_bound, words_at
from ...search.core.hull import is_corner
from ..recording import IDLE, MOST_IDLE_YIELDS
from ..task import MOST_REMEMBERED
from .machine import GROW, MAKE_JOURNAL_ROOM, REPORT, entry_at, inline, integers_at, jit, this_run
from .members import address_of, ask, member_at, release, retain, write_genome


@inline
def has_changed(population: Any) -> bool:
    """Whether this list or tuple differs from the last. If so, it is copied to `incoming`."""
    run, count = this_run(), len(population)
    differences = count ^ run.members
    if differences == 0:
        shown = integers_at(run.shown)
        for place, member in enumerate(population):
            differences |= address_of(member) ^ shown[place]
    if count == 0:
        raise TypeError("a population is a list of members; the algorithm yielded an empty one")
    if differences != 0:
        if count > run.room:
            run.wanted_room = count
            ask(GROW)
        incoming = integers_at(run.incoming)
        for place, member in enumerate(population):
            incoming[place] = address_of(member)
    return differences != 0


def noted_yield(count: int, is_change: bool) -> bool:
    """Note a yield of so many members. Returns whether the algorithm is to end."""
    run = this_run()
    gap, is_wanted = run.evaluations - run.yielded_at, run.evaluations >= run.report_from
    run.longest_gap = max(run.longest_gap, gap)
    run.idle_yields = run.idle_yields + 1 if gap == 0 else 0
    if run.idle_yields > MOST_IDLE_YIELDS:
        raise ValueError(IDLE)
    digest = run.digest
    if is_change:
        digest, is_news = _take_in(count)
        if run.journal and count != run.members:
            _tell_journal(count)
        is_wanted |= run.is_armed and (is_news or run.corner_count == 0)
    if is_wanted and run.reported_yields < run.yields:
        # Up to this evaluation, the population was that of the yield before.
        ask(REPORT)
    if is_change:
        _let_go(run.shown, run.members, run.changes + 1)
        run.shown, run.incoming, run.changes = run.incoming, run.shown, run.changes + 1
        run.members, run.peak, run.digest = count, max(run.peak, count), digest
    run.yields, run.yielded_at = run.yields + 1, run.evaluations
    run.yield_signature = run.signature ^ (digest & (2**61 - 1))
    run.yield_window[0], run.yield_window[1] = run.window[0], run.window[1]
    run.yield_names = run.names
    for place in range(run.names):
        run.yield_values[place] = run.values[place]
    if is_wanted:
        ask(REPORT)
    if run.kept:
        _forget_evaluated()
    return run.is_ending


@jit
def _take_in(count: int) -> tuple[int, bool]:
    """Hold the members that are new. Returns the sum of all keys, and whether to stop for one."""
    run, digest, is_news = this_run(), 0, False
    for place in range(count):
        address = integers_at(run.incoming)[place]
        member = member_at(address)
        digest += member.key
        is_new = member.seen_in == 0
        member.seen_in = run.changes + 1
        if is_new:
            retain(address)
            is_news |= member.total_violation == 0 and _note_feasible(member)
    return digest, is_news


@jit
def _note_feasible(member: Any) -> bool:
    """Tell the journal. Returns whether the member lies outside the hull that stops the search."""
    run, point = this_run(), (member.unit_mean, member.unit_variance)
    if run.journal:
        if member.is_pending:
            write_genome(member)
        entry = entry_at(run.entry)
        entry.genome, entry.mean, entry.variance = member.genome, point[0], point[1]
        _tell_journal(0)
    count = run.corner_count
    if count == 0:
        return False
    means, variances = words_at(run.corners, count), words_at(run.corners + 8 * count, count)
    return point[0] <= means[0] or is_corner(means, variances, count, point)


@jit
def _tell_journal(members: int) -> None:
    run = this_run()
    entry = entry_at(run.entry)
    entry.evaluation, entry.members = run.evaluations, members
    call_bound(run.journal)
    if entry.is_full:
        ask(MAKE_JOURNAL_ROOM)


@jit
def _let_go(addresses: int, count: int, change: int) -> None:
    """Release, each once, those of these members that were not seen in this change."""
    listed = integers_at(addresses)
    for place in range(count):
        member = member_at(listed[place])
        if member.seen_in in (0, change):
            listed[place] = 0
        else:
            member.seen_in = 0
    for place in range(count):
        if listed[place]:
            release(listed[place])


@jit
def _forget_evaluated() -> None:
    run = this_run()
    for place in range(min(run.kept, MOST_REMEMBERED)):
        release(integers_at(run.latest)[place])
    run.kept = 0


def find_births(addresses: Any, births: Any) -> None:
    """Give Python the evaluation that made each of these members, which identifies it."""
    for place in range(len(addresses)):
        births[place] = member_at(addresses[place]).born


def describe(addresses: Any, rows: Any, genomes: Any) -> None:
    """Give Python all that it needs to make its own copies of these members."""
    for place in range(len(addresses)):
        member, row = member_at(addresses[place]), rows[place]
        if member.is_pending:
            write_genome(member)
        row.mean, row.variance, row.size = member.unit_mean, member.unit_variance, member.elements
        row.key, row.parent_key = member.key, member.parent_key
        row.violation = member.total_violation
        for word in range(len(member.base)):
            genomes[place, word] = member.base[word]


def release_all() -> None:
    """Release all members that the state holds. Python calls this once the algorithm has ended."""
    run = this_run()
    _let_go(run.shown, run.members, -1)
    _forget_evaluated()
    if run.last_evaluated:
        release(run.last_evaluated)
    run.members = run.last_evaluated = 0
