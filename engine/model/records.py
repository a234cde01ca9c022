"""A solution as plain values, for JSON, for sheets and for pandas."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ...instances import Instance
from ...instances.model.graphs import pair_keys
from .numbers import alpha_of

if TYPE_CHECKING:
    from pandas import DataFrame

    from .solution import Solution


_known: WeakKeyDictionary[Instance, NDArray[np.intp]] = WeakKeyDictionary()


def parallel_ranks(instance: Instance, elements: list[int]) -> list[int]:
    """For each element, its place among the edges with its ends, from 1; 0 if it is alone."""
    if not instance.kind.chooses_edges:
        return [0] * len(elements)
    if instance not in _known:
        _known[instance] = _ranks(instance)
    return _known[instance][elements].tolist()


def _ranks(instance: Instance) -> NDArray[np.intp]:
    edges = instance.edges.astype(np.int64)
    keys = edges[:, 0] << 32 | edges[:, 1] if instance.data.get("directed") else pair_keys(edges)
    order = np.argsort(keys, kind="stable")
    _, starts, counts = np.unique(keys[order], return_index=True, return_counts=True)
    places = np.arange(1, len(keys) + 1) - np.repeat(starts, counts)
    ranks = np.empty(len(keys), np.intp)
    ranks[order] = places * np.repeat(counts > 1, counts)
    return ranks


Columns = dict[str, list[Any]]

# Leading zeros, or more digits than a spreadsheet keeps, mark a code rather than a number.
_WHOLE = re.compile(r"-?(0|[1-9][0-9]{0,14})")
_FRACTION = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]+|(\.[0-9]+)?[eE][-+][0-9]{1,2})")


def solution_record(solution: "Solution") -> dict[str, Any]:
    """An entry of `best` in JSON. A released field never changes."""
    record = {
        "beta": solution.beta,
        "k_alpha": solution.k_alpha,
        "cost": solution.cost,
        "mean": solution.mean,
        "variance": solution.variance,
        "solution": list(solution.labels),
    }
    if seen := solution.observed:
        record |= {"held": seen.held, "observed_cost": seen.cost}
    return record | further_fields(solution)


def further_fields(solution: "Solution") -> dict[str, Any]:
    """The fields that only some instances give a solution."""
    instance, fields = solution.instance, {}
    if unseen := solution.held_out:
        fields["held_out"] = unseen.held
    if instance.kind.chooses_edges:
        ranks = parallel_ranks(instance, instance.kind.in_order(instance, solution.elements))
        fields |= {"parallel": [rank or None for rank in ranks]} if any(ranks) else {}
    if rules := solution.rules:
        fields["rules"] = [rule.as_json() for rule in rules]
    return fields


def element_columns(instance: Instance, solution: "Solution") -> tuple[Columns, Columns]:
    """A row for each chosen element: its name and its cost, and the user's own cells."""
    elements, labels = instance.kind.in_order(instance, solution.elements), solution.labels
    columns: Columns = {instance.kind.noun: list(labels)}
    if instance.kind.chooses_edges:
        columns = {"from": [edge[0] for edge in labels], "to": [edge[1] for edge in labels]}
    variances = instance.variances[elements].tolist()
    columns["mean"] = instance.means[elements].tolist()
    columns |= {"variance": variances, "std": [variance**0.5 for variance in variances]}
    reading = instance.reading
    repeated = {role for role in columns if reading.columns.get(role) == role}
    own: Columns = {
        title: list(map(_typed, cells))
        for title, cells in reading.user_columns(elements).items()
        if title not in repeated
    }
    if any(ranks := parallel_ranks(instance, elements)):
        own = joined({"parallel": [rank or None for rank in ranks]}, own)
    return columns, own


def joined(ours: Mapping[str, Any], own: Mapping[str, Any], taken: Iterable[str] = ()) -> Columns:
    """Both sets of columns. A user's title that is already in use is marked as theirs."""
    columns, taken = dict(ours), {title.lower() for title in (*ours, *taken)}
    for title, cells in own.items():
        while title.lower() in taken or title in columns:
            title += " (input)"
        columns[title] = cells
    return columns


def frame_of(solutions: Sequence["Solution"], *, elements: bool) -> "DataFrame":
    """A row for each solution, or for each of their elements."""
    from pandas import DataFrame

    rows: list[dict[str, Any]] = []
    for solution in solutions:
        level = {"alpha": alpha_of(solution.beta), "beta": solution.beta}
        if elements:
            ours, own = element_columns(solution.instance, solution)
            level["cost"] = solution.cost
            columns = joined(ours, own, taken=level)
            cells = zip(*columns.values(), strict=True)
            rows += (level | dict(zip(columns, row, strict=True)) for row in cells)
        else:
            rows.append(level | solution.record() | {"deviation": solution.deviation})
    try:
        return DataFrame(rows, columns=None if rows else ["alpha", "beta", "cost"])
    except ModuleNotFoundError as error:
        raise ImportError("to_frame needs pandas: pip install pandas") from error


def finite(value: float | None) -> float | None:
    """Neither JSON nor a spreadsheet has infinity."""
    return value if value is not None and math.isfinite(value) else None


def _typed(cell: str) -> str | float | None:
    if _WHOLE.fullmatch(cell):
        return int(cell)
    return float(cell) if _FRACTION.fullmatch(cell) else cell or None
