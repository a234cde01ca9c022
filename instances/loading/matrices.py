"""A program's matrices and columns, as the data of a cover or of linear rules."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..base.errors import InputError, located, one_of, quoted
from ..model.decimals import squared_shares
from ..model.labels import numbered
from ..model.problems.linear import rules_of
from ..model.problems.set_cover import cover_data
from ..model.rules import parsed_rule
from ..reading.costs.titles import title_of, words_of


def matrix_data(name: str, items: int, covers: Any, rules: Any) -> dict[str, NDArray[Any]]:
    data = {}
    if covers is not None:
        matrix = _matrix(name, "covers", covers, items)
        data |= cover_data(numbered(matrix.shape[0], first=0), *matrix.nonzero())
    if rules is not None:
        try:
            given, *sides = (rules.A, rules.lb, rules.ub) if hasattr(rules, "lb") else rules
            matrix = _matrix(name, "rules", given, items)
            lower, upper = (
                np.broadcast_to(np.array(side, float), matrix.shape[0]) for side in sides
            )
        except (TypeError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            cause = "rules is (matrix, lower, upper), with two bounds for each row of the matrix"
            raise located(name, None, cause) from None
        labels = [f"row {row}" for row in range(matrix.shape[0])]
        data |= rules_of(labels, matrix, lower, upper)._asdict()
    return data


def column_data(
    name: str, items: int, columns: Mapping[str, ArrayLike], require: Iterable[str]
) -> dict[str, NDArray[Any]]:
    """What the rules read: their columns, the columns of their deviations, and their groups."""

    def numbers(title: str) -> NDArray[Any]:
        return _matrix(name, f"the column {quoted(title)}", [columns[title]], items).toarray()[0]

    data = {}
    for rule in map(parsed_rule, require):
        if rule.column in columns:
            data[f"column/{rule.column}"] = numbers(rule.column)
        spreads = _spreads_of(rule.column, columns) if rule.at is not None else []
        if len(spreads) > 1:
            raise located(name, None, f"keep one of the columns {one_of(map(quoted, spreads))}")
        for title in spreads:
            if ((spread := numbers(title)) < 0).any():
                raise located(name, None, f"the column {quoted(title)} has a negative number")
            is_variance = title_of(title).role == "variance"
            data[f"variance/{rule.column}"] = spread if is_variance else squared_shares(spread, 1)
        if rule.per is not None and rule.per in columns:
            data[f"group/{rule.per}"] = _groups(name, items, rule.per, columns[rule.per])
    return data


def _spreads_of(column: str, titles: Iterable[str]) -> list[str]:
    """Such as `spend_sd` or `spend variance`."""
    words = words_of(column)

    def is_spread(title: str) -> bool:
        own = words_of(title)
        rest = title_of(" ".join(word for word in own if word not in words))
        return set(words) < set(own) and rest.role in ("std", "variance") and not rest.quantity

    return list(filter(is_spread, titles))


def _groups(name: str, items: int, title: str, values: Any) -> NDArray[np.str_]:
    if np.shape(values) != (items,):
        raise located(name, None, f"the column {quoted(title)} needs a value for each item")
    gaps = ("None", "nan", "<NA>")
    texts = ("" if not isinstance(v, str) and str(v) in gaps else str(v).strip() for v in values)
    return np.array(list(texts), np.str_)


def _matrix(name: str, what: str, given: Any, items: int) -> Any:
    from scipy.sparse import csr_array, issparse

    try:
        matrix: Any = csr_array(given if issparse(given) else np.atleast_2d(np.asarray(given)))
    except (TypeError, ValueError):
        matrix = None
    if matrix is None or matrix.shape[1:] != (items,) or matrix.dtype.kind not in "biuf":
        raise located(name, None, f"{what} needs a number for each of the {items:,} items")
    is_too_long = matrix.dtype.kind in "iu" and np.abs(matrix.data).max(initial=0) > 2**53
    if is_too_long or not np.isfinite(matrix.data).all():
        raise located(name, None, f"{what} has a number that a float cannot hold exactly")
    return matrix
