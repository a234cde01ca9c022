"""Runs a lane for each direction, on all cores, until they gain no more."""

import time
from collections import deque
from collections.abc import Iterator, Sequence

from ....model.clock import Clock
from ..program import Program
from .lane import Lane

# A lane ends when this many rounds in a row have closed less than this part of its gap.
_PATIENCE, _LEAST_GAIN = 2, 0.02
_CLOSED = 1e-9
# A lane takes about 300 bytes for each entry of the cover.
_MOST_ENTRIES = 3_000_000


def tighten(programs: Sequence[Program], clock: Clock, until: float) -> None:
    """The caller holds all cores. No round but a lane's first begins after the time `until`."""
    room = max(2, _MOST_ENTRIES // len(programs[0].cover.rows))
    threads = min(clock.cores.count, room)
    waiting: deque[Iterator[None]] = deque()
    for index in range(max(len(programs), threads)):
        copy, place = divmod(index, len(programs))
        waiting.append(_rounds(programs[place], clock, index, 2 * copy, until))

    def work(_: int) -> None:
        while True:
            try:
                lane = waiting.popleft()
            except IndexError:
                return
            for _round in lane:
                waiting.append(lane)
                break

    clock.in_parallel(work, range(threads))


def _rounds(
    program: Program, clock: Clock, seed: int, head_start: int, until: float
) -> Iterator[None]:
    closed = _CLOSED * float(program.costs @ program.best_known())
    idle, before = 0, float("inf")
    for gap in Lane(program, clock, seed, head_start).rounds():
        idle, before = idle + 1 if gap > before * (1 - _LEAST_GAIN) else 0, gap
        if gap <= closed or idle == _PATIENCE:
            return
        yield
        if time.monotonic() >= until:
            return
