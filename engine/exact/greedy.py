"""Linear optima by selection and by Kruskal's algorithm, exact in every comparison."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ...instances import Instance
from ..weights import Weights, weights_of
from .geometry import Direction
from .knowledge import Chosen

_FLOAT_DOUBT = 1e-14


def exact_order(weights: Weights, direction: Direction) -> NDArray[np.int64]:
    """The elements by rising cost. Floats sort them, and integers settle the close calls."""
    costs = direction.costs(weights)
    order = np.argsort(costs)
    costs, means, variances = costs[order], weights.means.counts, weights.variances.counts
    close = np.flatnonzero(np.diff(costs) <= _FLOAT_DOUBT * costs[1:])
    run_of = np.cumsum(np.diff(close, prepend=-2) > 1)
    one, other = order[close], order[close + 1]
    differs = (means[one] != means[other]) & bool(direction.per_mean)
    differs |= (variances[one] != variances[other]) & bool(direction.per_variance)
    doubtful = close[np.isin(run_of, run_of[differs])]
    places = np.union1d(doubtful, doubtful + 1)
    elements = order[places]
    values = list(
        map(
            direction.value,
            zip(means[elements].tolist(), variances[elements].tolist(), strict=True),
        )
    )
    order[places] = elements[sorted(range(len(values)), key=values.__getitem__)]
    return order


def selection(instance: Instance) -> Callable[[Direction], Chosen]:
    def choose(direction: Direction) -> Chosen:
        chosen = np.zeros(instance.size, np.bool_)
        chosen[exact_order(weights_of(instance), direction)[: instance.k]] = True
        return chosen

    return choose


def kruskal(instance: Instance) -> Callable[[Direction], Chosen]:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import minimum_spanning_tree

    nodes = len(instance.labels)
    ends = np.sort(instance.edges.astype(np.int64), axis=1)
    pairs = ends[:, 0] * nodes + ends[:, 1]
    by_pair = np.argsort(pairs)
    firsts = np.flatnonzero(np.diff(pairs[by_pair], prepend=-1))
    tails, heads = ends[by_pair[firsts]].T
    layout = heads.astype(np.int32), np.searchsorted(tails, np.arange(nodes + 1)).astype(np.int32)

    def choose(direction: Direction) -> Chosen:
        # scipy sees ranks from 1, which floats hold exactly; of parallel edges, only the first.
        order = exact_order(weights_of(instance), direction)
        ranks = np.empty(instance.size)
        ranks[order] = np.arange(1, instance.size + 1)
        graph = csr_array((np.minimum.reduceat(ranks[by_pair], firsts), *layout), (nodes, nodes))
        chosen = np.zeros(instance.size, np.bool_)
        chosen[order[minimum_spanning_tree(graph).data.astype(np.int64) - 1]] = True
        return chosen

    return choose
