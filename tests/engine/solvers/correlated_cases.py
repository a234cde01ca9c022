"""Small instances of every problem with correlated costs, and all their solutions' sums."""

import csv
import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np

from fractile.instances import InputError, from_arrays, load
from tests.engine.problems.cover.cases import set_cover
from tests.engine.problems.linear.models import feasibility_test, model
from tests.engine.problems.route.cases import random_map, routes_of
from tests.support import DATA

SHAPES = ["items", "count", "rules", "mixed", "tree", "domination", "cover", "route"]
MATRICES = ["full", "singular", "factors", "hedges", "wide"]
MARKETS = ["hang-seng", "dax", "nikkei", "dow-jones-weekly", "nasdaq-weekly"]
SIZE = 8


def case_of(shape, matrix, seed):
    """An instance, and the exact mean and variance of each feasible choice, by its elements."""
    rng = random.Random(f"{shape} {matrix} {seed}")
    while True:
        try:
            instance, cost_of_others = _constrained(shape, rng)
        except InputError:
            continue
        choices = routes_of(instance) if shape == "route" else _subsets(instance)
        others = {tuple(sorted(choice)): cost_of_others(set(choice)) for choice in choices}
        if others := {choice: cost for choice, cost in others.items() if cost is not None}:
            break
    instance, covariance = _correlated(instance, matrix, np.random.default_rng(rng.getrandbits(32)))
    means = list(map(Fraction, instance.means.tolist()))
    return instance, {
        choice: (
            sum(means[element] for element in choice) + other,
            covariance[np.ix_(choice, choice)].sum() if choice else 0,
        )
        for choice, other in others.items()
    }


def _subsets(instance):
    free = [e for e in range(SIZE) if e not in instance.included + instance.excluded]
    every = (c for size in range(len(free) + 1) for c in itertools.combinations(free, size))
    return [(*choice, *instance.included) for choice in every]


def _constrained(shape, rng):
    """An instance, and what a choice costs besides its elements; None if it is infeasible."""
    if shape == "route":
        forced = {"included": rng.choice([0, 0, 1, 2]), "excluded": rng.randint(0, 1)}
        return random_map(rng.random(), nodes=6, legs=11, **forced), lambda chosen: 0
    order = rng.sample(range(SIZE), SIZE)
    forced = {
        "included": order[: rng.choice([0, 0, 1])],
        "excluded": order[8 - rng.randint(0, 1) :],
    }
    is_signed = shape in ("items", "count", "rules", "mixed")
    costs = [rng.randint(-20 * is_signed, 40) for _ in range(SIZE)], [1] * SIZE
    sense = {"maximise": rng.random() < 0.5}
    if shape == "mixed":
        # What the load exceeds a limit by is bought, in whole units or not, up to 6.
        loads, is_whole = [rng.randint(1, 9) for _ in range(SIZE)], rng.random() < 0.5
        price = -7 if sense["maximise"] else 7
        rows, others = [[*loads, -2], [1] * SIZE + [0]], [("extra", price, 0, 6, is_whole)]
        instance = model(*costs, rows, [-math.inf, 3], [12, 8], others=others, **sense, **forced)

        def bought(chosen):
            extra = Fraction(max(0, sum(loads[element] for element in chosen) - 12), 2)
            is_feasible = extra <= 6 and len(chosen) >= 3
            return price * (math.ceil(extra) if is_whole else extra) if is_feasible else None

        return instance, bought
    instance, is_feasible = _pure(shape, costs, sense, rng)
    offset = int(instance.data.get("offset", [0])[0])
    return replace(instance, **forced), lambda chosen: offset if is_feasible(chosen) else None


def _pure(shape, costs, sense, rng):
    if shape == "items":
        k = rng.randint(1, 6)
        return from_arrays(*costs, k=k, **sense), lambda chosen: len(chosen) >= k
    if shape in ("count", "rules"):
        fewest, factor = rng.randint(0, 5), rng.choice([1, -2])
        rows, sides = (
            [[factor] * SIZE],
            [sorted((factor * fewest, factor * (fewest + rng.choice([0, 0, 2]))))],
        )
        if shape == "rules":
            rows.append([rng.randint(-3, 9) for _ in range(SIZE)])
            sides.append(rng.choice([(-math.inf, 12), (9, 9), (10, math.inf)]))
        instance = model(
            *costs, rows, *zip(*sides, strict=True), offset=rng.choice([0, 9]), **sense
        )
        keeps_rules = feasibility_test(instance)
        return instance, lambda chosen: keeps_rules([e in chosen for e in range(SIZE)])
    if shape == "cover":
        rows = [set(rng.sample(range(SIZE), rng.randint(2, 3))) for _ in range(7)]
        return set_cover(rows, *costs), lambda chosen: all(row & chosen for row in rows)
    nodes = 5 if shape == "tree" else SIZE
    edges = [tuple(rng.sample(range(nodes), 2)) for _ in range(SIZE)]
    problem = "spanning-tree" if shape == "tree" else "dominating-set"
    instance = from_arrays(
        *costs, edges=edges, problem=problem, labels=list(map(str, range(nodes)))
    )

    def graph(pairs):
        return nx.Graph([*pairs, *((node, node) for node in range(nodes))])

    if shape == "tree":
        return instance, lambda chosen: nx.is_connected(graph(edges[e] for e in chosen))
    whole = graph(edges)
    return instance, lambda chosen: nx.is_dominating_set(whole, chosen)


def _correlated(instance, matrix, rng):
    """Loadings are whole numbers times powers of two, so floats hold the matrix exactly."""
    size = instance.size
    rank = {"full": size + 2, "singular": 3, "factors": 2, "hedges": 1, "wide": 4}[matrix]
    factors = rng.integers(-9, 10, (size, rank)) * (rng.random((size, 1)) < 0.9) * 1.0
    specific = rng.integers(0, 60, size) * (matrix in ("factors", "wide")) * 1.0
    if matrix == "wide":
        scales, unit = 2.0 ** rng.integers(-5, 6, size), 2.0 ** rng.integers(-20, 30)
        factors, specific = factors * scales[:, None] * unit, specific * (scales * unit) ** 2
        instance = replace(instance, means=instance.means * unit)
    covariance = factors @ factors.T + np.diag(specific)
    is_dense = matrix == "full" or (matrix != "factors" and rng.random() < 0.5)
    data = {"covariance": covariance} if is_dense else {"factors": factors, "specific": specific}
    fields = {"variances": covariance.diagonal(), "cost_model": "correlated", "cost_data": data}
    return replace(instance, **fields), np.vectorize(Fraction, otypes=[object])(covariance)


def market(name):
    """One of the five real markets, with ten stocks to choose."""
    folder, options = DATA / "portfolios", {"maximise": True, "require": "count = 10"}
    if name.endswith("weekly"):
        return load(folder / f"{name}.csv", samples="history", **options)
    return load(folder / f"{name}.csv", correlation=folder / f"{name}-correlation.csv", **options)


def proven_gains(name):
    with (DATA / "portfolios" / "answers.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["file"] == f"{name}.csv"]
    return {float(row["beta"]): float(row["gain"]) for row in rows}
