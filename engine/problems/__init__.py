"""Each problem's violation, the words for it, its exact methods and its local search.

It offers `Problem` and the registry `PROBLEMS`. A method that knows one problem's structure stands
here, and solvers reach it through `Problem` or its `Relaxation`. A problem's code loads when a run
or a solve first needs it.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ...instances import Instance
from ...instances.base.errors import counted
from ...instances.base.registry import Registry, late
from ..model.bounds import Bounds, Minimise
from ..model.clock import Clock
from ..model.costs.model import CostModel

if TYPE_CHECKING:
    from ..search.core.constraint import Constraint
    from .relaxation import Relaxation


@dataclass(frozen=True, kw_only=True)
class Problem:
    constraint: "Callable[[Instance], Constraint]"
    violation_words: Callable[[Instance, float], str]
    """What is wrong with a solution of this violation."""
    linear_optimum: Callable[[Bounds, Clock], Minimise] | None = None
    """Builds the minimiser of linear costs, and adds a first feasible solution to the bounds."""
    relaxation: "Callable[[Bounds, Clock], Relaxation | None] | None" = None
    """Builds the relaxation for correlated costs. Without it the far slower minimiser serves."""
    local_search: Callable[[Instance, CostModel], Any] | None = None
    """Builds a NamedTuple that implements `rebuild` and `vary`, for `convex-memetic`."""
    mutation_events: Callable[[Instance, CostModel], Any] | None = None
    """Builds the events that give an offspring a chance, for the mutation `skipping`."""
    is_hard: bool = False
    """Whether a proof may take so long that local search should feed it meanwhile."""


_late = functools.partial(late, __name__)


def _counting(noun: str, fault: str) -> Callable[[Instance, float], str]:
    return lambda instance, violation: f"{counted(int(violation), noun)} {fault}"


def _cover(violation_words: Callable[[Instance, float], str]) -> Problem:
    return Problem(
        constraint=_late("cover.violation:build"),
        violation_words=violation_words,
        linear_optimum=_late("cover.linear_optimum:CoverSolver"),
        relaxation=_late("cover.linear_optimum:relaxation"),
        local_search=_late("cover.local_search:build"),
        mutation_events=_late("cover.events:build"),
        is_hard=True,
    )


_BUILT_IN = {
    "dominating-set": _cover(_counting("node", "not dominated")),
    "spanning-tree": Problem(
        constraint=_late("spanning_tree:build"),
        violation_words=lambda instance, violation: f"in {int(violation) + 1:,} separate parts",
        linear_optimum=_late("greedy:kruskal"),
        relaxation=_late("greedy:Kruskal"),
        local_search=_late("greedy_search:for_tree"),
    ),
    "cardinality": Problem(
        constraint=_late("cardinality:build"),
        violation_words=_counting("item", "short of k"),
        linear_optimum=_late("greedy:selection"),
        relaxation=_late("greedy:CountRelaxation"),
        local_search=_late("greedy_search:for_items"),
    ),
    "set-cover": _cover(_counting("row", "not covered")),
    "linear": Problem(
        constraint=_late("linear.violation:build"),
        violation_words=_late("linear.rule_table:violation_words"),
        linear_optimum=_late("linear.exact.linear_optimum:RuleSolver"),
        relaxation=_late("linear.exact.linear_optimum:RuleRelaxation"),
        local_search=_late("linear.local_search:build"),
    ),
    "route": Problem(
        constraint=_late("route.violation:build"),
        violation_words=_counting("leg", "stray or missing"),
        linear_optimum=_late("route.linear_optimum:RouteSolver"),
        relaxation=_late("route.linear_optimum:ShortestWalk"),
        local_search=_late("route.local_search:build"),
    ),
    "custom": Problem(
        constraint=_late("custom:build"),
        violation_words=lambda instance, violation: f"violation {violation:,.6g}",
    ),
}
PROBLEMS: Registry[Problem] = Registry()
for _name, _problem in _BUILT_IN.items():
    PROBLEMS.register(_name, _problem)
