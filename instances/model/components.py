"""Connected components in plain numpy, which spares every start the import of scipy."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def component_roots(nodes: int, edges: NDArray[Any]) -> NDArray[np.int32]:
    """For each node, the lowest node of its component."""
    roots = np.arange(nodes, dtype=np.int32)
    left, right = edges[:, 0], edges[:, 1]
    while len(left):
        np.minimum.at(roots, np.maximum(left, right), np.minimum(left, right))
        while not np.array_equal(higher := roots[roots], roots):
            roots = higher
        left, right = roots[left], roots[right]
        apart = left != right
        left, right = left[apart], right[apart]
    return roots


def component_sizes(nodes: int, edges: NDArray[Any]) -> NDArray[np.int64]:
    """The number of nodes in each component."""
    sizes = np.bincount(component_roots(nodes, edges))
    return sizes[sizes > 0]
