"""Conditions, improvements, offspring and ancestry, against stepping one evaluation at a time."""

import functools
import itertools
import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from fractile.engine import Run, solve
from fractile.engine.runs.debugging.conditions import parse_condition
from fractile.engine.runs.debugging.finding import (
    first_evaluation,
    improvements,
    last_improvement,
    next_improvement,
    previous_improvement,
)
from fractile.engine.runs.debugging.lineage import ancestry, recent_offspring
from fractile.engine.runs.debugging.neighbours import neighbours
from fractile.engine.runs.saved import open_run, save_run
from fractile.engine.runs.timelines import timeline_of
from fractile.instances import InputError, load
from tests.engine import transcription
from tests.engine.cases import instance_of, state_of

LENGTH, BETAS = 400, (0.5, 0.1, 1e-6)


def restless(task, rng):
    """A user's algorithm that often loses its best."""
    members = [task.evaluate(rng.random(task.size) < 0.5)]
    while True:
        yield members
        child = task.flip(members[rng.integers(len(members))], rng.integers(task.size, size=2))
        if child.violation <= members[-1].violation and rng.random() < 0.3:
            members = [*members[-int(rng.integers(1, 5)) :], child]


SEARCHES = {
    "one-plus-one": {"algorithm": "one-plus-one"},
    "gsemo": {"algorithm": "gsemo"},
    "skipping": {"algorithm": "gsemo", "mutation": "skipping"},
    "capped": {"algorithm": "convex-gsemo(max_population=1)"},
    "mu-plus-one": {"algorithm": "convex-mu-plus-one(mu=2)"},
    "memetic": {"algorithm": "convex-memetic"},
    "own": {"algorithm": restless},
}
each_search = pytest.mark.parametrize("search", SEARCHES)
cases = st.tuples(st.sampled_from(["spread", "ties", "decimals"]), st.integers(0, 2))
instance_for = functools.cache(lambda case: instance_of("dominating-set", *case, n=24))
optimum_for = functools.cache(lambda case: solve(instance_for(case), betas=BETAS))


def start(search, case):
    return Run(instance_for(case), seed=1, evaluations=LENGTH, betas=BETAS, **SEARCHES[search])


@functools.cache
def stepped(search, case):
    """The run at each evaluation, with the step that led there."""
    timeline = timeline_of(start(search, case))
    return [timeline.seek(evaluation) for evaluation in range(LENGTH + 1)]


def watched(search, case, position, folder=None):
    """A timeline that has been played to this position, or opened there if there is a folder."""
    run = start(search, case)
    if folder is not None:
        run.send(position)
        save_run(run, folder / "a.run")
        run = open_run(folder / "a.run", code=run.code)
    (timeline := timeline_of(run)).compile()
    timeline.seek(position)
    return timeline


def result_of(work):
    try:
        while True:
            next(work)
    except StopIteration as end:
        return end.value


def costs_at(search, case, level):
    snapshots = [moment.snapshot for moment in stepped(search, case)]
    return [each.costs[level] if each.population_size else math.inf for each in snapshots]


def improved_at(search, case, level):
    costs = costs_at(search, case, level)
    records = [math.inf, *itertools.accumulate(costs, min)]
    return [at for at, cost in enumerate(costs) if cost < records[at]]


def holds(text, search, case, level, at):
    snapshot, (word, _, rest) = stepped(search, case)[at].snapshot, text.partition(" ")
    if word == "members":
        return snapshot.population_size > int(rest[2:])
    if not snapshot.population_size or not (best := snapshot.best(beta=BETAS[level])):
        return False
    least = optimum_for(case).solutions[level].cost
    if word == "stalled":
        return at - max(e for e in improved_at(search, case, level) if e <= at) >= int(rest)
    if word == "has":
        return rest in best.labels
    if word == "gap":
        return best.cost - least < float(rest[2:-1]) / 100 * least or best.cost == least
    return word == "feasible" or best.cost <= (float(rest[3:]) if rest else least)


conditions = st.one_of(
    st.sampled_from(["feasible", "optimal"]),
    st.integers(1, 80).map("gap < {}.1%".format),
    st.sampled_from([3, 5, 10, 20, 300, 400, 500]).map("cost <= {}".format),
    st.integers(0, 6).map("members > {}".format),
    st.integers(0, 23).map("has {}".format),
    st.integers(1, 90).map("stalled {}".format),
)


@pytest.mark.slow
@each_search
@settings(max_examples=30)
@given(cases, conditions, st.integers(0, 2), st.integers(1, LENGTH), st.booleans())
def test_a_condition_is_found_at_its_first_evaluation(
    search, tmp_path_factory, case, text, level, position, is_opened
):
    timeline = watched(
        search, case, position, tmp_path_factory.mktemp("run") if is_opened else None
    )
    condition = parse_condition(text, timeline.run.instance)
    found = result_of(first_evaluation(timeline, condition, [level], optimum_for(case)))
    first = next((at for at in range(LENGTH + 1) if holds(text, search, case, level, at)), None)
    assert found == first
    if first is not None:
        assert state_of(timeline.moment.snapshot) == state_of(stepped(search, case)[first].snapshot)


@pytest.mark.slow
@each_search
@settings(max_examples=20)
@given(cases, conditions, st.sampled_from([0, 0, 1, 150]))
def test_until_goes_on_to_where_it_holds_at_all_levels(search, case, text, since):
    (run := start(search, case)).send(since)
    everywhere = (
        at
        for at in range(since, LENGTH + 1)
        if all(holds(text, search, case, level, at) for level in range(3))
    )
    first, end = next(everywhere, None), run.until(text, optimum_for(case))
    assert (end and end.evaluations) == first
    assert state_of(run.finish()) == state_of(stepped(search, case)[-1].snapshot)


@pytest.mark.parametrize("seed", range(4))
def test_a_change_in_one_levels_search_is_seen_inside_the_hull_of_the_others(seed):
    instance = load("items-20", k=10)
    options = {"algorithm": "one-plus-one", "seed": seed, "evaluations": LENGTH, "betas": BETAS}
    plain, first = Run(instance, stride=1, **options), {}
    for snapshot in itertools.chain([plain.snapshot], plain):
        each_level = [set(best.labels if best else ()) for best in snapshot.best_solutions]
        for label in set.intersection(*each_level):
            first.setdefault(label, snapshot.evaluations)
    for label in instance.labels:
        end = Run(instance, **options).until(f"has {label}")
        assert (end and end.evaluations) == first.get(label)


@pytest.mark.slow
@each_search
@settings(max_examples=10)
@given(cases, st.integers(0, 2), st.integers(1, LENGTH), st.booleans())
def test_improvements(search, tmp_path_factory, case, level, position, is_opened):
    true = improved_at(search, case, level)
    timeline = watched(
        search, case, position, tmp_path_factory.mktemp("run") if is_opened else None
    )
    latest = max((at for at in true if at <= position), default=None)
    said = last_improvement(timeline.run, level)
    if is_opened and said:
        assert latest <= said[0] <= position and not said[1]
    elif not is_opened:
        assert said == (None if latest is None else (latest, True))
    later = min((at for at in true if at > position), default=None)
    assert result_of(next_improvement(timeline, level)) == later
    timeline.seek(position)
    earlier = max((at for at in true if at < position), default=None)
    assert result_of(previous_improvement(timeline, level)) == earlier
    timeline.seek(LENGTH)
    assert improvements(timeline.run, level).tolist() == true


@pytest.mark.slow
@each_search
@settings(max_examples=8)
@given(cases, st.integers(1, LENGTH), st.booleans())
def test_ancestry_and_recent_offspring(search, tmp_path_factory, case, position, is_opened):
    timeline = watched(
        search, case, position, tmp_path_factory.mktemp("run") if is_opened else None
    )
    moments, member = stepped(search, case), timeline.run.snapshot.population_size - 1
    line = [each for each in ancestry(timeline, member) if each]
    chosen, subrun = moments[position].snapshot.chosen(member).copy(), member
    assert [each.evaluation for each in line] == sorted({e.evaluation for e in line}, reverse=True)
    for each in line:
        assert (each.mean, each.variance) == pytest.approx(
            (chosen @ instance_for(case).means, chosen @ instance_for(case).variances)
        )
        made = moments[each.evaluation]
        members = range(made.snapshot.population_size)
        assert any((made.snapshot.chosen(other) == chosen).all() for other in members)
        if each.origin in ("mutation", "local search"):
            step = made.step(subrun)
            assert (step.verdict, step.added, step.removed) == (
                "accepted",
                each.added,
                each.removed,
            )
        chosen[[*each.added, *each.removed]] ^= True
    assert line[-1].origin != "mutation"
    *_, fates = recent_offspring(timeline, 1, 50)
    steps = [moments[at].step(1) for at in range(max(position - 49, 1), position + 1)]
    kinds = {(1, 0): "add", (0, 1): "remove", (1, 1): "swap", (0, 0): "none"}
    assert Counter((kind, verdict == "accepted") for kind, verdict in fates.elements()) == Counter(
        (
            "" if s.verdict == "skipped" else kinds.get((len(s.added), len(s.removed)), "more"),
            s.verdict == "accepted",
        )
        for s in steps
        if s and s.before.population_size
    )
    assert state_of(timeline.moment.snapshot) == state_of(moments[position].snapshot)


@settings(max_examples=15)
@given(cases, st.integers(0, 60))
def test_neighbours_are_those_of_brute_force(case, position):
    timeline, instance = watched("gsemo", case, position), instance_for(case)
    chosen, k = timeline.run.snapshot.chosen(0), timeline.run.settings.levels[1].k

    def score(flips):
        bits = [int(bit) ^ (element in flips) for element, bit in enumerate(chosen)]
        mean, variance = transcription.sums(instance, bits)
        return transcription.violation(instance, bits), float(mean) + k * math.sqrt(variance)

    *_, found = neighbours(timeline, 0, 1)
    own = score(())
    for count, each in enumerate(found, 1):
        scores = [score(flips) for flips in itertools.combinations(range(24), count)]
        better = [one for one in scores if one[0] < own[0] or (one[0] == 0 and one < own)]
        assert (each.tried, each.total) == (len(scores),) * 2
        assert (each.feasible, each.better) == (sum(v == 0 for v, _ in scores), len(better))
        if better:
            assert score(each.best_flips) == pytest.approx(min(better))


def test_a_saved_run_opens_where_it_stands_without_a_replay(tmp_path):
    timeline = watched("gsemo", ("spread", 0), 300, tmp_path)
    timeline.seek(310)
    assert timeline.seek(300).snapshot.evaluations == 300
    assert timeline.run.journals()[0].known_until == 0
    assert timeline.seek(299).step() and timeline.seek(300).step()


def test_until_solves_by_itself_and_knows_gains():
    run = Run(load("karate"), seed=1, alphas=0.9)
    assert run.until("optimal").costs[0] == solve(load("karate"), alphas=0.9).solutions[0].cost
    gains = load("portfolio-9")
    floor = solve(gains, alphas=0.9).solutions[0].cost * 0.9
    costs = [each.costs[0] for each in Run(gains, seed=1, alphas=0.9, stride=1, evaluations=3000)]
    found = Run(gains, seed=1, alphas=0.9).until(f"gain>{floor}")
    assert found.evaluations == 1 + np.argmax(np.array(costs) > floor) > 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not a condition"),
        ("__import__('os')", "not a condition"),
        ("members<5", "not a condition"),
        ("gain>5", "write cost<5"),
        ("cost>5", "write cost<5"),
        ("cost<nan", "not a number"),
        ("cost<1,5", "not a number"),
        ("gap<1", "1% or 0.01"),
        ("has 35", "'35'"),
        ("stalled soon", "whole number"),
    ],
)
def test_a_bad_condition_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_condition(text, load("karate"))
