"""Covers to test on, and their optima by brute force."""

import itertools
import math
from dataclasses import replace

import numpy as np
from hypothesis import strategies as st
from scipy.stats import norm

from fractile.instances import Instance, from_arrays
from fractile.instances.model.problems.set_cover import cover_data

BETAS = [0.5, 0.2, 0.01, 1e-9]
SMALL_COSTS = st.integers(0, 3) | st.integers(0, 100)
K_OF = {
    "normal": norm.isf,
    "cantelli": lambda beta: math.sqrt((1 - beta) / beta),
    "cvar": lambda beta: norm.pdf(norm.isf(beta)) / beta,
}


def set_cover(rows, means, variances):
    entries = np.array([(index, item) for index, row in enumerate(rows) for item in row])
    return Instance(
        name="cover",
        problem="set-cover",
        means=means,
        variances=variances,
        labels=[f"item{item}" for item in range(len(means))],
        data=cover_data([f"row{index}" for index in range(len(rows))], *entries.T),
    )


@st.composite
def small_covers(draw, costs=SMALL_COSTS):
    """A set cover or a dominating set with some forced elements, and its rows as sets."""
    size = draw(st.integers(2, 9))
    items = st.integers(0, size - 1)
    means, variances = (draw(st.lists(costs, min_size=size, max_size=size)) for _ in range(2))
    if draw(st.booleans()):
        rows = draw(st.lists(st.sets(items, min_size=1, max_size=4), min_size=1, max_size=12))
        instance = set_cover(rows, means, variances)
    else:
        pairs = st.sampled_from(list(itertools.combinations(range(size), 2)))
        edges = sorted(draw(st.sets(pairs, min_size=1, max_size=2 * size)))
        rows = [{node}.union(*(edge for edge in edges if node in edge)) for node in range(size)]
        labels = list(map(str, range(size)))
        instance = from_arrays(
            means, variances, edges=edges, problem="dominating-set", labels=labels
        )
    excluded = set()
    for item in draw(st.lists(items, max_size=2)):
        if all(row - excluded - {item} for row in rows):
            excluded.add(item)
    included = draw(st.sets(items, max_size=2)) - excluded
    return replace(instance, included=tuple(included), excluded=tuple(excluded)), rows


def violation(instance, rows, elements):
    chosen = set(elements)
    misplaced = len(set(instance.included) - chosen) + len(set(instance.excluded) & chosen)
    return misplaced + sum(not row & chosen for row in rows)


def least_costs(instance, rows, risk="normal"):
    means, variances = instance.means.tolist(), instance.variances.tolist()
    points = {
        (sum(means[item] for item in chosen), sum(variances[item] for item in chosen))
        for count in range(instance.size + 1)
        for chosen in itertools.combinations(range(instance.size), count)
        if violation(instance, rows, chosen) == 0
    }
    factors = map(K_OF[risk], BETAS)
    return [min(mean + k * math.sqrt(variance) for mean, variance in points) for k in factors]
