"""Instances from data that a Python program already holds."""

import os
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..base.errors import located, quoted
from ..base.limits import MAX_NODES
from ..model.graphs.folding import simple_edges
from ..model.graphs.labels import numbered
from ..model.instance import Constraint, Instance, checked_edges
from ..model.load_options import LoadOptions
from ..model.problems import CUSTOM
from ..reading.formats.attributed import networkx_content
from .building import build

CARDINALITY, DOMINATING_SET, SPANNING_TREE = "cardinality", "dominating-set", "spanning-tree"
"""The problems that the keywords `k` and `edges` stand for."""


def from_arrays(
    means: ArrayLike,
    variances: ArrayLike,
    *,
    k: int | None = None,
    edges: ArrayLike | None = None,
    problem: str | None = None,
    labels: Iterable[object] | None = None,
    constraint: Constraint | None = None,
    name: str = "arrays",
) -> Instance:
    """An instance whose element `i` costs N(means[i], variances[i]). Give one of:

    - `k`, to choose at least k items;
    - `edges`, pairs of node indices from 0: a dominating set if there is one cost for each node,
      a spanning tree if there is one for each edge, and `problem` says which where both fit;
    - `constraint`, from a solution (one bool for each item) to its violation, 0 if feasible.

    `labels` names the items or the nodes, which are otherwise called by their indices.

    >>> from_arrays([4, 5, 6], [9, 4, 1], k=2).problem
    'cardinality'
    """
    if sum(given is not None for given in (k, edges, constraint)) != 1:
        raise located(name, None, "give exactly one of k, edges and constraint")
    count = np.asarray(means, dtype=None if isinstance(means, np.ndarray) else object).size
    names = None if labels is None else tuple(map(str, labels))
    if names and len(set(names)) < len(names):
        ((repeated, _),) = Counter(names).most_common(1)
        raise located(name, None, f"the label {quoted(repeated)} is repeated")
    nodes, pairs = count, np.empty((0, 2), np.int32)
    if edges is None:
        implied = CUSTOM if k is None else CARDINALITY
        if problem not in (None, implied):
            raise located(name, None, f"these arguments give a {implied} problem, not {problem}")
        problem = implied
    else:
        pairs = checked_edges(name, edges, MAX_NODES if names is None else len(names))
        nodes = int(pairs.max(initial=-1)) + 1 if names is None else len(names)
        problem = problem or _graph_problem(name, count, nodes, len(pairs))
        if problem == DOMINATING_SET:
            nodes, pairs = count, simple_edges(pairs)
        elif problem != SPANNING_TREE:
            raise located(name, None, f"edges give {DOMINATING_SET} or {SPANNING_TREE}")
        elif len(loops := np.flatnonzero(pairs[:, 0] == pairs[:, 1])):
            raise located(name, None, f"edge {loops[0]} is a self-loop, which no tree can use")
    columns: dict[str, Any] = {"means": means, "variances": variances}
    return Instance(
        name=name,
        problem=problem,
        labels=numbered(nodes, first=0) if names is None else names,
        edges=pairs,
        k=k,
        constraint=constraint,
        **columns,
    )


def _graph_problem(name: str, costs: int, nodes: int, edges: int) -> str:
    if (costs == nodes) == (costs == edges):
        raise located(
            name,
            None,
            f"{costs:,} costs for {nodes:,} nodes and {edges:,} edges do not tell the problem; "
            f"give problem='{DOMINATING_SET}' or problem='{SPANNING_TREE}'",
        )
    return DOMINATING_SET if costs == nodes else SPANNING_TREE


def from_networkx(
    graph: Any,
    *,
    problem: str | None = None,
    k: int | None = None,
    weights: str | os.PathLike[str] | None = None,
    instance_seed: int = 1,
    largest_component: bool = False,
    name: str | None = None,
) -> Instance:
    """An instance from any networkx graph, read as `load` reads a file.

    The attributes `mean` and `variance` (or `std`) of the nodes or the edges are their costs.
    Nodes are labelled `str(node)` and sorted by label, so use `Instance.labels` to map back.

    >>> import networkx
    >>> from_networkx(networkx.petersen_graph(), weights="degree").size
    10
    """
    options = LoadOptions(
        problem=problem,
        k=k,
        weights=None if weights is None else os.fspath(weights),
        instance_seed=instance_seed,
        largest_component=largest_component,
    )
    return build(networkx_content(graph, name or str(graph.name or "graph"), "networkx"), options)
