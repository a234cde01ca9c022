"""Where the algorithms end, against brute force and the published results."""

import csv
import math
from collections import Counter

import numpy as np
import pytest
from scipy import stats

from fractile.engine import Run, solve
from fractile.engine.runs.timelines import CompiledTimeline
from fractile.engine.search.driver import members_of
from fractile.instances import from_arrays, load
from tests.engine.cases import (
    ALGORITHMS,
    PROBLEMS,
    STYLES,
    instance_of,
    least_cost,
    pareto_front,
    points_of,
    true_hull,
)
from tests.support import DATA, needs_data


@pytest.mark.slow
@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("problem", PROBLEMS)
def test_runs_end_on_what_brute_force_finds(problem, style):
    for seed in range(2):
        instance = instance_of(problem, style, seed, n=7)

        def end(algorithm, evaluations, instance=instance, seed=seed):
            options = {"seed": seed, "evaluations": evaluations, "mu": 12}
            return Run(instance, algorithm=algorithm, **options).finish()

        assert points_of(end("gsemo", 2e6)) == pareto_front(instance)
        assert points_of(end("convex-gsemo", 2e6)) == true_hull(instance)
        assert points_of(end("convex-mu-plus-one", 3e5)) >= true_hull(instance)
        for solution in end("convex-memetic", 3e4).solutions:
            assert solution.cost == pytest.approx(least_cost(instance, solution.beta), rel=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_sums_and_violations_never_drift(algorithm, problem):
    """Over 4,096 elements, so that solutions are copied in several blocks."""
    source = "items-9000" if problem == "cardinality" else "random-4500-9000"
    instance = load(source, problem=problem, weights="negative")
    run = Run(instance, algorithm=algorithm, seed=1, evaluations=150_000, betas=[0.1, 1e-8], mu=9)
    while not run.finished:
        snapshot = run.send(50_000)
        solutions = [snapshot.chosen(member) for member in range(snapshot.population_size)]
        fresh = members_of(instance, run.search.problem, solutions)
        for name, expected in vars(fresh).items():
            assert np.array_equal(getattr(snapshot.members, name), expected), name


@pytest.mark.slow
@pytest.mark.parametrize("mutation", ["standard", "nonempty"])
def test_each_bit_flips_independently_with_probability_one_in_n(mutation):
    n, draws = 6, 4000
    instance = from_arrays([1] * n, [1] * n, k=3)
    timeline = CompiledTimeline(Run(instance, algorithm="gsemo", seed=1, mutation=mutation))
    steps = (timeline.seek(evaluation + 1).step() for evaluation in range(draws))
    flips = [step.added + step.removed for step in steps]
    least = int(mutation == "nonempty")
    counts = Counter(min(len(flipped), 4) for flipped in flips)
    chances = np.r_[stats.binom.pmf(range(least, 4), n, 1 / n), stats.binom.sf(3, n, 1 / n)]
    observed = [counts[count] for count in range(least, 5)]
    assert sum(observed) == draws
    assert stats.chisquare(observed, chances / chances.sum() * draws).pvalue > 0.001
    assert stats.chisquare(np.bincount([i for flipped in flips for i in flipped])).pvalue > 0.001


def test_a_lane_does_not_depend_on_the_other_levels():
    def end(betas):
        options = {"algorithm": "one-plus-one", "seed": 4, "evaluations": 3000}
        return Run(load("c-fat200-1"), betas=betas, **options).finish().best(beta=0.01)

    assert end([0.01]) == end([0.2, 0.01, 1e-9])


def test_the_trap_holds_the_single_objective_algorithm_only():
    trap = load("trap-1000")
    (optimum,) = solve(trap).solutions
    assert optimum.k_alpha == pytest.approx(1)

    def end(algorithm):
        return Run(trap, algorithm=algorithm, seed=1).finish().solutions[0]

    assert end("one-plus-one").variance == 2 * 500 + 10
    assert end("convex-gsemo").variance == optimum.variance == 500 + 2 * 10


@pytest.mark.slow
@needs_data
@pytest.mark.parametrize("algorithm", ["gsemo", "convex-gsemo"])
def test_costs_and_populations_agree_with_the_paper(algorithm):
    """Eight of the paper's thirty runs; `fractile reproduce` makes them all."""
    runs, column = 8, algorithm.removesuffix("-gsemo")
    with (DATA.parent / "paper" / "costs.csv").open() as file:
        published = list(csv.DictReader(file))
    for graph, weights in (("ca-GrQc", "uniform"), ("c-fat200-1", "negative")):
        ends = [
            Run(
                load(graph, weights=weights, instance_seed=seed, graphs=DATA / "graphs"),
                algorithm=algorithm,
                seed=seed,
                mutation="nonempty",
            ).finish()
            for seed in range(runs)
        ]
        rows = [row for row in published if (row["graph"], row["setting"]) == (graph, weights)]
        assert len(rows) == 10
        for row in rows:
            costs = [end.best(beta=float(row["beta"])).cost for end in ends]
            error = math.sqrt(np.var(costs, ddof=1) / runs + float(row[f"{column}_std"]) ** 2 / 30)
            assert abs(np.mean(costs) - float(row[f"{column}_mean"])) < 3.5 * error
    peak = np.mean([end.max_population for end in ends])
    assert 9_700 < peak < 11_100 if algorithm == "gsemo" else peak < 20


@pytest.mark.slow
@needs_data
@pytest.mark.parametrize(
    "setting", ["c-fat200-2.negative", "ca-netscience.degree", "ca-GrQc.negative"]
)
def test_the_memetic_search_comes_within_a_thousandth(setting):
    with (DATA / "optima" / "optima.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["weights"] == f"{setting}.csv"]
    instance = load(
        DATA / "graphs" / rows[0]["graph"], weights=DATA / "optima" / rows[0]["weights"]
    )
    end = Run(instance, algorithm="convex-memetic", seed=1, evaluations=300_000).finish()
    for row in rows:
        assert 1 - 1e-7 < end.best(beta=float(row["beta"])).cost / float(row["cost"]) < 1.001
