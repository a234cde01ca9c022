"""An instance from a user's function of a bit string, and the one that is built in."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.errors import located, one_of, quoted
from ..base.limits import MAX_NODES
from ..base.spelling import setting
from ..model.function import (
    PLACEHOLDER_BETAS,
    Function,
    FunctionError,
    InstanceCode,
    as_float,
    trial_bits,
    values_of,
)
from ..model.instance import Constraint, Instance
from ..model.kinds import CUSTOM
from ..model.labels import numbered
from ..model.load_options import LoadOptions
from ..model.naming import with_forced

_FOR_ANY_INSTANCE = {"include", "exclude", "graphs"}


def from_function(
    function: Callable[[NDArray[np.bool_]], Any],
    size: int,
    *,
    maximise: bool | Sequence[bool] = False,
    names: str | Sequence[str] | None = None,
    constraint: Constraint | None = None,
    optimum: Any = None,
    labels: Iterable[object] | None = None,
) -> Instance:
    """An instance whose objective is a function from `size` bools to one number, or to two.

    `maximise` is a bool, or one for each objective. `constraint` gives a solution's violation, 0 if
    it is feasible. `optimum` is the best value, or the points of the front; it gives `optimal` and
    the gap their meaning. `labels` names the bits. The function runs as Python unless it has
    `@compiled`, and must always give the same value for the same bits.

    >>> from fractile.engine import Run
    >>> onemax = from_function(lambda x: x.sum(), 20, maximise=True, optimum=20)
    >>> Run(onemax, seed=1).until("optimal").objectives
    array([[20.]])
    """
    name = str(getattr(function, "__name__", "")).strip("<>") or "function"
    if not callable(function) or not (constraint is None or callable(constraint)):
        raise located(name, "the objective and the constraint are functions of an array of bools")
    if isinstance(size, bool) or not isinstance(size, Integral) or not 1 <= size <= MAX_NODES:
        raise located(name, f"size is a number of bits from 1 to {MAX_NODES:,}, not {size!r}")
    size = int(size)
    senses, front = np.asarray(maximise), _front(name, optimum)
    if senses.dtype != np.bool_ or senses.ndim > 1:
        raise located(name, f"maximise is True or False, or one for each objective: {maximise!r}")
    titles = () if names is None else _distinct(name, "name", np.atleast_1d(names).tolist())
    told = {"names": len(titles), "maximise": senses.ndim and len(senses)}
    told["optimum"] = len(front[0]) if front else 0
    counts = set(told.values()) - {0}
    if len(counts) > 1 or counts - {1, 2}:
        said = ", ".join(f"{key} has {count}" for key, count in told.items() if count)
        raise located(name, f"a function has one objective or two, but {said}")
    try:
        count = counts.pop() if counts else len(values_of(function, trial_bits(size), None))
    except FunctionError as error:
        raise error.at(0) from error.__cause__
    titles = titles or (("value",), ("f1", "f2"))[count - 1]
    bits = numbered(size, first=0) if labels is None else _distinct(name, "label", labels)
    if len(bits) != size:
        raise located(name, f"expected one label for each of {size:,} bits: {len(bits):,}")
    return Instance(
        name=name,
        problem=CUSTOM,
        weights="function",
        means=np.zeros(size, np.int64),
        variances=np.zeros(size, np.int64),
        labels=bits,
        betas=PLACEHOLDER_BETAS[:count],
        constraint=constraint,
        function=Function(titles, tuple(np.resize(senses, count).tolist()), front, function),
    )


def _distinct(name: str, noun: str, given: Iterable[object]) -> tuple[str, ...]:
    texts = tuple(map(str, given))
    if len(set(texts)) < len(texts):
        raise located(name, f"the {noun} {quoted(Counter(texts).most_common(1)[0][0])} is repeated")
    return texts


def _front(name: str, optimum: Any) -> tuple[tuple[float, ...], ...]:
    if optimum is None:
        return ()
    try:
        points = np.array(list(optimum) if np.iterable(optimum) else optimum, object, ndmin=2)
        if points.ndim == 2 and points.size:
            return tuple(sorted({tuple(map(as_float, point)) for point in points}))
    except ValueError:
        pass
    raise located(name, "optimum is the best value, or a list of the front's pairs of numbers")


def as_asked(instance: Instance, options: LoadOptions) -> Instance:
    """An instance that code has made, under the few options that apply to it."""
    if unused := sorted(options.given().keys() - _FOR_ANY_INSTANCE):
        flags = one_of(map(setting, unused))
        raise instance.error(f"this instance is made by code, so {flags} cannot change it")
    return with_forced(instance, options.include, options.exclude)


def built_in_function(name: str) -> Instance | None:
    """`lotz-30`: the leading ones and the trailing zeros of 30 bits."""
    found = re.fullmatch(r"lotz-([1-9][0-9]{0,4})", name)
    if not found or os.path.isfile(name):  # noqa: PTH113 (Path's may raise)
        return None
    size = int(found[1])
    front = [(ones, size - ones) for ones in range(size + 1)]
    instance = from_function(_lotz, size, maximise=True, names=("ones", "zeros"), optimum=front)
    return replace(instance, name=name, code=InstanceCode(name, reference=name))


def _lotz(chosen: NDArray[np.bool_]) -> tuple[int, int]:
    bits = chosen.tobytes()
    return len(bits) - len(bits.lstrip(b"\1")), len(bits) - len(bits.rstrip(b"\0"))
