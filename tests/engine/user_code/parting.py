"""An algorithm that parts from Python at the evaluation `at`, in the way that `way` names."""

import math

import numpy as np

from fractile.engine import compiled

AGREES, PRINTS, IS_SILENT, EVALUATES, YIELDS, GOES_ON, RAISES, ENDS, RECORDS = range(9)
UNTOUCHED = np.zeros(1)


@compiled
def search(task, rng, *, way=AGREES, at=1, steps=UNTOUCHED, name="level", value=1.0):
    best = task.evaluate(rng.random(task.size) < 0.5)
    print(best.mean, task.means[:3], (task.means[0], task.size > 0))
    while True:
        child, nothing = task.mutate(best), 2 ** -(task.size - task.size + 1)
        now = way if task.evaluations == at + 1 else AGREES
        if now == PRINTS:
            print("a half is", nothing)
        elif now == IS_SILENT and nothing:
            print("some")
        elif now == EVALUATES:
            task.mutate(best, 0.1 + nothing)
        elif now == YIELDS and nothing:
            best = child
        elif now == GOES_ON:
            steps[0] = math.log(steps[0])
        elif now == RAISES:
            steps[0] = task.means[0] / steps[0]
        elif now == ENDS and not nothing:
            return
        elif now == RECORDS:
            task.record(name, nothing)
        elif way == AGREES and task.evaluations > at + 1:
            task.record(name, value * (task.evaluations // 100 + 1))
            task.record("odd", task.evaluations % 2 == 1 and task.evaluations < 100)
        yield [best]
