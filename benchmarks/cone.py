"""`solve` beside what people would use instead: a second-order cone program in SCIP."""

import csv
import itertools
import math
from statistics import geometric_mean

import pyscipopt

from fractile.engine import Run, solve
from fractile.engine.model.rules.uncertain import uncertain_rules
from fractile.engine.problems.cover.reduction import open_cover
from fractile.instances import load
from fractile.instances.model.problems.linear_data import Rules
from tests.engine.problems.linear.models import knapsack
from tests.support import DATA

from .measuring import report, solved_settings, timed

LIMIT_SECONDS = 5
"""For each level. A level that SCIP has not proven by then counts as this, in SCIP's favour."""


def rows_of(instance):
    """Each rule as its variables, their coefficients and its two sides."""
    if rules := Rules.within(instance.data):
        spans = itertools.starmap(slice, itertools.pairwise(rules.starts))
        for span, lower, upper in zip(spans, rules.lower, rules.upper, strict=True):
            yield rules.variables[span], rules.coefficients[span].tolist(), lower, upper
        return
    cover = open_cover(instance)
    for start, stop in itertools.pairwise(cover.row_starts):
        yield cover.elements[cover.columns[start:stop]], [1] * (stop - start), 1, math.inf
    for node in cover.forced:
        yield [node], [1], 1, math.inf


def cone_program(instance, k_alpha):
    """Least mean + K · deviation, with the cone as a norm: SCIP is slower on its square."""
    model, sign = pyscipopt.Model(), -1 if instance.maximise else 1
    model.hideOutput()
    model.setParam("limits/time", LIMIT_SECONDS)
    chosen, deviation = [model.addVar(vtype="B") for _ in range(instance.size)], model.addVar()
    for variables, coefficients, lower, upper in rows_of(instance):
        total = pyscipopt.quicksum(
            c * chosen[v] for v, c in zip(variables, coefficients, strict=True)
        )
        sides = (float(side) if math.isfinite(side) else None for side in (lower, upper))
        model.addCons(pyscipopt.ExprCons(total, *sides))
    variances, means = instance.variances.tolist(), instance.means.tolist()
    squares = pyscipopt.quicksum(v * x * x for v, x in zip(variances, chosen, strict=True))
    model.addCons(pyscipopt.sqrt(squares) <= deviation)
    mean = pyscipopt.quicksum(sign * m * x for m, x in zip(means, chosen, strict=True))
    model.setObjective(mean + k_alpha * deviation)
    return model


def scip_seconds(instance, optimum):
    """Without the time to build the programs. Also how many of them it proved."""
    seconds, proven = 0, 0
    for answer in optimum.solutions:
        model = cone_program(instance, answer.k_alpha)
        seconds += min(timed(model.optimize), LIMIT_SECONDS)
        if model.getStatus() == "optimal":
            assert math.isclose(abs(model.getObjVal()), answer.cost, rel_tol=1e-4)
            proven += 1
    return seconds, proven


def cone():
    """Ten levels, beside SCIP's cone program for each."""
    files = ("covers/scp41.txt", "covers/scp61.txt", "covers/scpa1.txt")
    files += ("models/lseu.mps", "models/p0548.mps")
    cases = {file: load(DATA / file, cv=0.3) for file in files}
    for name in ("knapPI_1_100_1000_1", "knapPI_2_1000_1000_1", "knapPI_3_1000_1000_1"):
        cases[name] = knapsack(name)
    for name, (instance, _) in solved_settings().items():
        if name.endswith("uniform") and "CondMat" not in name:
            cases[name] = instance
    ratios = []
    for name, instance in cases.items():
        solve(instance, betas=0.5)
        optimum = solve(instance, seconds=None)
        assert optimum.proven
        seconds, proven = scip_seconds(instance, optimum)
        ratios.append(optimum.seconds / seconds)
        figure = f"{optimum.seconds:.2f} / {seconds:.2f} s = {ratios[-1]:.3f}"
        report(f"{name}: solve / SCIP, which proves {proven}", figure)
    report("geometric mean", f"{geometric_mean(ratios):.3f}", "at most 0.1")


def chance_knapsacks(size=""):
    """Each published instance of this size, with its name and its optimum."""
    folder = DATA / "chance-knapsacks"
    with (folder / "answers.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["file"].startswith(f"RKP_{size}")]
    for row in rows:
        rule = row["flags"].split('"')[1]
        instance = load(folder / row["file"], maximise=True, require=rule)
        yield row["file"].removesuffix(".csv"), instance, int(row["profit"])


def chance_program(instance):
    """The most profit, with the rule's cone as a norm."""
    (rule,), model = uncertain_rules(instance, "cantelli"), pyscipopt.Model()
    model.hideOutput()
    model.setParam("limits/time", LIMIT_SECONDS)
    chosen = [model.addVar(vtype="B", obj=-profit) for profit in instance.means.tolist()]
    terms = list(
        zip(rule.elements.tolist(), rule.loads.tolist(), rule.variances.tolist(), strict=True)
    )
    total = pyscipopt.quicksum(mean * chosen[at] for at, mean, _ in terms)
    squares = pyscipopt.quicksum(variance * chosen[at] * chosen[at] for at, _, variance in terms)
    deviation = model.addVar()
    model.addCons(pyscipopt.sqrt(squares) <= deviation)
    model.addCons(total + rule.k * deviation <= float(rule.limit))
    return model


def uncertain_knapsacks():
    """The published chance-constrained knapsacks, beside SCIP's cone program."""
    ratios, slowest = [], 0
    for name, instance, profit in chance_knapsacks():
        if not ratios:
            solve(instance)
        optimum, model = solve(instance, risk="cantelli"), chance_program(instance)
        assert optimum.proven and optimum.solutions[0].cost == profit
        seconds = min(timed(model.optimize), LIMIT_SECONDS)
        is_proven = model.getStatus() == "optimal"
        assert not is_proven or round(-model.getObjVal()) == profit
        ratios.append(optimum.seconds / seconds)
        slowest = max(slowest, optimum.seconds)
        figure = f"{optimum.seconds:.3f} / {seconds:.2f} s = {ratios[-1]:.3f}"
        report(f"{name}: solve / SCIP{'' if is_proven else ', which is stopped'}", figure)
    report("geometric mean", f"{geometric_mean(ratios):.3f}", "at most 0.1")
    report("slowest", f"{slowest:.2f} s", "at most 5 s")


def uncertain_searches():
    """The algorithms on the chance-constrained knapsacks of 1,000 items."""
    for name, instance, profit in chance_knapsacks("01000"):
        for algorithm, seconds in (("convex-memetic", 5), ("gsemo", 1)):
            run = Run(instance, algorithm=algorithm, seed=1, evaluations=10**10, risk="cantelli")
            for last in run:
                best = last.best(beta=0.05)
                gap = 1 - (best.cost if best else 0) / profit
                if last.seconds >= seconds or (algorithm != "gsemo" and gap == 0):
                    break
            if algorithm == "gsemo":
                rate = f"{last.evaluations / last.seconds / 1e6:.1f}M a second"
                report(f"{name}: gsemo", rate, "at least 5M")
            else:
                figure = f"{gap:.2%} after {last.seconds:.2f} s"
                report(f"{name}: gap of {algorithm}", figure, "at most 1 % in 5 s")


PARTS = [cone, uncertain_knapsacks, uncertain_searches]
