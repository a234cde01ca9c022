"""A first feasible solution, or the message that says which rules clash."""

import contextlib
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any
from weakref import WeakSet

import numpy as np

from .....instances import InputError, Instance
from .....instances.base.errors import counted, quoted
from .....instances.base.spelling import setting
from .....instances.model.problems.linear_data import Rules
from ....model.clock import Clock, GaveUp, OutOfTime
from ...highs import Flags, ModelStatus
from .checked import Checked, Found

# However short the limit is, an easy model gets a solution.
_LEAST_SECONDS = 0.5
_QUICK_SECONDS = 2.0
_MOST_NAMED = 6
_looked_at: WeakSet[Instance] = WeakSet()


def first_solution(model: Checked, clock: Clock, spares: Sequence[Flags] = ()) -> Found:
    """`spares` are feasible choices, of which one serves if HiGHS finds none."""
    instance = model.instance
    patient = Clock(_LEAST_SECONDS) if clock.left < _LEAST_SECONDS else clock
    try:
        status, found = _any_solution(model, patient)
    except OutOfTime:
        status, found = ModelStatus.STOPPED, None
    except GaveUp as cause:
        if not spares:
            raise instance.error(f"no choice that keeps the rules was found: {cause}") from None
        status, found = ModelStatus.STOPPED, None
    if found is not None or spares:
        return found or Found(spares[0], np.zeros(0))
    if status is ModelStatus.STOPPED:
        raise instance.error(
            "no choice that keeps the rules was found in time, and there may be none; "
            f"allow more with {setting('seconds')}"
        )
    raise _clash(instance)


def refuse_if_plainly_infeasible(instance: Instance) -> None:
    """Raise an InputError if HiGHS sees at once that no choice is feasible."""
    if instance not in _looked_at:
        with contextlib.suppress(GaveUp, OutOfTime):
            if _is_infeasible(instance, Clock(_QUICK_SECONDS)):
                raise _clash(instance)
        _looked_at.add(instance)


def all_or_nothing(model: Checked) -> Found | None:
    """The choice of no element or of every element, forced ones aside, if either is feasible."""
    ends = () if model.others else (model.plain.lower, model.plain.upper)
    return next(filter(None, (model.as_it_is(bounds > 0.5) for bounds in ends)), None)


def _any_solution(model: Checked, clock: Clock) -> tuple[ModelStatus, Found | None]:
    if (found := all_or_nothing(model)) is not None:
        return ModelStatus.OPTIMAL, found
    status, found = model.minimum_in_fractions(lambda: [0] * model.plain.size, clock)
    if found is not None or status is ModelStatus.INFEASIBLE:
        return status, found
    outcome, found = model.minimum(lambda program: program, np.zeros(0), clock)
    return outcome.status, found


def _is_infeasible(instance: Instance, clock: Clock) -> bool:
    status, found = _any_solution(Checked(instance), clock)
    return found is None and status is not ModelStatus.STOPPED


def _clash(instance: Instance) -> InputError:
    """Drop rules and forced elements, in ever smaller groups, for as long as the rest clash."""
    clock, count = Clock(_QUICK_SECONDS), len(instance.data["rule_labels"])
    forced = [*instance.included, *instance.excluded]
    kept = [*range(count), *(count + element for element in forced)]
    group = len(kept)
    while group > 1 and not clock.is_over:
        group, place = (group + 1) // 2, 0
        while place < len(kept) and not clock.is_over:
            fewer = kept[:place] + kept[place + group :]
            if _clashes(instance, fewer, clock):
                kept = fewer
            else:
                place += group
    labels = [quoted(str(instance.data["rule_labels"][index])) for index in kept if index < count]
    states = [
        f"the {instance.name_of(index - count)} "
        + ("included" if index - count in instance.included else "excluded")
        for index in kept
        if index >= count
    ]
    if not labels:
        return instance.error("the model is infeasible: the bounds of a variable allow no value")
    rules = f"the rule {labels[0]}" if len(labels) == 1 else f"the rules {_listed(labels)} together"
    condition = f" with {_listed(states)}" if states else ""
    return instance.error(f"infeasible: no choice keeps {rules}{condition}")


def _clashes(instance: Instance, kept: list[int], clock: Clock) -> bool:
    """`kept` has rules' indices, and forced elements' indices plus the number of rules."""
    rules = Rules.within(instance.data)
    assert rules is not None
    count = len(rules.rule_labels)
    is_kept = np.zeros(count + instance.size, np.bool_)
    is_kept[kept] = True
    data: dict[str, Any] = {
        **instance.data,
        "lower": np.where(is_kept[:count], rules.lower, -math.inf),
        "upper": np.where(is_kept[:count], rules.upper, math.inf),
    }
    if "rule_betas" in data:
        data["rule_betas"] = data["rule_betas"] * is_kept[:count]
    if "other_costs" in data:
        data["other_costs"] = np.zeros(len(data["other_costs"]))
    included, excluded = (
        tuple(element for element in forced if is_kept[count + element])
        for forced in (instance.included, instance.excluded)
    )
    try:
        fewer = replace(instance, data=data, included=included, excluded=excluded)
        return _is_infeasible(fewer, clock)
    except (GaveUp, OutOfTime):
        return False


def _listed(names: list[str]) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], counted(len(names) - _MOST_NAMED + 1, "other")]
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]
