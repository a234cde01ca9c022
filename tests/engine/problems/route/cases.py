"""Small road maps full of ties, zeros, loops and parallel legs, and all their simple paths."""

import random

import numpy as np

from fractile.instances import InputError, Instance
from tests.engine.cases import STYLES, weights

ROUTE_STYLES = [*STYLES, "zero", "prohibitive"]


def route_instance(edges, means, variances, *, directed=False, end=None, **forced):
    nodes = int(np.max(edges)) + 1
    return Instance(
        name="map",
        problem="route",
        means=means,
        variances=variances,
        labels=tuple(map(str, range(nodes))),
        edges=np.array(edges),
        data={"ends": np.array([0, end or nodes - 1]), "directed": np.array(directed)},
        **forced,
    )


def random_map(seed, style="spread", *, included=0, excluded=0, nodes=7, legs=15):
    """Half of the time the included legs come from one route; else there may be none with all."""
    rng = random.Random(f"{seed} {style}")
    while True:
        directed = rng.random() < 0.5
        edges = [(rng.randrange(nodes), rng.randrange(nodes)) for _ in range(legs + 5 * directed)]
        edges[0] = rng.randrange(nodes), nodes - 1
        costs = _costs(style, len(edges), rng)
        options = {"directed": directed, "excluded": rng.sample(range(len(edges)), excluded)}
        try:
            free = route_instance(edges, *costs, **options)
        except InputError:
            continue
        pool = rng.choice(routes_of(free)) if rng.random() < 0.5 else np.flatnonzero(free.allowed)
        wanted = rng.sample(sorted(pool), min(included, len(pool)))
        return route_instance(edges, *costs, included=wanted, **options)


def _costs(style, count, rng):
    if style == "zero":
        return [0] * count, [0] * count
    if style == "prohibitive":
        means, variances = weights("decimals", count, rng)
        return [1e30 if rng.random() < 0.2 else mean for mean in means], variances
    return weights(style, count, rng)


def routes_of(instance):
    """Every simple path that honours the forced legs, as a set of edges."""
    start, end = instance.data["ends"].tolist()
    arcs = [(edge, *pair) for edge, pair in enumerate(instance.edges.tolist())]
    if not instance.data["directed"]:
        arcs += [(edge, head, tail) for edge, tail, head in arcs]

    def onward(nodes, edges):
        if nodes[-1] == end:
            yield frozenset(edges)
            return
        for edge, tail, head in arcs:
            if tail == nodes[-1] and head not in nodes and edge not in instance.excluded:
                yield from onward([*nodes, head], [*edges, edge])

    return [route for route in onward([start], []) if route >= set(instance.included)]


def sums_of(instance, elements):
    return tuple(
        sum(column[sorted(elements)].tolist()) for column in (instance.means, instance.variances)
    )
