"""The variance of a choice x as d · x + |Fᵀx|²: a linear part, and a convex part.

On 0/1 vectors a diagonal matrix is linear, since x² = x. The more of Σ's diagonal goes into d, the
less a relaxation gains by spreading fractions over many elements, and the closer its bound is.
"""

from typing import NamedTuple

import numpy as np

from ....instances import Instance
from ...model.clock import Clock
from ...problems.relaxation import Floats

_INDEFINITE = -1e-9
_SINGULAR = 1e-9
# A factor model with at least as many factors as elements is split anew, up to this size.
_MOST_TO_SPLIT = 1500
_LAST_BARRIER, _BARRIER_SHRINKAGE = 1e-3, 0.2
_MOST_NEWTON_STEPS = 60


class Variance(NamedTuple):
    diagonal: Floats
    factors: Floats
    """A row for each element."""


def is_diagonal(instance: Instance) -> bool:
    """Whether no two elements are correlated, so that variances add after all."""
    if (covariance := instance.cost_data.get("covariance")) is not None:
        return np.count_nonzero(covariance) == np.count_nonzero(covariance.diagonal())
    return bool((np.count_nonzero(instance.cost_data["factors"], axis=0) <= 1).all())


def split_variance(instance: Instance, clock: Clock) -> Variance:
    """`clock` limits the time that goes into enlarging the diagonal."""
    data = {name: array.astype(np.float64) for name, array in instance.cost_data.items()}
    if "covariance" in data:
        return _split(instance, (data["covariance"] + data["covariance"].T) / 2, clock)
    factors, specific = data["factors"], data.get("specific", np.zeros(instance.size))
    if instance.size <= min(factors.shape[1], _MOST_TO_SPLIT):
        return _split(instance, factors @ factors.T + np.diag(specific), clock)
    return Variance(specific, factors)


def _split(instance: Instance, covariance: Floats, clock: Clock) -> Variance:
    """Split the correlations, so that a small variance keeps its digits beside a large one."""
    risky = np.flatnonzero(covariance.diagonal() > 0)
    deviations = np.sqrt(covariance.diagonal()[risky])
    correlation = covariance[np.ix_(risky, risky)] / deviations / deviations[:, None]
    values, vectors = np.linalg.eigh(correlation)
    if values.min(initial=0) < _INDEFINITE:
        raise instance.error("the covariance matrix is not positive semidefinite")
    shares = np.zeros(len(risky))
    if len(risky) and values[0] > _SINGULAR and not clock.is_over:
        shares = _largest_diagonal(correlation, values[0], clock)
        values, vectors = np.linalg.eigh(correlation - np.diag(shares))
    kept = values > np.finfo(np.float64).eps * len(values)
    variance = Variance(np.zeros(instance.size), np.zeros((instance.size, int(kept.sum()))))
    variance.diagonal[risky] = shares * deviations**2
    variance.factors[risky] = vectors[:, kept] * np.sqrt(values[kept]) * deviations[:, None]
    return variance


def _largest_diagonal(correlation: Floats, least_eigenvalue: float, clock: Clock) -> Floats:
    """The d ≥ 0 of about the largest sum that leaves the matrix less diag(d) positive definite.

    Newton's method maximises Σd + barrier · (log det of that rest + Σ log d), with a barrier that
    shrinks.
    """
    shares, barrier = np.full(len(correlation), least_eigenvalue / 2), 1.0
    for _ in range(_MOST_NEWTON_STEPS):
        if clock.is_over or barrier < _LAST_BARRIER:
            break
        inverse = np.linalg.inv(correlation - np.diag(shares))
        gradient = 1 / barrier - inverse.diagonal() + 1 / shares
        step = np.linalg.solve(inverse**2 + np.diag(shares**-2.0), gradient)
        decrement, length = float(gradient @ step), 1.0
        while not _is_interior(correlation, shares + 1.25 * length * step):
            length /= 2
        shares = shares + length * step
        if decrement < max(1, len(shares) / 10):
            barrier *= _BARRIER_SHRINKAGE
    return shares


def _is_interior(correlation: Floats, shares: Floats) -> bool:
    try:
        return bool((shares > 0).all() and len(np.linalg.cholesky(correlation - np.diag(shares))))
    except np.linalg.LinAlgError:
        return False
