"""The paper's pseudocode and penalty functions, word for word, in exact arithmetic.

It shares no code with the engine. It draws from numpy's own SFC64 in the documented order, and
numbers the population as the engine does, so both make the same random choices.
"""

import functools
import math
import struct
from decimal import Decimal, localcontext
from fractions import Fraction

import networkx as nx
import numpy as np
from scipy.special import ndtri


def exact(column):
    return [Fraction(str(value)) for value in column.tolist()]


def violation(instance, x):
    if instance.problem == "custom":
        return Fraction(instance.constraint(np.array(x, bool)))
    if instance.problem == "cardinality":
        return max(0, instance.k - sum(x))
    edges = instance.edges.tolist()
    if instance.problem == "spanning-tree":
        parts = nx.utils.UnionFind(range(len(instance.labels)))
        for edge, bit in zip(edges, x, strict=True):
            if bit:
                parts.union(*edge)
        return len(list(parts.to_sets())) - 1
    dominated = {node for node, bit in enumerate(x) if bit}
    dominated |= {v for u, v in edges if x[u]} | {u for u, v in edges if x[v]}
    return len(x) - len(dominated)


def sums(instance, x):
    return tuple(
        sum(weight for weight, bit in zip(column, x, strict=True) if bit)
        for column in _columns(instance)
    )


@functools.lru_cache(maxsize=8)
def _columns(instance):
    return exact(instance.means), exact(instance.variances)


def objectives(instance, x):
    """(μ(x), v(x)) with the penalties of sections 4.1 and 4.2."""
    means, variances = _columns(instance)
    missing, (mean, variance) = violation(instance, x), sums(instance, x)
    if instance.problem == "spanning-tree":
        # The paper's n² · max, widened for parallel edges and for weights that are all zero.
        bound = max(len(instance.labels) ** 2, len(x) + 1) * max(1, *means, *variances)
        return missing * bound + mean, missing * bound + variance
    if missing:
        return missing * (1 + sum(means)), missing * (1 + sum(variances))
    return mean, variance


def fitness(instance, x, beta):
    """f(x) of section 3.1, to 80 digits."""
    with localcontext(prec=80):

        def g(mean, variance):
            mean, variance = (Decimal(w.numerator) / w.denominator for w in (mean, variance))
            return mean + Decimal(-ndtri(beta)) * variance.sqrt()

        penalty = 1 + g(*map(sum, _columns(instance)))
        missing, cost = Decimal(float(violation(instance, x))), g(*sums(instance, x))
        if instance.problem == "spanning-tree":
            return missing * penalty + cost
        return missing * penalty if missing else cost


def weakly_dominates(p, q):
    return p[0] <= q[0] and p[1] <= q[1]


def corners(points):
    """The strict lower-left hull, straight from its definition."""
    distinct = set(points)
    front = [p for p in distinct if not any(q != p and weakly_dominates(q, p) for q in distinct)]
    return {
        p
        for p in front
        if not any(
            a[0] < p[0] < b[0] and (p[1] - a[1]) * (b[0] - a[0]) >= (b[1] - a[1]) * (p[0] - a[0])
            for a in front
            for b in front
        )
    }


def ranks(points):
    """Algorithm 3. Of equal points the first, which is the newest, takes the outer layer."""
    rank, left, layer = {}, list(range(len(points))), 1
    while left:
        for corner in corners(points[index] for index in left):
            rank[next(index for index in left if points[index] == corner)] = layer
        left, layer = [index for index in left if index not in rank], layer + 1
    return [rank[index] for index in range(len(points))]


class Choices:
    def __init__(self, n, seed, mutation, beta=None):
        key = () if beta is None else struct.unpack("<2I", struct.pack("<d", beta))
        self.n, self.stream = n, np.random.SFC64(np.random.SeedSequence(seed, spawn_key=key))
        p = Fraction(1, n)
        chances = [math.comb(n, c) * p**c * (1 - p) ** (n - c) for c in range(n + 1)]
        if mutation == "nonempty":
            chances = [0] + [chance / (1 - chances[0]) for chance in chances[1:]]
        self.cumulative = [sum(chances[: count + 1]) for count in range(n + 1)]

    def uniform(self):
        return Fraction(int(self.stream.random_raw()), 2**64)

    def below(self, bound):
        return math.floor(self.uniform() * bound)

    def solution(self):
        words = [int(self.stream.random_raw()) for _ in range(-(-self.n // 64))]
        return tuple(words[i // 64] >> i % 64 & 1 for i in range(self.n))

    def mutant(self, x):
        drawn, places = self.uniform(), set()
        count = sum(drawn >= bound for bound in self.cumulative)
        while len(places) < count:
            places.add(self.below(self.n))
        return tuple(bit ^ (i in places) for i, bit in enumerate(x))


def one_plus_one(instance, seed, mutation, beta):
    choices = Choices(instance.size, seed, mutation, beta)
    f = functools.cache(lambda x: fitness(instance, x, beta))
    x = choices.solution()
    while True:
        yield [x]
        y = choices.mutant(x)
        if f(y) <= f(x):
            x = y


def gsemo(instance, seed, mutation):
    choices = Choices(instance.size, seed, mutation)
    f = functools.cache(lambda x: objectives(instance, x))
    population = [choices.solution()]
    while True:
        population.sort(key=f)
        yield population
        y = choices.mutant(population[choices.below(len(population))])
        if not any(weakly_dominates(f(w), f(y)) and f(w) != f(y) for w in population):
            population = [z for z in population if not weakly_dominates(f(y), f(z))] + [y]


def convex_mu_plus_one(instance, seed, mutation, mu):
    choices = Choices(instance.size, seed, mutation)
    f = functools.cache(lambda x: objectives(instance, x))
    newest_first = [choices.solution() for _ in range(mu)][::-1]
    population = sorted(newest_first, key=f)
    while True:
        yield population
        y = choices.mutant(population[choices.below(mu)])
        population = sorted([y, *population], key=f)
        rank = ranks([f(x) for x in population])
        del population[max(range(mu + 1), key=lambda i: (rank[i], f(population[i])[1]))]


def convex_gsemo(instance, seed, mutation, cap):
    choices = Choices(instance.size, seed, mutation)
    f = functools.cache(lambda x: objectives(instance, x))
    population = [choices.solution()]
    while True:
        population.sort(key=f)
        yield population
        y = choices.mutant(population[choices.below(len(population))])
        if f(y) in corners(map(f, [*population, y])):
            population = [z for z in population if not weakly_dominates(f(y), f(z))] + [y]
            hull = corners(map(f, population))
            population = [z for z in population if f(z) in hull]
            if len(population) > cap:
                population.remove(max(population, key=lambda x: f(x)[1]))
