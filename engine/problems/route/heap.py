"""A binary heap of nodes by distance, for kernels. The caller keeps its size."""

import numpy as np

from ...search.compiler.kernels import inlined
from ...search.core.arrays import Records, records


def new(capacity: int) -> Records:
    return records(capacity, distance=np.float64, node=np.int64)


@inlined
def push(heap: Records, size: int, distance: float, node: int) -> None:
    """Add an entry to a heap that has `size` so far."""
    place = size
    while place > 0 and heap[(place - 1) // 2].distance > distance:
        _move(heap, place, (place - 1) // 2)
        place = (place - 1) // 2
    heap[place].distance, heap[place].node = distance, node


@inlined
def pop(heap: Records, size: int) -> None:
    """Remove the first entry, which leaves `size`."""
    place = 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += int(child + 1 < size and heap[child + 1].distance < heap[child].distance)
        if heap[size].distance <= heap[child].distance:
            break
        _move(heap, place, child)
        place = child
    _move(heap, place, size)


@inlined
def _move(heap: Records, target: int, source: int) -> None:
    heap[target].distance, heap[target].node = heap[source].distance, heap[source].node
