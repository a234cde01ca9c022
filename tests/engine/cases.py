"""Small random instances that are full of ties, zeros and collinear points, and brute force."""

import functools
import itertools
import math
import random

from scipy.special import ndtri

from fractile.instances import from_arrays

from . import transcription

PROBLEMS = ["cardinality", "spanning-tree", "dominating-set"]
PAPER_ALGORITHMS = ["one-plus-one", "gsemo", "convex-gsemo", "convex-mu-plus-one"]
ALGORITHMS = [*PAPER_ALGORITHMS, "convex-memetic"]
STYLES = ["spread", "ties", "collinear", "decimals", "huge"]


def weights(style, n, rng):
    if style == "collinear":
        means = [rng.randint(0, 6) for _ in range(n)]
        return means, [(6 - mean) * 7 for mean in means]
    if style == "huge":
        # All but collinear, at a size where cross products need 128 bits and floats are blind.
        steps = [rng.randint(0, 4) for _ in range(n)]
        unit = 10**17 // n
        return (
            [step * unit + rng.randint(0, 1) for step in steps],
            [(4 - step) * unit + rng.randint(0, 1) for step in steps],
        )
    draw = {
        "spread": lambda: rng.randint(1, 100),
        "ties": lambda: rng.randint(0, 2),
        "decimals": lambda: rng.randint(0, 12) / 10,
    }[style]
    return [draw() for _ in range(n)], [draw() for _ in range(n)]


def instance_of(problem, style, seed, n=9):
    rng = random.Random(f"{problem} {style} {seed}")
    means, variances = weights(style, n, rng)
    if problem == "cardinality":
        return from_arrays(means, variances, k=rng.randint(1, n))
    if problem == "dominating-set":
        pairs = list(itertools.combinations(range(n), 2))
        edges = rng.sample(pairs, min(len(pairs), rng.randint(n // 2, 2 * n)))
        labels = [str(node) for node in range(n)]
    else:
        nodes = rng.randint(max(2, n // 3), n // 2 + 2)
        edges = [(rng.randrange(node), node) for node in range(1, nodes)]
        edges += [tuple(rng.sample(range(nodes), 2)) for _ in range(n - len(edges))]
        labels = [str(node) for node in range(nodes)]
    return from_arrays(means, variances, edges=edges, problem=problem, labels=labels)


def bits_of(instance, elements):
    return tuple(int(element in set(elements)) for element in range(instance.size))


def population_of(snapshot):
    members = range(snapshot.population_size)
    return [bits_of(snapshot.instance, snapshot.elements(member)) for member in members]


def points_of(snapshot):
    """The exact points of the feasible members."""
    instance = snapshot.instance
    feasible = (x for x in population_of(snapshot) if not transcription.violation(instance, x))
    return {transcription.sums(instance, x) for x in feasible}


def state_of(snapshot):
    """All that a snapshot shows, but for the time."""
    arrays = (snapshot.means, snapshot.variances, snapshot.violations, snapshot.members.bits)
    counters = snapshot.evaluations, snapshot.max_population, snapshot.trace
    return *counters, *(array.tolist() for array in arrays)


@functools.lru_cache(maxsize=4)
def pareto_front(instance):
    every = itertools.product((0, 1), repeat=instance.size)
    feasible = (x for x in every if transcription.violation(instance, x) == 0)
    front = []
    for point in sorted({transcription.sums(instance, x) for x in feasible}):
        if not front or point[1] < front[-1][1]:
            front.append(point)
    return set(front)


def true_hull(instance):
    return transcription.corners(pareto_front(instance))


def least_cost(instance, beta):
    return min(
        mean - ndtri(beta) * math.sqrt(variance) for mean, variance in pareto_front(instance)
    )
