"""A (1+1) EA that adjusts its rate of mutation to its success, and records the rate.

It ranks solutions by their violation and then by their mean, or the first objective.

fractile watch karate --algorithm examples/self_adjusting.py
"""

from fractile.engine import compiled


@compiled
def search(task, rng, *, up=1.2, down=0.85):
    best, rate = task.evaluate(rng.random(task.size) < 0.5), 1 / task.size
    while True:
        task.record("rate", rate)
        yield [best]
        child = task.mutate(best, rate)
        if (child.violation, child.mean) <= (best.violation, best.mean):
            best, rate = child, min(rate * up, 0.5)
        else:
            rate = max(rate * down, 1 / task.size**2)
