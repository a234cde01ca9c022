"""Linear relaxations of uncertain rules, which every feasible choice keeps.

The square root is concave, so its secants lie below it between their ends. A rule is relaxed to a
chain of secants, with a 0/1 variable for each link. When a solution breaks the real rule, its
variance becomes a new breakpoint, at which the chain is exact.

A linear program cannot use those 0/1 variables, and gets a polymatroid cut: in any order of the
elements, the steps by which each raises the deviation add up to at most a choice's deviation.
"""

import math

import numpy as np

from ....model.rules.uncertain import UncertainRule
from ...highs import Flags, Floats, Program, ProgramRow

# Each row is scaled so that HiGHS's tolerances are about 1e-9 of its largest coefficient,
# and is then loosened by more than those tolerances.
_LARGEST_BITS, _SMALLEST, _SLACK = 10, 1e-4, 1e-5
_ROUNDING = 1e-14
_LEAST_WIDTH = 1e-6


class Approximation:
    def __init__(self, rules: list[UncertainRule]) -> None:
        self.rules = rules
        self._breakpoints: list[set[float]] = [set() for _ in rules]
        self.cuts: list[ProgramRow] = []
        """The latest polymatroid cut of each rule, if there are any yet."""

    def refine(self, chosen: Flags) -> bool:
        """Make the chain of each rule that this choice breaks exact for it. False if all are."""
        is_new = False
        for rule, breakpoints in zip(self.rules, self._breakpoints, strict=True):
            if not rule.holds(chosen) and (variance := rule.variance(chosen)) not in breakpoints:
                breakpoints.add(variance)
                is_new = True
        return is_new

    def added_to(self, program: Program) -> Program:
        """The program plus the cuts and the chains, which are closer the more elements it fixes."""
        if not self.rules:
            return program
        rows, is_whole = list(self.cuts), list[bool]()
        for rule, breakpoints in zip(self.rules, self._breakpoints, strict=True):
            first = program.size + len(is_whole)
            chain, links = _chain(program, rule, breakpoints, first)
            rows += chain
            is_whole += [False] * links + [True] * (links - 1)
        return program.with_unit_variables(np.array(is_whole, np.bool_)).with_rows(rows)


def variance_range(rule: UncertainRule, lower: Floats, upper: Floats) -> tuple[float, float]:
    """The least and the most variance of a choice that keeps the rule, within these bounds."""
    is_in, is_allowed = lower[rule.elements] > 0, upper[rule.elements] > 0
    lightest = rule.loads[is_in | (is_allowed & (rule.loads < 0))]
    room = float(rule.limit) - lightest.sum()
    room += _ROUNDING * (abs(float(rule.limit)) + np.abs(lightest).sum())
    least, most = (math.fsum(rule.variances[flags].tolist()) for flags in (is_in, is_allowed))
    if rule.k and room < rule.k * math.sqrt(most):
        most = (max(room, 0) / rule.k) ** 2 * (1 + _ROUNDING)
    return least, max(least, most)


def secant(rule: UncertainRule, least: float, most: float) -> tuple[Floats, float]:
    """The coefficients and the limit of a linear rule that is exact at these two variances.

    Between them it is looser than the real rule, and outside it is stricter.
    """
    low, high = math.sqrt(least), math.sqrt(most)
    if high == 0:
        excluding = 2 * (abs(float(rule.limit)) + np.abs(rule.loads).sum()) + 1
        has_variance = (rule.variances > 0) & (rule.k > 0)
        return rule.loads + excluding * has_variance, float(rule.limit)
    slope = rule.k / (low + high)
    return rule.loads + slope * rule.variances, float(rule.limit) - slope * low * high


def secant_row(program: Program, rule: UncertainRule) -> ProgramRow:
    """The single secant over all the variances that the rule allows."""
    ends = variance_range(rule, program.lower, program.upper)
    return _conditioned(program, rule, rule.elements, *secant(rule, *ends))


def tangent_row(program: Program, rule: UncertainRule, values: Floats) -> ProgramRow:
    """A linear rule that is stricter than the real one, but hardly so near these values."""
    variance = float(rule.variances @ values[rule.elements].clip(0, 1))
    return _conditioned(program, rule, rule.elements, *secant(rule, variance, variance))


def polymatroid_cut(program: Program, rule: UncertainRule, order: np.ndarray) -> ProgramRow:
    """The cut that is exact for each choice that is a prefix of this order of the entries."""
    variances, steps = rule.variances[order], np.zeros(len(order))
    deviations = np.sqrt(np.cumsum(variances))
    sums = deviations + np.append(0, deviations[:-1])
    steps[order] = variances / np.where(sums > 0, sums, 1) * (1 - _ROUNDING * len(order))
    sizes = rule.loads + rule.k * steps
    return _conditioned(program, rule, rule.elements, sizes, float(rule.limit))


def _chain(
    program: Program, rule: UncertainRule, breakpoints: set[float], first: int
) -> tuple[list[ProgramRow], int]:
    """The rows and the number of links. From `first` on come how full each link is, from 0 to 1,
    and then the 0/1 variables that let a link fill only after the one before it is full."""
    least, most = variance_range(rule, program.lower, program.upper)
    points, step = [least], _LEAST_WIDTH * (most - least)
    for point in sorted(breakpoints):
        if points[-1] + step < point < most - step:
            points.append(point)
    if (links := len(points)) == 1:
        return [secant_row(program, rule)], 0
    ends, fills = np.array([*points, most]), first + np.arange(links)
    widths, deviations = np.diff(ends), np.sqrt(ends)
    rises = rule.k * widths / (deviations[1:] + deviations[:-1])
    variables, limit = np.append(rule.elements, fills), float(rule.limit) - rule.k * deviations[0]
    rows = [
        _conditioned(program, None, variables, np.append(rule.variances, -widths), least),
        _conditioned(program, rule, variables, np.append(rule.loads, rises), limit),
    ]
    for fill, switch in zip(fills[:-1], fills[:-1] + links, strict=True):
        rows.append(ProgramRow(np.array([switch, fill]), np.array([1.0, -1]), -math.inf, 0))
        rows.append(ProgramRow(np.array([fill + 1, switch]), np.array([1.0, -1]), -math.inf, 0))
    return rows, links


def _conditioned(
    program: Program, rule: UncertainRule | None, variables: np.ndarray, sizes: Floats, limit: float
) -> ProgramRow:
    """A relaxation of `sizes · x ≤ limit` in numbers that HiGHS can tell apart.

    Variables beyond the program's are continuous, from 0 to 1. The numbers may be rounded sums of
    those of `rule`.
    """
    is_element = variables < program.size
    elements = np.where(is_element, variables, 0)
    is_in, is_free = is_element & (program.lower[elements] > 0), program.is_free[elements]
    is_free |= ~is_element
    magnitude = abs(limit) + np.abs(sizes[is_in | (is_free & (sizes < 0))]).sum()
    if rule is not None:
        magnitude += abs(float(rule.limit)) - rule.loads.clip(max=0).sum()
    limit += _ROUNDING * magnitude - sizes[is_in].sum()
    variables, sizes, is_element = variables[is_free], sizes[is_free], is_element[is_free]
    # An element that breaks the row by itself, or keeps it by itself, needs no larger coefficient.
    room, excess = limit - sizes.clip(max=0).sum(), sizes.clip(min=0).sum() - limit
    if room < 0 or excess <= 0:
        return ProgramRow(variables[:0], sizes[:0], -math.inf, -1.0 if room < 0 else 0.0)
    if room > 0:
        sizes = np.where(is_element, sizes.clip(max=2 * room), sizes)
    scale = math.ldexp(1, min(1000, _LARGEST_BITS - math.frexp(np.abs(sizes).max())[1]))
    sizes, limit = sizes * scale, limit * scale
    is_tiny = np.abs(sizes) < _SMALLEST
    limit += _SLACK - sizes[is_tiny].clip(max=0).sum()
    return ProgramRow(variables[~is_tiny], sizes[~is_tiny], -math.inf, limit)
