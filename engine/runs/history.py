"""A bounded set of checkpoints, spread evenly over a run's past."""

import bisect

import numpy as np

from ..search.checkpoint import Checkpoint

MOST_CHECKPOINTS = 4096
MOST_BYTES = 192 * 2**20
_FEWEST_CHECKPOINTS = 4
_USUAL_CHECKPOINTS = 512
# A slow search gets more: enough to be 50 ms apart in a run of 100M evaluations.
_CHECKPOINTS_PER_PACE = 100_000_000 / 0.05


class History:
    def __init__(self, origin: Checkpoint) -> None:
        self._checkpoints = [origin]
        self._places = [origin.evaluations]
        self._bytes = origin.nbytes

    def __len__(self) -> int:
        return len(self._checkpoints)

    @property
    def nbytes(self) -> int:
        return self._bytes

    @property
    def _capacity(self) -> int:
        latest = self._checkpoints[-1]
        wanted = _CHECKPOINTS_PER_PACE * latest.seconds / max(latest.evaluations, 1)
        return min(MOST_CHECKPOINTS, max(_USUAL_CHECKPOINTS, int(wanted)))

    def spacing(self, length: int) -> int:
        """How far apart checkpoints can be kept in a run of this many evaluations."""
        room = min(self._capacity, MOST_BYTES * len(self) // self._bytes)
        return length // max(room, _FEWEST_CHECKPOINTS)

    def latest_at(self, evaluation: int) -> Checkpoint:
        return self._checkpoints[bisect.bisect_right(self._places, evaluation) - 1]

    def add(self, checkpoint: Checkpoint) -> None:
        """Keep this one; when full, let go of the one whose loss leaves the shortest gap."""
        index = bisect.bisect_right(self._places, checkpoint.evaluations)
        if self._places[index - 1] == checkpoint.evaluations:
            return
        self._checkpoints.insert(index, checkpoint)
        self._places.insert(index, checkpoint.evaluations)
        self._bytes += checkpoint.nbytes
        while len(self) > _FEWEST_CHECKPOINTS and (
            len(self) > self._capacity or self._bytes > MOST_BYTES
        ):
            places = np.array(self._places)
            index = 1 + int((places[2:] - places[:-2]).argmin())
            self._bytes -= self._checkpoints.pop(index).nbytes
            del self._places[index]
