"""One algorithm with much that users write, so that the tests need only one compilation.

Its option `act` says what it does in each step. A remark marks each line that is to fail.
"""

import numpy as np

from fractile.engine import compiled

LISTS, DRAWS, UNSET, LIST, ARRAY, FLIP, RATE, LEVEL, SPIN, MUTE = range(10)
SHARES = np.array([0.2, 0.3, 0.5])


@compiled
def search(task, rng, *, act=LISTS, pause=1):
    population = [task.evaluate(rng.random(task.size) < 0.5) for _ in range(3)]
    while True:
        yield from shown(task, population)
        for _ in range(pause):
            parent = population[rng.integers(len(population))]
            if act == LISTS:
                reorder(population, task.mutate(parent), task)
            elif act == DRAWS:
                population[0] = task.flip(parent, drawn(rng, task.size))
                population[1] = task.mutate(rng.choice(population), rng.random())
                mask = rng.random(task.size) < 0.5
                population[2] = task.evaluate(mask & parent.chosen | ~mask & population[0].chosen)
            else:
                misbehave(task, population, act)


def shown(task, population):
    task.show_window(task.evaluations, task.budget)
    yield population


def reorder(population, child, task):
    """Each way of shrinking a list is followed by an `append`, where numba's own would crash."""
    population.append(child)
    population.sort(key=lambda each: each.violation // 3, reverse=task.evaluations % 2 == 0)
    best = min(population, key=lambda each: (each.violation, each.cost(beta=task.betas[1])))
    if any(each is not best and each.mean < child.mean for each in population):
        population.remove(best)
        population.append(best)
    population.append(population.pop(0))
    population[1:3] = [next((each for each in population if each.variance > 30_000), best)]
    population.append(child)
    del population[4:]


def drawn(rng, size):
    few, many = rng.choice(size, 2, replace=False), rng.choice(20_000, 450, replace=False)
    others = [
        rng.integers(2**40),
        rng.integers(3, 9, endpoint=True),
        rng.choice(100, 40, replace=False)[-1],
        rng.choice(3, 2, replace=False, p=SHARES)[1],
    ]
    return np.array([few[0], few[1], few[0], many[7], sum(others)]) % size


def misbehave(task, population, act):
    member = population[0]
    if act == UNSET:
        if member.mean < -1:
            later = member
        population[0] = later  # unset
    elif act == LIST:
        population[0] = population[item(np.arange(5), 3)]  # list
    elif act == ARRAY:
        item(np.arange(5), 10**9)
    elif act == FLIP:
        task.flip(member, np.array([task.size]))  # flip
    elif act == RATE:
        task.mutate(member, 2.0)  # rate
    elif act == LEVEL:
        member.cost(beta=3.0)  # level
    while act == SPIN:
        pass
    while act == MUTE:
        member = task.mutate(member)


def item(values, place):
    return values[place]  # array
