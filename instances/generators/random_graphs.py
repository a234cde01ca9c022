"""Connected random graphs."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..base.errors import located
from ..base.limits import check_size
from ..model.content import Content
from ..model.folding import folded, pair_keys
from ..model.labels import numbered
from .weights import GRAPH_STREAM, Draws

_LATER_FRIENDS = {
    1: (2, 3, 4, 5, 6, 7, 8, 9, 11, 12, 13, 14, 18, 20, 22, 32),
    2: (3, 4, 8, 14, 18, 20, 22, 31),
    3: (4, 8, 9, 10, 14, 28, 29, 33),
    4: (8, 13, 14),
    5: (7, 11),
    6: (7, 11, 17),
    7: (17,),
    9: (31, 33, 34),
    10: (34,),
    14: (34,),
    15: (33, 34),
    16: (33, 34),
    19: (33, 34),
    20: (34,),
    21: (33, 34),
    23: (33, 34),
    24: (26, 28, 30, 33, 34),
    25: (26, 28, 32),
    26: (32,),
    27: (30, 34),
    28: (34,),
    29: (32, 34),
    30: (33, 34),
    31: (33, 34),
    32: (33, 34),
    33: (34,),
}


def karate() -> Content:
    """34 members and their 78 friendships."""
    pairs = [(member, friend) for member, later in _LATER_FRIENDS.items() for friend in later]
    return folded("karate", "built-in", numbered(34), np.array(pairs) - 1)


_DEFAULT_EDGES_PER_NODE = 3


def random_graph(name: str, nodes: int, edges: int | None, seed: int) -> Content:
    """A random recursive tree on shuffled nodes, and uniformly drawn further edges."""
    possible = nodes * (nodes - 1) // 2
    if edges is None:
        edges = min(_DEFAULT_EDGES_PER_NODE * nodes, possible)
    check_size(name, None, nodes=nodes, edges=edges)
    if nodes < 1:
        raise located(name, None, "a graph needs at least one node")
    if not nodes - 1 <= edges <= possible:
        cause = f"a connected graph on {nodes:,} nodes has {nodes - 1:,} to {possible:,} edges"
        raise located(name, None, cause)
    draws = Draws(seed, GRAPH_STREAM)
    later = np.arange(1, nodes, dtype=np.int64)
    pairs = draws.permutation(nodes)[np.column_stack([draws.below(later), later])]
    if 2 * edges > possible:
        # Drawing until a new pair comes up would take long in a nearly complete graph.
        every_pair = np.column_stack(np.triu_indices(nodes, 1))
        pairs = _first_distinct(pairs, every_pair[draws.permutation(possible)], edges)
    while len(pairs) < edges:
        count = (edges - len(pairs)) * 5 // 4 + 16
        drawn = draws.between(0, nodes - 1, 2 * count).reshape(-1, 2)
        pairs = _first_distinct(pairs, drawn[drawn[:, 0] != drawn[:, 1]], edges)
    return replace(folded(name, "built-in", numbered(nodes), pairs), drawn_with=seed)


def _first_distinct(
    kept: NDArray[np.int64], candidates: NDArray[np.int64], count: int
) -> NDArray[np.int64]:
    pairs = np.concatenate([kept, candidates])
    _, firsts = np.unique(pair_keys(pairs), return_index=True)
    return pairs[np.sort(firsts)[:count]]
