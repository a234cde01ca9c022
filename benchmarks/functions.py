"""Users' objectives: their speed in Python and compiled, and GSEMO's times beside others'."""

import runpy
import statistics
import time

import numpy as np

from fractile.engine import Run, compiled
from fractile.instances import from_function
from tests.support import ROOT

from .measuring import report

EXAMPLES = runpy.run_path(str(ROOT / "examples" / "benchmarks.py"))
SIZE = 30
PUBLISHED = {
    "one_min_max": (6915, 3879),
    "lotz": (12119, 5792),
    "one_jump_zero_jump": (92388, 76163),
}
"""The mean and the deviation of 30 runs each, from the repository SimonWiet/MOEA_evaluation."""


def lotz(x):
    return np.cumprod(x).sum(), np.cumprod(~x[::-1]).sum()


def rate_of(instance, evaluations):
    """Evaluations in a second of processor time. Each calls the function, and none compiles."""
    Run(instance, evaluations=10).finish()
    started = time.process_time()
    Run(instance, seed=1, evaluations=evaluations, mutation="nonempty").finish()
    return evaluations / (time.process_time() - started)


def rate_of_pymoo(evaluations, drops_duplicates=True):
    """By default it drops duplicates before it evaluates, as in the part `rivals`."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import ElementwiseProblem
    from pymoo.optimize import minimize

    from fractile.engine.user_code.pymoo_bridge import _on_bits

    class Lotz(ElementwiseProblem):
        def _evaluate(self, x, out, *_, **__):
            out["F"] = [-value for value in lotz(x)]

    problem, started = Lotz(n_var=SIZE, n_obj=2, xl=0, xu=1, vtype=bool), time.process_time()
    search = NSGA2(**_on_bits() | {"eliminate_duplicates": drops_duplicates})
    result = minimize(problem, search, ("n_eval", evaluations), seed=1)
    return result.algorithm.evaluator.n_eval / (time.process_time() - started)


def functions():
    """GSEMO on LOTZ as a numpy function, plain and compiled, beside pymoo's NSGA-II."""
    plain = from_function(lotz, SIZE, maximise=True)
    fast = from_function(compiled(lambda x: lotz(x)), SIZE, maximise=True)
    rate_of_pymoo(200)
    rounds = [
        (rate_of(fast, 2e6), rate_of(plain, 5e4), rate_of_pymoo(5000), rate_of_pymoo(8000, False))
        for _ in range(3)
    ]
    machine, python, pymoo, bare = map(statistics.median, zip(*rounds, strict=True))
    for what, quick, slow, target in (
        ("in Python / pymoo's NSGA-II", python, pymoo, "at least 5"),
        ("the same, if pymoo keeps duplicates", python, bare, ""),
        ("@compiled / in Python", machine, python, "at least 20"),
    ):
        figure = f"{quick:,.0f} / {slow:,.0f} = {quick / slow:,.1f}"
        report(f"evaluations a second, {what}", figure, target)


def transcribed_time(seed):
    """The time of GSEMO on LOTZ, written out with integers for bit strings."""
    rng, powers, count = np.random.default_rng(seed), 2 ** np.arange(SIZE), 0

    def point_of(x):
        return SIZE - (x ^ (2**SIZE - 1)).bit_length(), (x & -x).bit_length() - 1 if x else SIZE

    population = {point_of(first := int(rng.integers(2**SIZE))): first}
    while True:
        masks = (rng.random((1000, SIZE)) < 1 / SIZE) @ powers
        for mask, share in zip(masks.tolist(), rng.random(1000).tolist(), strict=True):
            child = list(population.values())[int(share * len(population))] ^ mask
            count, (ones, zeros) = count + 1, point_of(child)
            if (ones, zeros) not in population:
                if any(a >= ones and b >= zeros for a, b in population):
                    continue
                population = {p: x for p, x in population.items() if p[0] > ones or p[1] > zeros}
            population[ones, zeros] = child
            if len(population) == SIZE + 1:
                return count


def judges():
    """Mean evaluations until optimal, ± their standard error, beside exact and published ones."""

    def text(mean, deviation, runs):
        return f"{mean:,.0f} ± {deviation / runs**0.5:,.0f}"

    def measured(name, runs):
        instance = EXAMPLES[name](n=SIZE)
        compiled(instance.function.evaluate)
        times = [Run(instance, seed=seed).until("optimal").evaluations for seed in range(runs)]
        return text(np.mean(times), np.std(times), runs)

    rate = 1 / SIZE
    exact = ((1 - rate) ** (1 - SIZE) - (1 - rate)) / (2 * rate**2)
    report("leading_ones, the (1+1) EA", measured("leading_ones", 500), f"exactly {exact:,.0f}")
    for name, published in PUBLISHED.items():
        report(f"{name}, GSEMO", measured(name, 100), f"published {text(*published, 30)}")
    times = list(map(transcribed_time, range(100)))
    report("lotz, a plain transcription of GSEMO", text(np.mean(times), np.std(times), 100))


PARTS = [functions, judges]
