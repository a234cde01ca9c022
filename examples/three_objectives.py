"""GSEMO with the violation as a third objective, so that it also keeps infeasible stepping stones.

fractile watch karate --algorithm examples/three_objectives.py --algorithm gsemo
"""


def search(task, rng):
    population = [task.evaluate(rng.random(task.size) < 0.5)]
    while True:
        yield population
        count = 0
        while count == 0:
            count = rng.binomial(task.size, 1 / task.size)
        parent = population[rng.integers(len(population))]
        child = task.flip(parent, rng.choice(task.size, count, replace=False))
        if not any(covers(each, child) and not covers(child, each) for each in population):
            population = [each for each in population if not covers(child, each)] + [child]


def covers(one, other):
    return (
        one.violation <= other.violation
        and one.mean <= other.mean
        and one.variance <= other.variance
    )
