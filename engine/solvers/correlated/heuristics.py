"""What a tree gets besides its nodes, in a share of the time: solutions, and a stronger root."""

import math

import numpy as np

from ...problems.relaxation import Relaxation
from .frank_wolfe import FrankWolfe, Iterate
from .linear_optimum import LinearOptimum
from .tree import Tree

_SHARE_OF_TIME = 0.3
_MOST_SECONDS = 2.0
_GOLDEN = (math.sqrt(5) - 1) / 2


class Heuristics:
    def __init__(self, steps: FrankWolfe, relaxation: Relaxation, optimum: LinearOptimum) -> None:
        self._steps, self._clock, self._optimum = steps, relaxation.clock, optimum
        self._solver = relaxation if relaxation.is_integral else optimum
        self._spent: dict[Tree, float] = {}
        self._calls: dict[Tree, int] = {}
        self._roots: dict[Tree, Iterate | None] = {}

    def consider(self, tree: Tree) -> None:
        """To be called after each of the tree's steps."""
        spent, started = self._spent.get(tree, 0.0), self._clock.elapsed
        if tree.latest is None or tree.is_done or spent > _SHARE_OF_TIME * tree.seconds:
            return
        calls = self._calls[tree] = self._calls.get(tree, -1) + 1
        if self._solver is tree.relaxation:
            self._round(tree, calls)
        else:
            self._optimum.seconds = min(self._clock.left / 20, _MOST_SECONDS)
            root = self._roots.setdefault(
                tree, self._steps.start._replace(slope=tree.latest.iterate.slope)
            )
            if root is not None and calls % 3 != 1:
                self._strengthen_root(tree, root)
            else:
                self._round(tree, calls)
        self._spent[tree] = spent + self._clock.elapsed - started

    def _strengthen_root(self, tree: Tree, iterate: Iterate) -> None:
        """A Frank-Wolfe step over real solutions, which bound better than a linear program's."""
        goal, steps = tree.goal, self._steps
        convex = goal.relaxed(tree.interval)
        descent = steps.descend(self._optimum, convex, steps.forced, iterate, goal.cutoff, 1)
        tree.root_bound = max(tree.root_bound, descent.bound)
        can_gain = descent.cost - tree.bound > 0.1 * (goal.cutoff() - tree.bound)
        self._roots[tree] = descent.iterate if can_gain else None

    def _round(self, tree: Tree, calls: int) -> None:
        """Solve under the tangent's costs, plus what each element's own move to 0 or 1 would add.

        That second term pulls towards the node's mixture. Its weight varies from call to call.
        """
        assert tree.latest is not None
        steps, (fixed, interval, iterate) = self._steps, tree.latest
        if not iterate.vertices:
            return
        convex, amounts = tree.goal.relaxed(interval), iterate.amounts(len(steps.means))
        curvature = convex.penalty.factor
        if not convex.penalty.is_squared:
            exposures = amounts @ steps.variance.factors
            variance = exposures @ exposures + amounts @ steps.variance.diagonal
            curvature /= 2 * math.sqrt(max(variance, np.median(steps.squares))) or 1.0
        pull = 2.0 ** (3 - 6 * ((0.5 + calls * _GOLDEN) % 1))
        costs = steps.tangent(convex, iterate.slope)[0]
        costs += pull * curvature * steps.squares * (1 - 2 * amounts)
        steps.visit(self._solver, self._solver.cheapest(costs, convex.per_mean, fixed))
