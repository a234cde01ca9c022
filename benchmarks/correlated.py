"""Correlated costs: five stock markets beside SCIP, trips across Manhattan, and GSEMO's rate."""

import math
from dataclasses import replace
from statistics import geometric_mean, mean

import numpy as np
import pyscipopt

from fractile.engine import Run, solve
from fractile.instances import load
from tests.engine.solvers.correlated_cases import MARKETS, market, proven_gains
from tests.support import DATA

from .measuring import report, timed

LIMIT_SECONDS = 2
"""For each level. A level that SCIP has not proven by then counts as this, in SCIP's favour."""


def cone_program(instance, k_alpha):
    """The best ten stocks, with the deviation as the norm of their exposures to the factors."""
    model, stocks = pyscipopt.Model(), range(instance.size)
    model.hideOutput()
    model.setParam("limits/time", LIMIT_SECONDS)
    chosen, deviation = [model.addVar(vtype="B") for _ in stocks], model.addVar()

    def total(coefficients):
        return pyscipopt.quicksum(c * x for c, x in zip(coefficients.tolist(), chosen, strict=True))

    exposures = [model.addVar(lb=None) for _ in stocks]
    factors = np.linalg.cholesky(instance.cost_data["covariance"])
    for exposure, factor in zip(exposures, factors.T, strict=True):
        model.addCons(total(factor) == exposure)
    model.addCons(pyscipopt.quicksum(chosen) == 10)
    model.addCons(pyscipopt.sqrt(pyscipopt.quicksum(y * y for y in exposures)) <= deviation)
    model.setObjective(total(instance.means) - k_alpha * deviation, "maximize")
    return model


def markets():
    """The best ten stocks at ten levels, beside SCIP's cone program for each level."""
    solve(market(MARKETS[0]))
    ratios = []
    for name in MARKETS:
        instance, gains = market(name), proven_gains(name)
        optimum, seconds, proven = solve(instance, betas=list(gains), seconds=None), 0, 0
        for answer in optimum.solutions:
            assert answer.proven and math.isclose(answer.cost, gains[answer.beta], rel_tol=1e-6)
            model = cone_program(instance, answer.k_alpha)
            seconds += min(timed(model.optimize), LIMIT_SECONDS)
            if model.getStatus() == "optimal":
                assert math.isclose(model.getObjVal(), answer.cost, rel_tol=1e-3)
                proven += 1
        ratios.append(optimum.seconds / seconds)
        figure = f"{optimum.seconds:.2f} / {seconds:.1f} s = {ratios[-1]:.4f}"
        report(f"{name}: solve / SCIP, which proves {proven}", figure, "solve under 3 s")
    report("geometric mean", f"{geometric_mean(ratios):.4f}", "at most 0.05")


def trips():
    """40 random trips across Manhattan with correlated hours, at α = 0.99, a second for each."""
    options = {"samples": "h00:h23", "directed": True, "correlated": True}
    streets = load(DATA / "routes" / "manhattan-hourly.csv", from_=1, to=4091, **options)
    random, results = np.random.default_rng(0), []
    for _ in range(40):
        ends = random.choice(len(streets.labels), 2, replace=False).astype(np.int32)
        trip = replace(streets, data={**streets.data, "ends": ends})
        results.append(solve(trip, alphas=0.99, seconds=1))
    gaps = [each.solutions[0].cost / each.solutions[0].lower_bound - 1 for each in results]
    report("gap: mean, worst", f"{mean(gaps):.3%}, {max(gaps):.3%}", "at most 1 % in the mean")
    seconds = mean(each.seconds for each in results)
    report("proven, and the mean time", f"{sum(each.proven for each in results)}, {seconds:.2f} s")


def correlated_searches():
    """GSEMO's evaluations a second, with Σ as a matrix and as factors."""
    for name, instance in (("the Nikkei", market("nikkei")), ("market-1000", load("market-1000"))):
        end = Run(instance, algorithm="gsemo", seed=1, mutation="nonempty").finish()
        rate = end.evaluations / end.seconds
        report(name, f"{rate / 1e6:.1f}M /s", "at least 3M" * (name == "the Nikkei"))


PARTS = [markets, trips, correlated_searches]
