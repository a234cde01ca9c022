"""A bounded set of checkpoints, spread evenly over a run's past."""

import bisect

import numpy as np

from .checkpoint import Checkpoint

MOST_CHECKPOINTS = 512
MOST_BYTES = 192 * 2**20
_FEWEST_CHECKPOINTS = 4


class Milestones:
    def __init__(self, origin: Checkpoint) -> None:
        self._checkpoints = [origin]
        self._places = [origin.evaluations]
        self._bytes = origin.nbytes

    def __len__(self) -> int:
        return len(self._checkpoints)

    @property
    def nbytes(self) -> int:
        return self._bytes

    def spacing(self, length: int) -> int:
        """How far apart checkpoints can be kept in a run of this many evaluations."""
        room = min(MOST_CHECKPOINTS, MOST_BYTES * len(self) // self._bytes)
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
            len(self) > MOST_CHECKPOINTS or self._bytes > MOST_BYTES
        ):
            places = np.array(self._places)
            index = 1 + int((places[2:] - places[:-2]).argmin())
            self._bytes -= self._checkpoints.pop(index).nbytes
            del self._places[index]
