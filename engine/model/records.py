"""Solutions as columns of plain values, for sheets and for pandas."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ...instances import Instance
from .numbers import alpha_of
from .solution import Solution, parallel_ranks

if TYPE_CHECKING:
    from pandas import DataFrame

Columns = dict[str, list[Any]]

# Leading zeros, or more digits than a spreadsheet keeps, mark a code rather than a number.
_WHOLE = re.compile(r"-?(0|[1-9][0-9]{0,14})")
_FRACTION = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]+|(\.[0-9]+)?[eE][-+][0-9]{1,2})")


def element_columns(instance: Instance, solution: Solution) -> tuple[Columns, Columns]:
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


def frame_of(solutions: Sequence[Solution], *, elements: bool) -> "DataFrame":
    """A row for each solution, or for each of their elements."""
    try:
        from pandas import DataFrame
    except ModuleNotFoundError as error:
        raise ImportError("to_frame needs pandas: pip install pandas") from error

    rows: list[dict[str, Any]] = []
    for solution in solutions:
        if solution.instance.function:
            row = solution.record()
            labels = row.pop("solution") if elements else ()
            rows += [row | {"item": label} for label in labels] if elements else [row]
            continue
        level = {"alpha": alpha_of(solution.beta), "beta": solution.beta}
        if elements:
            ours, own = element_columns(solution.instance, solution)
            level["cost"] = solution.cost
            columns = joined(ours, own, taken=level)
            cells = zip(*columns.values(), strict=True)
            rows += (level | dict(zip(columns, row, strict=True)) for row in cells)
        else:
            rows.append(level | solution.record() | {"deviation": solution.deviation})
    return DataFrame(rows, columns=None if rows else ["alpha", "beta", "cost"])


def _typed(cell: str) -> str | float | None:
    if _WHOLE.fullmatch(cell):
        return int(cell)
    return float(cell) if _FRACTION.fullmatch(cell) else cell or None
