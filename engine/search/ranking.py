"""Convex hull ranking of a whole population, infeasible members included."""

import numpy as np

from .checkpoint import Members
from .core.arrays import Integers
from .core.hull import peel_kernel


def hull_layers(members: Members, sums_break_ties: bool, most: int) -> Integers:
    """Layers from 1, by violation first, as under the paper's penalties; 0 beyond `most`."""
    layers = np.zeros(len(members), np.int64)
    done = 0
    for violation in np.unique(members.violations):
        if done >= most:
            break
        group = np.flatnonzero(members.violations == violation)
        if len(group) > 1 and (violation == 0 or sums_break_ties):
            # A front comes sorted, and may have tens of thousands of members.
            if (np.diff(members.means[group]) <= 0).any():
                group = group[np.lexsort((members.variances[group], members.means[group]))]
            found = peeled(members.means[group], members.variances[group], most - done)
        else:
            group = group[: most - done]
            found = np.arange(1, len(group) + 1)
        layers[group] = np.where(found > 0, found + done, 0)
        done += int(found.max())
    return layers


def peeled(means: Integers, variances: Integers, most: int) -> Integers:
    """The layers of points that are sorted by mean, then variance."""
    layers, waiting, corners = (np.zeros(len(means), np.int64) for _ in range(3))
    peel_kernel(means, variances, layers, waiting, corners, most)
    return layers
