"""The second stage of loading: from what was read to an instance. Cheap, so batches repeat it."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..base.errors import located
from ..base.reporter import Reporter
from ..generators import weights as settings
from ..generators.built_in import built_in
from ..model.content import Content, Costs
from ..model.graphs.folding import largest_component, simple_edges
from ..model.instance import CARDINALITY, DOMINATING_SET, SPANNING_TREE, Instance
from ..model.load_options import LoadOptions
from .weight_tables import costs_by_label, read_weights


@dataclass(frozen=True)
class Draft:
    """Elements and their costs, which may still lack a k or a connected graph."""

    content: Content
    problem: str
    costs: Costs
    weights: str
    k: int | None

    def instance(self) -> Instance:
        """The checked instance."""
        content = self.content
        edges = None if self.problem == CARDINALITY else content.edges
        return Instance(
            name=content.name,
            problem=self.problem,
            means=self.costs.means,
            variances=self.costs.variances,
            labels=content.labels,
            edges=np.empty((0, 2), np.int32) if edges is None else edges,
            k=self.k,
            weights=self.weights,
            betas=content.betas,
        )


def build(content: Content, options: LoadOptions, reporter: Reporter | None = None) -> Instance:
    """The instance for the options' problem, k, weights, instance seed and largest component."""
    return draft(content, options, reporter or Reporter()).instance()


def draft(whole: Content, options: LoadOptions, reporter: Reporter) -> Draft:
    """Choose the problem and give every element its cost."""
    if whole.drawn_with not in (None, options.instance_seed):
        whole = built_in(whole.name, options.instance_seed) or whole
    content = largest_component(whole) if options.largest_component else whole
    weights, table = options.weights, None
    if weights is not None and weights not in settings.SETTINGS:
        table = read_weights(weights, options, reporter)
    problem = options.problem or _natural_problem(content, table.has_edges if table else None)
    _check_fit(content, problem, options)
    on_edges = problem == SPANNING_TREE
    given = content.edge_costs if on_edges else content.node_costs
    if not on_edges and content.edge_costs and content.edges is not None:
        edges = simple_edges(content.edges)
        repeats = content.repeats + len(content.edges) - len(edges)
        content = replace(content, edges=edges, repeats=repeats)
    k = options.k or content.k
    if table is not None:
        costs = costs_by_label(table, content, whole, on_edges=on_edges)
        return Draft(content, problem, costs, Path(table.name).name, k)
    if weights is None and given:
        return Draft(content, problem, given, "given", k)
    if weights is None and (content.edge_costs or content.node_costs):
        has, needs = ("nodes", "edges") if on_edges else ("edges", "nodes")
        cause = f"its costs are on the {has}, and {problem} needs them on the {needs}"
        raise located(content.name, None, f"{cause}; give some with --weights")
    weights = weights or "uniform"
    return Draft(content, problem, _drawn(content, on_edges, weights, options), weights, k)


def _natural_problem(content: Content, weights_on_edges: bool | None) -> str:
    if content.edges is None:
        return CARDINALITY
    if weights_on_edges is not None:
        return SPANNING_TREE if weights_on_edges else DOMINATING_SET
    if content.edge_costs and content.node_costs:
        cause = "both nodes and edges have costs; say which count with --problem"
        raise located(content.name, None, cause)
    return SPANNING_TREE if content.edge_costs else DOMINATING_SET


def _check_fit(content: Content, problem: str, options: LoadOptions) -> None:
    if problem != CARDINALITY and content.edges is None:
        cause = f"{problem} needs a graph, and these are items without edges"
        raise located(content.name, None, f"{cause}; a table of node costs goes after --weights")
    if problem != CARDINALITY and options.k is not None:
        cause = f"--k does not apply to {problem}; add --problem cardinality to choose k nodes"
        raise located(content.name, None, cause)


def _drawn(content: Content, on_edges: bool, setting: str, options: LoadOptions) -> Costs:
    n = len(content.edges) if on_edges and content.edges is not None else len(content.labels)
    if setting == "uniform":
        return settings.uniform(n, options.instance_seed)
    if setting == "negative":
        return settings.negative(n, options.instance_seed)
    if on_edges or content.edges is None:
        cause = "degree weights are for the nodes of a graph; use uniform or negative"
        raise located(content.name, None, cause)
    return settings.degree(n, content.edges, options.instance_seed)
