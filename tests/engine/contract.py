"""Small instances of every registered problem, and brute force by its own violation."""

import functools
import itertools
import random
from dataclasses import replace

import numpy as np

from fractile.engine.problems import PROBLEMS
from fractile.instances import load
from fractile.instances.model.kinds import KINDS, LOADABLE

from .cases import weights

EVERY_PROBLEM = list(LOADABLE)


@functools.cache
def _example(problem):
    instance = load(KINDS[problem].example, problem=problem)
    violation = PROBLEMS[problem].constraint(instance).violation
    every = np.array(list(itertools.product((False, True), repeat=instance.size)))
    return instance, every[[violation(chosen) == 0 for chosen in every]]


def example(problem, style="spread", seed=0):
    instance = _example(problem)[0]
    means, variances = weights(style, instance.size, random.Random(seed))
    return replace(instance, means=means, variances=variances)


def feasible_choices(instance):
    """A row of bools for each."""
    every = _example(instance.problem)[1]
    has, lacks = every[:, list(instance.included)], ~every[:, list(instance.excluded)]
    return every[has.all(axis=1) & lacks.all(axis=1)]


def all_sums(instance):
    """The means, with gains negated, and the standard deviations of all feasible choices."""
    choices, sign = feasible_choices(instance), -1 if instance.maximise else 1
    return sign * (choices @ instance.means), np.sqrt(choices @ instance.variances)
