"""Algorithms as users write them."""

import types

CLIMBER = """
def search(task, rng):
    best = task.evaluate(rng.random(task.size) < 0.5)
    while True:
        yield [best]
        child = task.flip(best, rng.choice(task.size, 2, replace=False))
        if (child.violation, child.cost(beta=0.1)) <= (best.violation, best.cost(beta=0.1)):
            best = child
"""
UNSEEDED = "import numpy\n" + CLIMBER.replace(
    "    best =", "    rng = numpy.random.default_rng()\n    best =", 1
)


def saved_as(folder, text, name="mine.py"):
    (folder / name).write_text(text)
    return f"{folder / name}:search"


def generations(task, rng):
    """Seven evaluations between yields, and a list that is changed in place."""
    population = [task.evaluate(rng.random(task.size) < 0.5) for _ in range(7)]
    while True:
        yield population
        population += [task.flip(each, rng.integers(task.size, size=3)) for each in population]
        population.sort(key=lambda each: (each.violation, each.cost(alpha=0.9)))
        del population[7:]


def uncompiled(function):
    """The same function without `@compiled`."""
    twin = types.FunctionType(function.__code__, function.__globals__)
    twin.__kwdefaults__ = function.__kwdefaults__
    return twin
