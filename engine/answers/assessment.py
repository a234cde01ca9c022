"""A choice that the user already has: whether it is feasible, and the budget that it needs."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ...instances import InputError, Instance
from ...instances.base.options import check_choice
from ...instances.loading.choices import elements_of, read_choice
from ..model.confidence import DEFAULT_RISK, RISKS, Levels, chosen_betas, level_of
from ..model.records import frame_of
from ..model.rules.uncertain import under_risk
from ..model.solution import Solution, solution_of
from ..problems import PROBLEMS
from ..solvers.solver import solve

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, kw_only=True)
class Assessment:
    """The result of `assess`.

    >>> from fractile.engine import assess
    >>> from fractile.instances import from_arrays
    >>> assess(from_arrays([10, 12], [25, 1], k=2, labels="ab"), ["a"]).fault
    '1 item short of k'
    """

    solutions: tuple[Solution, ...]
    """The same choice, priced at each level."""
    fault: str
    """Why the choice is not feasible; empty if it is."""

    @property
    def feasible(self) -> bool:
        return not self.fault

    def to_frame(self, *, elements: bool = False) -> "DataFrame":
        """A pandas table with a row for each level, or with `elements` for each chosen element."""
        return frame_of(self.solutions, elements=elements)


def assess(
    instance: Instance,
    choice: Iterable[Any] | str | os.PathLike[str],
    *,
    betas: Levels = None,
    alphas: Levels = None,
    risk: str = DEFAULT_RISK,
) -> Assessment:
    """Score a choice, given as labels (an edge is a pair) or as a file that lists them.

    >>> from fractile.instances import from_arrays
    >>> present = assess(from_arrays([10, 12], [25, 1], k=1, labels="ab"), ["a"], alphas=0.9)
    >>> present.feasible, round(present.solutions[0].cost, 2)
    (True, 16.41)
    """
    levels = chosen_betas(instance, betas, alphas)
    instance.require_sums("assess", "call the function itself")
    check_choice("risk", risk, RISKS)
    is_file = isinstance(choice, str | os.PathLike)
    chosen = np.zeros(instance.size, np.bool_)
    named = read_choice(instance, os.fspath(choice)) if is_file else elements_of(instance, choice)
    chosen[named] = True
    faults = [
        f"it lacks the {instance.name_of(e)}, which is included"
        for e in instance.included
        if not chosen[e]
    ]
    faults += [
        f"it has the {instance.name_of(e)}, which is excluded"
        for e in instance.excluded
        if chosen[e]
    ]
    if instance.kind.has_other_costs(instance):
        # The other variables take the best values that the choice leaves them.
        included, excluded = tuple(np.flatnonzero(chosen)), tuple(np.flatnonzero(~chosen))
        fixed = replace(instance, included=included, excluded=excluded)
        try:
            solutions = solve(fixed, betas=levels, risk=risk).solutions
        except InputError:
            return Assessment(solutions=(), fault="no values of the other variables meet the rules")
        return Assessment(solutions=solutions, fault="; ".join(faults[:3]))
    problem = PROBLEMS[instance.problem]
    solutions = tuple(solution_of(instance, chosen, level_of(beta, risk)) for beta in levels)
    if len(rules := solutions[0].rules) > 1:
        faults[:0] = [f"it breaks {rule.rule}" for rule in rules if not rule.holds]
    elif violation := problem.constraint(under_risk(instance, risk)).violation(chosen):
        faults.insert(0, problem.violation_words(instance, violation))
    return Assessment(solutions=solutions, fault="; ".join(faults[:3]))
