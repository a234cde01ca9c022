"""Many short seeded runs that skip, beside as many with `nonempty`."""

import functools
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pytest
from scipy.stats import mannwhitneyu

from fractile.engine import Run
from fractile.engine.model.costs.model import cost_model_of
from fractile.engine.problems.cover import events as cover_events
from fractile.engine.search.compiler.kernels import implements
from fractile.engine.search.core.skipping import (
    affected_by,
    events_holding,
    partner_at,
    partners_of,
)
from fractile.engine.search.driver import members_of
from fractile.instances import from_arrays
from tests.engine import cases

RUNS, BUDGET, BETA = 600, 4000, 0.4
LEAST_P = 0.001
PATHS = 5


@functools.cache
def paths():
    """Paths of three nodes. The middle has a lower mean than both ends, but a higher variance.

    The exchange of both ends for the middle is an offspring for which two events hold.
    """
    means = [mean for path in range(PATHS) for mean in (20, 39 - 2**path, 20)]
    variances = [variance for path in range(PATHS) for variance in (1, 3 + path, 1)]
    edges = [(3 * path + 1, 3 * path + end) for path in range(PATHS) for end in (0, 2)]
    return from_arrays(means, variances, edges=edges, problem="dominating-set")


def search_of(algorithm, mutation):
    return Run(paths(), algorithm=algorithm, mutation=mutation, seed=0, betas=[BETA]).search


def outcomes(search, seed):
    """From the ends of all paths: the cost and the members at the budget, and the whole time."""
    instance, rng = paths(), np.random.default_rng(seed)
    weights, middles = cost_model_of(instance), np.arange(instance.size) % 3 == 1
    optimum = weights.point(middles)
    start = members_of(instance, search.problem, [~middles])
    k_alpha = Run(instance, betas=[BETA]).settings.levels[0].k
    search.stop_at([(optimum[0], 0)])
    found = {"cost": [], "population": [], "time": []}
    for generators in rng.integers(2**64, size=(RUNS, 1, 4), dtype=np.uint64):
        search.restore(replace(search.origin, members=start, generators=generators))
        search.advance(BUDGET)
        members = search.members()
        points = zip(members.means, members.variances, strict=True)
        found["cost"].append(min(weights.cost(point, k_alpha) for point in points))
        found["population"].append(len(members))
        if not search.has_stopped:
            search.advance(10**7)
        assert search.members().means[0] == optimum[0]
        found["time"].append(search.evaluations)
    return found


@functools.cache
def plain_outcomes(algorithm):
    return outcomes(search_of(algorithm, "nonempty"), seed=1)


def p_values(search, algorithm):
    ours, plain = outcomes(search, seed=2), plain_outcomes(algorithm)
    assert search._sampler.schedules["skips"].all()
    varied = [name for name in ours if len({*ours[name], *plain[name]}) > 1]
    return {name: mannwhitneyu(ours[name], plain[name]).pvalue for name in varied}


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["one-plus-one", "gsemo", "convex-gsemo"])
def test_costs_populations_and_times_are_those_of_nonempty(algorithm):
    found = p_values(search_of(algorithm, "skipping"), algorithm)
    assert min(found.values()) > LEAST_P, found


class Uncounted(NamedTuple):
    """A problem's events, but every proposal is kept, however many of them hold."""

    inner: Any


@implements(events_holding, Uncounted)
def _events_holding(events, key, element, flips):
    return 0


@implements(partners_of, Uncounted)
def _partners_of(events, bits, element):
    return partners_of(events.inner, bits, element)


@implements(partner_at, Uncounted)
def _partner_at(events, key, element, index):
    return partner_at(events.inner, key, element, index)


@implements(affected_by, Uncounted)
def _affected_by(events, bits, flips, found):
    return affected_by(events.inner, bits, flips, found)


@pytest.mark.slow
def test_each_comparison_fails_if_children_of_several_events_are_not_thinned():
    search = search_of("gsemo", "skipping")
    events = Uncounted(cover_events.build(paths(), cost_model_of(paths())))
    search._sampler = search._sampler._replace(events=events)
    found = p_values(search, "gsemo")
    assert found.keys() == {"cost", "population", "time"}
    assert max(found.values()) < LEAST_P**2, found


@pytest.mark.parametrize("algorithm", ["one-plus-one", "gsemo"])
def test_acceptances_are_as_frequent_where_a_run_often_starts_and_stops_skipping(algorithm):
    """Ties and zero costs keep this one moving for ever, with R on both sides of the limit."""
    instance, counts = cases.instance_of("dominating-set", "ties", seed=22), []
    for mutation in ("nonempty", "skipping"):
        search = Run(instance, algorithm=algorithm, mutation=mutation, seed=1, betas=[0.5]).search
        totals = []
        for _ in range(200):
            search.advance(5000)
            totals.append(search.attempts["accepted"][0])
        counts.append(np.diff(totals))
    assert counts[0].mean() > 50
    assert mannwhitneyu(*counts).pvalue > LEAST_P
