"""Skipping gives each offspring that has a chance the probability that `nonempty` gives it."""

import itertools
import math
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import pytest
from scipy.stats import chisquare

from fractile.engine import Run
from fractile.engine.model.costs.model import cost_model_of
from fractile.engine.problems.cover import events as cover_events
from fractile.engine.search.algorithms.interface import select, step
from fractile.engine.search.algorithms.skipping_loop import advance_skipping
from fractile.engine.search.compiler.kernels import Kernel, implements
from fractile.engine.search.core.arrays import pack
from fractile.engine.search.core.randomness import HIGHEST_RATE, draw, draw_wait, new_generators
from fractile.engine.search.core.skipping import (
    ALONE,
    affected_by,
    events_holding,
    partner_at,
    partners_of,
)
from fractile.engine.search.driver import members_of
from fractile.instances import Instance, from_arrays, load
from fractile.instances.model.problems.set_cover import cover_data


@Kernel
def _list_partners(events, bits, element, found):
    count, key = partners_of(events, bits, element)
    for index in range(0 if count == ALONE else count):
        found[index] = partner_at(events, key, element, index)
    return count


@Kernel
def _count_holding(events, bits, flips):
    holding = 0
    for element in flips:
        holding += events_holding(events, partners_of(events, bits, element)[1], element, flips)
    return holding


@Kernel
def _list_affected(events, bits, flips, found):
    return affected_by(events, bits, flips, found)


class Case:
    """A tiny cover, with the plain truth about it beside the kernels' events."""

    def __init__(self, problem, seed, n=6):
        rng = random.Random(f"{problem} {seed}")
        self.n, self.elements = n, range(n)
        # Few values give ties, and every other case has elements that cost nothing.
        self.means = [rng.randint(seed % 2, 2) for _ in range(n)]
        variances = [rng.randint(0, 2) for _ in range(n)]
        if problem == "dominating-set":
            edges = rng.sample(list(itertools.combinations(range(n), 2)), rng.randint(3, 9))
            self.rows = [{node}.union(*(e for e in edges if node in e)) for node in range(n)]
            given = {"edges": np.array(sorted(edges))}
        else:
            self.rows = [set(rng.sample(range(n), rng.randint(2, 4))) for _ in range(5)]
            entries = np.array([(i, item) for i, row in enumerate(self.rows) for item in row])
            given = {"data": cover_data(list("abcde"), *entries.T)}
        self.included = {rng.randrange(n)} if seed % 3 == 2 else set()
        spare = {e for e in self.elements if {e} not in self.rows} - self.included
        self.excluded = {min(spare)} if seed % 4 == 3 else set()
        self.instance = Instance(
            name="tiny",
            problem=problem,
            labels=[str(element) for element in self.elements],
            means=np.array(self.means),
            variances=np.array(variances),
            included=tuple(self.included),
            excluded=tuple(self.excluded),
            **given,
        )
        self.events = cover_events.build(self.instance, cost_model_of(self.instance))
        self.subsets = [
            frozenset(subset)
            for size in range(n + 1)
            for subset in itertools.combinations(self.elements, size)
        ]
        self.feasible = set(filter(self.is_feasible, self.subsets))
        self._partners = _list_partners.specialise(*self._arguments(frozenset(), 0))

    def is_feasible(self, chosen):
        obeys = self.included <= chosen and not self.excluded & chosen
        return obeys and all(row & chosen for row in self.rows)

    def has_chance(self, parent, flips):
        """Feasible and not plainly worse, whether the variance counts or, at K = 0, does not."""
        only_adds_mean = not flips & parent and sum(self.means[e] for e in flips) > 0
        return parent ^ flips in self.feasible and not only_adds_mean

    def flags(self, chosen):
        return np.array([element in chosen for element in self.elements])

    def _arguments(self, parent, element):
        return self.events, pack(self.flags(parent)), element, np.zeros(self.n, np.int64)

    def led_by(self, parent, element):
        """The events, each as the set of elements that must flip, and their weight in all."""
        arguments = self._arguments(parent, element)
        count = self._partners(*arguments)
        if count == ALONE:
            return [{element}], self.n
        return [{element, other} for other in arguments[-1][:count].tolist()], count

    def probability(self, flips, among):
        rate = Fraction(1, self.n)
        return rate**flips * (1 - rate) ** (among - flips)

    def nonempty(self, flips):
        return self.probability(len(flips), self.n) / (1 - self.probability(0, self.n))


CASES = [(problem, seed) for problem in ("dominating-set", "set-cover") for seed in range(6)]


@pytest.mark.parametrize(("problem", "seed"), CASES)
def test_each_child_with_a_chance_has_exactly_its_probability(problem, seed):
    case, shared = Case(problem, seed), 0
    count_holding = _count_holding.specialise(case.events, *np.zeros((2, 1), np.int64))
    for parent in case.feasible:
        events = [event for element in case.elements for event in case.led_by(parent, element)[0]]
        bits = pack(case.flags(parent))
        for flips in filter(lambda flips: case.has_chance(parent, flips), case.subsets[1:]):
            proposed = sum(
                Fraction(1, case.n ** len(event))
                / (1 - case.probability(0, case.n))
                * case.probability(len(flips - event), case.n - len(event))
                for event in events
                if event <= flips
            )
            holding = count_holding(case.events, bits, np.array(list(flips)))
            assert holding > 0
            assert proposed / holding == case.nonempty(flips), (parent, flips)
            shared += holding > 1
    assert shared > 0


@pytest.mark.parametrize(("problem", "seed"), CASES)
def test_every_element_that_gains_tickets_is_listed(problem, seed):
    case = Case(problem, seed)
    weight = {x: [case.led_by(x, e)[1] for e in case.elements] for x in case.feasible}
    found = np.zeros(case.n, np.int64)
    list_affected = _list_affected.specialise(case.events, found, found, found)
    for parent, child in itertools.permutations(case.feasible, 2):
        bits = pack(case.flags(child))
        count = list_affected(case.events, bits, np.array(list(parent ^ child)), found)
        listed = found[:count].tolist()
        assert len(set(listed)) == count
        assert {e for e in case.elements if weight[child][e] > weight[parent][e]} <= set(listed)
        assert (bits == pack(case.flags(child))).all()


@pytest.mark.parametrize("algorithm", ["one-plus-one", "gsemo", "convex-gsemo"])
def test_bounds_hold_for_every_member_throughout_a_run(algorithm):
    instance = load("random-80", weights="negative")
    run = Run(instance, algorithm=algorithm, mutation="skipping", seed=3, betas=[0.5, 0.01])
    sampler, found, checked = run.search._sampler, np.zeros(instance.size, np.int64), 0
    partners = _list_partners.specialise(sampler.events, found, 0, found)
    for stride in range(100, 2500, 100):
        members = run.send(stride).members
        for subrun in np.flatnonzero(sampler.schedules["skips"]):
            bounds = sampler.bounds[subrun].astype(int)
            for bits in members.bits[[subrun]] if run.snapshot.search_per_beta else members.bits:
                counts = [partners(sampler.events, bits.copy(), e, found) for e in range(80)]
                assert (counts <= bounds).all()
            assert sampler.totals[subrun] == np.where(bounds == ALONE, 80, bounds).sum()
            checked += 1
    assert checked > 15


class Recorder(NamedTuple):
    """An algorithm that keeps nothing, and counts its offspring by parent and flips."""

    seen: np.ndarray


@implements(select, Recorder)
def _record(algorithm, problem, state, subrun, child):
    flipped = 0
    for element in child.flips:
        flipped |= 1 << element
    algorithm.seen[child.parent, flipped] += 1


@implements(step, Recorder)
def _ignore(algorithm, problem, state, subrun):
    pass


def test_the_compiled_loop_draws_children_at_those_probabilities():
    """From three fixed members: one with a redundant node, and two that need exchanges."""
    n, evaluations = 12, 6_000_000
    edges = [(node, node + 1) for node in range(n - 1)]
    instance = from_arrays([1] * n, [1] * n, edges=edges, problem="dominating-set")
    parents = [{1, 4, 7, 10}, {0, 1, 4, 7, 10}, {0, 3, 5, 8, 11}]
    search = Run(instance, algorithm="gsemo", mutation="skipping", seed=1).search
    flags = [np.isin(np.arange(n), list(parent)) for parent in parents]
    search.restore(replace(search.origin, members=members_of(instance, search.problem, flags)))
    seen = np.zeros((len(parents), 2**n), np.int64)
    data = search.problem.data, search._state, search._sampler
    advance_skipping(Recorder(seen), *data, evaluations, 2**62)

    observed, expected = Counter(), Counter()
    for (index, parent), flips in itertools.product(enumerate(parents), range(1, 2**n)):
        start = sum(1 << node for node in parent)
        child, count = start ^ flips, flips.bit_count()
        if flips & start and (child | child << 1 | child >> 1) % 2**n == 2**n - 1:
            chance = n**-count * (1 - 1 / n) ** (n - count) / (1 - (1 - 1 / n) ** n) / len(parents)
            kind = (index, flips) if chance * evaluations > 20 else "rare"
            observed[kind] += seen[index, flips]
            expected[kind] += chance * evaluations
    assert len(expected) > 200
    rest = evaluations - observed.total(), evaluations - expected.total()
    assert chisquare([*observed.values(), rest[0]], [*expected.values(), rest[1]]).pvalue > 0.01


@Kernel
def _draw_waits(generators, rate, waits, words):
    for index in range(len(waits)):
        waits[index], words[index] = draw_wait(generators[0], rate), draw(generators[1])


@pytest.mark.parametrize("rate", [HIGHEST_RATE, 0.01, 1e-6, 1e-12])
def test_the_wait_is_the_geometric_quantile(rate):
    generators = new_generators(2)
    generators.view(np.uint64).reshape(2, 4)[:] = np.random.SFC64(1).state["state"]["state"]
    waits, words = np.zeros(2000, np.int64), np.zeros(2000, np.uint64)
    _draw_waits(generators, rate, waits, words)
    quantiles = [math.log(((w >> 11) + 1) / 2**53) / math.log1p(-rate) for w in words.tolist()]
    assert np.abs(waits + 0.5 - quantiles).max() <= 0.5 + 1e-14 / rate
