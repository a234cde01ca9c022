"""Instances from data that a Python program already holds."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import starmap
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..base.errors import located, quoted
from ..base.limits import MAX_NODES
from ..base.reporter import Reporter
from ..model.content import Content, Costs
from ..model.graphs import checked_edges, simple_edges
from ..model.instance import Constraint, Instance
from ..model.kinds import CUSTOM
from ..model.labels import numbered
from ..model.load_options import LoadOptions
from ..model.naming import with_forced
from ..reading.files.in_memory import as_array, as_source, is_frame, is_series, with_column_labels
from ..reading.graphs.attributes import networkx_content
from .arguments import Alignment, column_data, matrix_data
from .building import build
from .covariances import with_matrix
from .matrix_sources import Elements

CARDINALITY, DOMINATING_SET, SPANNING_TREE = "cardinality", "dominating-set", "spanning-tree"
"""The problems that the keywords `k` and `edges` stand for."""
_OPTIONS_OF_ARRAYS = {"require", "maximise", "from_", "to", "directed", "include", "exclude"}


def from_arrays(
    means: ArrayLike,
    variances: ArrayLike | None = None,
    *,
    k: int | None = None,
    edges: ArrayLike | None = None,
    problem: str | None = None,
    labels: Iterable[object] | None = None,
    constraint: Constraint | None = None,
    name: str = "arrays",
    covers: Any = None,
    rules: Any = None,
    columns: Mapping[str, ArrayLike] | None = None,
    correlation: Any = None,
    covariance: Any = None,
    **options: Any,
) -> Instance:
    """An instance whose element `i` costs N(means[i], variances[i]). Give one of:

    - `k`, to choose at least k items;
    - `edges`, pairs of node indices from 0: a dominating set if there is one cost for each node,
      a spanning tree if there is one for each edge, and `problem` says which where both fit.
      With `from_` and `to`, and perhaps `directed`, it is a route;
    - `covers`, a dense or sparse matrix that is not zero where an item (a column) covers a row;
    - `require`, rules such as `"load <= 995"` on the arrays in `columns`; or `rules`, which is
      `(matrix, lower, upper)` or a scipy `LinearConstraint`. `k` and `covers` may join them;
    - `constraint`, from a solution (one bool for each item) to its violation, 0 if feasible.

    `labels` names the items or the nodes, which are otherwise called by their indices.
    `maximise`, `include` and `exclude` are as for `load`.

    A `correlation` or a `covariance` matrix makes the costs correlated; with the latter,
    `variances` may be left out. pandas objects are matched by their labels, and an index of names
    gives the items theirs. A rule with `at` takes its deviations from a column such as `load_sd`.

    >>> from_arrays([4, 5, 6], [9, 4, 1], k=2).problem
    'cardinality'
    >>> from_arrays([4, 5], [9, 4], columns={"load": [2, 3]}, require="load <= 4").problem
    'linear'
    """
    asked = LoadOptions.of(**options)
    if unknown := asked.given().keys() - _OPTIONS_OF_ARRAYS:
        raise TypeError(f"from_arrays() has no keyword {min(unknown)!r}")
    is_route = asked.from_ is not None or asked.to is not None
    has_rows = covers is not None or rules is not None or bool(asked.require)
    if sum([k is not None or has_rows, edges is not None, constraint is not None]) != 1:
        raise located(name, "give exactly one of k, edges, covers, require, rules and constraint")
    labels = labels if labels is None or is_series(labels) else list(labels)
    names = None if labels is None else tuple(map(str, labels))
    if names and len(set(names)) < len(names):
        ((repeated, _),) = Counter(names).most_common(1)
        raise located(name, f"the label {quoted(repeated)} is repeated")
    columns = {str(title): values for title, values in ({} if columns is None else columns).items()}
    named_columns = {f"the column {quoted(title)}": values for title, values in columns.items()}
    series = {"means": means, "variances": variances, **named_columns}
    correlation, covariance = map(with_column_labels, (correlation, covariance))
    matrix = covariance if correlation is None else correlation
    is_of_edges = edges is not None and problem != DOMINATING_SET and _has_rows_of(edges, means)
    alignment = Alignment(name, series, names if is_of_edges else labels, matrix)
    names = alignment.labels
    frame: Any = edges
    if is_frame(frame):
        edges = alignment.rows(frame.index, as_array(frame)) if is_of_edges else as_array(frame)
    means, variances = alignment.values("means", means), alignment.values("variances", variances)
    columns = dict(zip(columns, starmap(alignment.values, named_columns.items()), strict=True))
    count = np.asarray(means, dtype=None if isinstance(means, np.ndarray) else object).size
    if names is None and edges is None and (names := alignment.names()):
        asked = _with_positions_as_labels(asked, names)
    nodes, pairs = count, np.empty((0, 2), np.int32)
    costs = _costs(name, count, means, variances, correlation, covariance, alignment, asked)
    if edges is not None:
        pairs = checked_edges(name, edges, MAX_NODES if names is None else len(names))
        nodes = int(pairs.max(initial=-1)) + 1 if names is None else len(names)
    if has_rows or is_route or asked.directed is not None:
        data = matrix_data(name, count, alignment.values("covers", covers), alignment.rules(rules))
        content = Content(
            name=name,
            format="arrays",
            labels=numbered(nodes, first=0) if names is None else names,
            edges=None if edges is None else pairs,
            node_costs=Costs(**costs) if edges is None else None,
            edge_costs=None if edges is None else Costs(**costs),
            data=data | column_data(name, count, columns, asked.require),
        )
        problem = problem or ("linear" if covers is not None and k else None)
        return build(content, replace(asked, problem=problem, k=k))
    if edges is None:
        implied = CUSTOM if k is None else CARDINALITY
        if problem not in (None, implied):
            raise located(name, f"these arguments give a {implied} problem, not {problem}")
        problem = implied
    else:
        problem = problem or _graph_problem(name, count, nodes, len(pairs))
        if problem == DOMINATING_SET:
            nodes, pairs = count, simple_edges(pairs)
        elif problem != SPANNING_TREE:
            raise located(name, f"edges give {DOMINATING_SET} or {SPANNING_TREE}")
        elif len(loops := np.flatnonzero(pairs[:, 0] == pairs[:, 1])):
            raise located(name, f"edge {loops[0]} is a self-loop, which no tree can use")
    instance = Instance(
        name=name,
        problem=problem,
        labels=numbered(nodes, first=0) if names is None else names,
        edges=pairs,
        k=k,
        constraint=constraint,
        maximise=asked.maximise,
        **costs,
    )
    return with_forced(instance, asked.include, asked.exclude)


def from_networkx(
    graph: Any,
    *,
    problem: str | None = None,
    k: int | None = None,
    weights: str | os.PathLike[str] | None = None,
    instance_seed: int = 1,
    largest_component: bool = False,
    name: str | None = None,
    **more: Any,
) -> Instance:
    """An instance from any networkx graph, read as `load` reads a file.

    The attributes `mean` and `variance` (or `std`) of the nodes or the edges are their costs.
    Nodes are labelled `str(node)` and sorted by label, so use `Instance.labels` to map back.
    Further keywords, such as `from_` and `to` for a route, are those of `load`.

    >>> import networkx
    >>> from_networkx(networkx.petersen_graph(), weights="degree").size
    10
    """
    options = LoadOptions.of(
        problem=problem,
        k=k,
        weights=None if weights is None else os.fspath(weights),
        instance_seed=instance_seed,
        largest_component=largest_component,
        **more,
    )
    return build(networkx_content(graph, name or str(graph.name or "graph")), options)


def _has_rows_of(edges: Any, means: Any) -> bool:
    return is_series(means) and hasattr(edges, "__len__") and len(edges) == len(means)


def _with_positions_as_labels(options: LoadOptions, names: Sequence[str]) -> LoadOptions:
    """Items that have their names from an index may be forced in or out by position too."""
    by_position = dict(zip(map(str, range(len(names))), names, strict=True))
    known = by_position | dict(zip(names, names, strict=True))
    include, exclude = (
        tuple(known.get(label, label) for label in each)
        for each in (options.include, options.exclude)
    )
    return replace(options, include=include, exclude=exclude)


def _costs(
    name: str,
    count: int,
    means: Any,
    variances: Any,
    correlation: Any,
    covariance: Any,
    alignment: Alignment,
    asked: LoadOptions,
) -> dict[str, Any]:
    """The fields that `Costs` and `Instance` share."""
    if variances is None and covariance is None:
        raise located(name, "give variances (zeros for certain costs), or a covariance")
    if correlation is None and covariance is None:
        return {"means": means, "variances": variances}
    keys = alignment.matrix_labels(count)
    if variances is not None:  # An instance checks them.
        checked: dict[str, Any] = {"means": np.zeros(len(keys)), "variances": variances}
        variances = Instance(name=name, problem=CARDINALITY, labels=keys, k=1, **checked).variances
    options = LoadOptions(
        require=asked.require,
        correlation=as_source(correlation, "correlation"),
        covariance=as_source(covariance, "covariance"),
    )
    costs = with_matrix(Costs(means, variances), Elements(name, keys), options, Reporter())
    return {key: getattr(costs, key) for key in ("means", "variances", "cost_model", "cost_data")}


def _graph_problem(name: str, costs: int, nodes: int, edges: int) -> str:
    if (costs == nodes) == (costs == edges):
        raise located(
            name,
            f"{costs:,} costs for {nodes:,} nodes and {edges:,} edges do not tell the problem; "
            f"give problem='{DOMINATING_SET}' or problem='{SPANNING_TREE}'",
        )
    return DOMINATING_SET if costs == nodes else SPANNING_TREE
