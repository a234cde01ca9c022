"""An algorithm that parts from Python at the evaluation `at`, in the way that `way` names."""

import math

import numpy as np

from fractile.engine import compiled

AGREES, PRINTS, IS_SILENT, EVALUATES, YIELDS, GOES_ON, RAISES, ENDS = range(8)
UNTOUCHED = np.zeros(1)


@compiled
def search(task, rng, *, way=AGREES, at=1, steps=UNTOUCHED):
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
        yield [best]
