"""A greedy choice under any number of rules, for when the time ends before HiGHS has a good one.

The elements are ranked once, by their cost for the room that they take. Each round then takes all
those that fit even if every one before them is taken, so a round is a few passes over the entries.
"""

import numpy as np

from ....model.bounds import Bounds
from ....model.clock import Clock
from ....model.geometry import MEAN_ONLY, tangent
from ...highs import Flags, Floats
from .checked import Checked

_MOST_ROUNDS = 200
_SLACK = 1e-9


def greedy_choices(bounds: Bounds, model: Checked, clock: Clock) -> list[Flags]:
    """Feasible choices for the mean, and for the tangents of the least and the greatest K."""
    greedy, costs = _Greedy(model), bounds.cost_model
    choices = [greedy.choice(MEAN_ONLY.costs(costs), clock)]
    for k in sorted({min(bounds.k_alphas, default=0), max(bounds.k_alphas, default=0)} - {0}):
        if (point := costs.point(choices[0]))[1] and not clock.is_over:
            choices.append(greedy.choice(tangent(costs, point, k).costs(costs), clock))
    return [chosen for chosen in choices if model.as_it_is(chosen)]


class _Greedy:
    """Each bound of a rule is a row `loads · x + k · √(variances · x) ≤ limit`, scaled to 1."""

    def __init__(self, model: Checked) -> None:
        rules, given, self._program = model.rules, model.rules.given, model.plain
        variances, factors = np.zeros(len(given.variables)), np.zeros(len(rules))
        for rule in model.approximation.rules:
            variances[rules.entries(rule.row)], factors[rule.row] = rule.variances, rule.k
        scales = np.full(len(rules), 1e-150)
        np.maximum.at(scales, rules.rows, np.abs(given.coefficients) + np.sqrt(variances))
        limits = np.append(given.upper / scales, -given.lower / scales) + _SLACK
        rows = np.append(rules.rows, rules.rows + len(rules))
        loads, kept = given.coefficients / scales[rules.rows], np.isfinite(limits)[rows]
        self._limits, self._factors = limits, np.tile(factors, 2)
        self._rows, self._elements = rows[kept], np.tile(given.variables, 2)[kept]
        self._loads = np.append(loads, -loads)[kept]
        self._variances = np.tile((np.sqrt(variances) / scales[rules.rows]) ** 2, 2)[kept]

    def choice(self, costs: Floats, clock: Clock) -> Flags:
        """The choice for these costs. It may fail to reach a rule's lower bound."""
        chosen, is_open = self._program.lower > 0.5, self._program.is_free
        entries = np.lexsort((self._ranks(costs)[self._elements], self._rows))
        totals, spreads = self._sums(np.flatnonzero(chosen[self._elements]))
        for _ in range(_MOST_ROUNDS):
            entries = entries[is_open[self._elements[entries]]]
            is_open &= self._are_wanted(costs, entries, totals, spreads, in_turn=False)
            entries = entries[is_open[self._elements[entries]]]
            taken = is_open & self._are_wanted(costs, entries, totals, spreads, in_turn=True)
            chosen, is_open = chosen | taken, is_open & ~taken
            if not taken.any() or clock.is_over:
                break
            more = self._sums(entries[taken[self._elements[entries]]])
            totals, spreads = totals + more[0], spreads + more[1]
        return chosen

    def _ranks(self, costs: Floats) -> np.ndarray:
        """Gains come first, by the room that they take; then costs, by the need that they meet."""
        # A row's room is worth more, the more elements compete for it.
        prices = np.bincount(self._rows, minlength=len(self._limits)) / np.abs(self._limits).clip(1)
        shares = self._loads * prices[self._rows]
        room, need = (
            np.bincount(self._elements, part.clip(min=0), len(costs)) for part in (shares, -shares)
        )
        return np.argsort(np.argsort(costs / (np.where(costs < 0, room, need) + _SLACK)))

    def _sums(self, entries: np.ndarray) -> tuple[np.ndarray, ...]:
        rows, count = self._rows[entries], len(self._limits)
        return tuple(np.bincount(rows, x[entries], count) for x in (self._loads, self._variances))

    def _are_wanted(
        self, costs: Floats, entries: np.ndarray, totals: Floats, spreads: Floats, *, in_turn: bool
    ) -> Flags:
        """The elements that fit, and that gain or are needed: alone, or after those before them."""
        rows, loads, variances = self._rows[entries], self._loads[entries], self._variances[entries]
        firsts = np.maximum.accumulate(np.arange(len(rows)) * (np.diff(rows, prepend=-1) != 0))

        def before(terms: Floats) -> Floats | float:
            earlier = np.cumsum(terms) - terms if in_turn else None
            return 0.0 if earlier is None else (earlier - earlier[firsts]).clip(min=0)

        spread, factors = spreads[rows] + before(variances), self._factors[rows]
        room = self._limits[rows] - totals[rows]
        margin, wider = factors * np.sqrt(spread), factors * np.sqrt(spread + variances)
        # An element that brings a rule nearer to its bound fits, though the rule is still broken.
        overflows = (before(loads.clip(min=0)) + loads + wider > room) & (loads + wider > margin)
        helps = (loads < 0) & (margin - before(-loads.clip(max=0)) > room)
        wanted = costs < 0
        wanted[self._elements[entries[helps]]] = True
        wanted[self._elements[entries[overflows]]] = False
        return wanted
