"""The exact solver and `convex-memetic`, against proven optima."""

import json
import statistics

import networkx
import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from fractile.engine import Run, solve
from fractile.engine.model.bounds import Bounds as Known
from fractile.engine.model.confidence import level_of
from fractile.engine.problems.cover.reduction import open_cover
from fractile.engine.solvers.triangles import TriangleSearch
from fractile.instances import load
from tests.engine.problems.linear.models import knapsack
from tests.support import DATA, fractile

from .measuring import command_seconds, report, solved_settings, timed

LARGE = "ca-CondMat.uniform"


def with_bare_milp(instance, betas):
    """The same search over directions, with no reductions and no warm starts."""
    knowledge, cover = (
        Known(instance, [level_of(b, "normal") for b in betas], "normal"),
        open_cover(instance),
    )
    dominated = LinearConstraint(
        csr_array((np.ones(len(cover.rows)), (cover.rows, cover.columns))), 1
    )

    def minimise(direction):
        costs = direction.costs(knowledge.weights)
        found = milp(
            costs * (1e4 / costs.max()),
            constraints=dominated,
            integrality=1,
            bounds=Bounds(0, 1),
            options={"mip_rel_gap": 1e-9},
        )
        return knowledge.add_solution(found.x > 0.5)

    TriangleSearch(knowledge, minimise).settle_betas()
    return knowledge.optimum(0)


def seconds_to_prove(method, instance, optima):
    found = []
    seconds = timed(lambda: found.append(method(instance, betas=list(optima))))
    costs = [answer.cost for answer in found[0].solutions]
    assert found[0].proven and np.allclose(costs, list(optima.values()), rtol=1e-7, atol=0)
    return seconds


def solver():
    """Proofs for the paper's settings beside a bare `scipy.optimize.milp`, and large inputs."""
    settings = solved_settings()
    large = settings.pop(LARGE)
    pairs = [
        [seconds_to_prove(method, *setting) for method in (solve, with_bare_milp)]
        for setting in settings.values()
    ]
    ours, bare = np.sum(pairs, axis=0)
    figure = f"{ours:.1f} / {bare:.1f} s, {bare / ours:.1f} x"
    report(f"{len(pairs)} settings, ten β each: solve / bare milp", figure, "at least 2 x")
    report(f"{LARGE}, ten β", f"{seconds_to_prove(solve, *large):.1f} s")
    for words in (["items-100000"], ["random-30000-100000", "--problem", "spanning-tree"]):
        report(f"solve {' '.join(words)}", f"{command_seconds('solve', *words):.1f} s", "under 5 s")
    hard, done = DATA / "formats" / "exact_017.gr", []
    seconds = timed(lambda: done.append(fractile("solve", hard, "--seconds", 10, "--json")))
    instance, answers = load(hard), json.loads(done[0].stdout)["best"]
    graph = networkx.Graph(instance.edges.tolist())
    graph = networkx.relabel_nodes(graph, instance.labels.__getitem__)
    assert all(networkx.is_dominating_set(graph, answer["solution"]) for answer in answers)
    widest = max(answer["cost"] / answer["lower_bound"] - 1 for answer in answers)
    figure = f"{seconds:.1f} s, gap ≤ {widest:.1%}"
    report("solve exact_017.gr --seconds 10", figure, "within 12 s")


def memetic():
    """The worst gap over ten β, as the mean of five seeds."""
    for name, (instance, optima) in solved_settings().items():
        seconds, target = (10, "within 0.5 %") if name == LARGE else (5, "within 0.1 %")
        runs = (
            Run(instance, algorithm="convex-memetic", seed=seed, seconds=seconds, betas=optima)
            for seed in range(1, 6)
        )
        by_beta = zip(*(run.finish().costs for run in runs), strict=True)
        gaps = [
            statistics.mean(costs) / optimum - 1
            for costs, optimum in zip(by_beta, optima.values(), strict=True)
        ]
        report(f"{name}, {seconds} s", f"{max(0, *gaps):.3%}", target)


def applications():
    """Covers, knapsacks and routes: the memetic gap, GSEMO's rate, and a trip across Manhattan."""
    cases = {n: load(DATA / "covers" / f"{n}.txt", cv=0.3) for n in ("scp41", "scp61", "scpa1")}
    cases |= {file.name: knapsack(file.name) for file in sorted(DATA.glob("knap*/*_1000_1000_1"))}
    for name, instance in cases.items():
        optima = np.array([answer.cost for answer in solve(instance, seconds=None).solutions])
        Run(instance, algorithm="convex-memetic").send(1)
        runs = (Run(instance, algorithm="convex-memetic", seed=s, seconds=5) for s in (1, 2, 3))
        gap = max(abs(run.finish().costs / optima - 1).max() for run in runs)
        report(f"{name}: convex-memetic, 5 s, worst of three seeds", f"{gap:.3%}", "within 1 %")
        end = Run(instance, algorithm="gsemo", mutation="nonempty", seed=1).finish()
        report(f"{name}: GSEMO", f"{end.evaluations / end.seconds / 1e6:.0f}M /s", "at least 10M")
    streets = {"samples": "h00:h23", "directed": True}
    for start, end in ((100, 2244), (1, 4091)):
        trip = load(DATA / "routes" / "manhattan-hourly.csv", from_=start, to=end, **streets)
        seconds = statistics.median(timed(lambda trip=trip: solve(trip)) for _ in range(5))
        report(f"Manhattan from {start} to {end}, ten levels", f"{seconds:.3f} s", "under 0.1 s")


PARTS = [solver, memetic, applications]
