"""Cover as many nodes of a graph as you can, within a budget that must hold with confidence alpha.

A chosen node covers itself and its neighbours. The second objective is the budget that a choice
needs, so the front shows what each budget up to the limit buys.

fractile watch "examples/max_coverage.py:instance(graph=karate, budget=200, alpha=0.99)"
"""

from statistics import NormalDist

import numpy as np

from fractile.engine import compiled
from fractile.instances import from_function, load


def instance(*, graph="karate", budget=200.0, alpha=0.95):
    nodes = load(graph, problem="dominating-set")
    edges, means, variances = nodes.edges, nodes.means, nodes.variances
    factor = NormalDist().inv_cdf(alpha)

    def needed(x):
        return means[x].sum() + factor * np.sqrt(variances[x].sum())

    @compiled
    def objectives(x):
        covered = x.copy()
        for u, v in edges:
            covered[u] |= x[v]
            covered[v] |= x[u]
        return float(covered.sum()), needed(x)

    return from_function(
        objectives,
        nodes.size,
        maximise=(True, False),
        names=("covered", "budget"),
        constraint=lambda x: max(0.0, needed(x) - budget),
        labels=nodes.labels,
    )
