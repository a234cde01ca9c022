"""The arguments of `from_arrays`: pandas objects in one order, and matrices as problem data."""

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
from ..reading.costs.units import conversion
from ..reading.files.in_memory import (
    as_array,
    index_labels,
    is_default,
    is_frame,
    is_row_numbers,
    is_series,
)


class Alignment:
    """Puts pandas objects into one order by their labels.

    The order is that of `labels` if they are the index's own, or else of the leading Series.
    That is the first one with an index of names, or else one whose rows were never re-sorted.
    """

    def __init__(
        self, name: str, given: Mapping[str, Any], labels: Any, matrix: Any = None
    ) -> None:
        """`labels` are those of the elements, and are matched by their index if they have one."""
        indexes = [(what, value.index) for what, value in given.items() if is_series(value)]
        index_of_labels = labels.index if is_series(labels) else None
        labels = None if labels is None else tuple(map(str, labels))
        if index_of_labels is not None and any(_are_alike(index_of_labels, i) for _, i in indexes):
            indexes.insert(0, ("labels", index_of_labels))
        self._name, self._matrix, self.labels = name, matrix, labels
        indexes.sort(key=lambda each: (is_row_numbers(each[1]), _is_re_sorted(each[1])))
        self._leader, index = indexes[0] if indexes else ("", None)
        self._has_names = index is not None and not is_row_numbers(index) and index.is_unique
        own = None if index is None else index_labels(index)
        are_labels = own and labels and not is_default(index) and sorted(own) == sorted(labels)
        self._order = list(labels if labels and (are_labels or not own) else own or ())
        if own and index_of_labels is not None and not are_labels:
            self.labels = tuple(self.rows(index_of_labels, np.array(labels, object)))
        is_labelled = is_frame(matrix) and set(matrix.index) == set(matrix.columns)
        if is_labelled and not is_default(matrix.columns) and not self._order:
            self._order = index_labels(matrix.columns)

    def rows(self, index: Any, array: NDArray[Any]) -> NDArray[Any]:
        """The rows in the order, if the index has just its labels, and else as they are."""
        places = {label: place for place, label in enumerate(index_labels(index))}
        is_alike = len(places) == len(array) == len(self._order) and places.keys() == {*self._order}
        return array[[places[label] for label in self._order]] if is_alike else array

    def values(self, what: str, value: Any) -> Any:
        """A Series, or the columns of a DataFrame, in the order. Anything else is left alone."""
        if not (is_series(value) or is_frame(value)):
            return value.astype(float).filled(np.nan) if np.ma.is_masked(value) else value
        index, array = value.index if is_series(value) else value.columns, as_array(value)
        own, order = index_labels(index), self._order
        if not order or own == order:
            return array
        if len(set(own)) == len(own) and sorted(own) == sorted(order):
            return self.rows(index, array.T).T
        if is_default(index) or (is_frame(value) and not self._has_names):
            return array
        raise located(self._name, self._mismatch(what, own, order))

    def rules(self, rules: Any) -> Any:
        """`(matrix, lower, upper)`, with the bounds in the order of the matrix's rows."""
        if not isinstance(rules, tuple | list) or not rules or not is_frame(rules[0]):
            return rules
        rows = Alignment(self._name, {"rules": rules[0].iloc[:, 0]}, None)
        return self.values("rules", rules[0]), *(rows.values("a bound", b) for b in rules[1:])

    def names(self) -> tuple[str, ...] | None:
        """Labels for items that the caller did not label, from a Series or a labelled matrix."""
        is_distinct = 0 < len(self._order) == len(set(self._order))
        is_meant = self._has_names or is_frame(self._matrix)
        return tuple(self._order) if is_distinct and is_meant else None

    def matrix_labels(self, count: int) -> list[str]:
        """What a labelled matrix is expected to call each of the `count` elements."""
        own = set(index_labels(self._matrix.columns)) if is_frame(self._matrix) else set()
        known = [list(each) for each in (self._order, self.labels) if each and len(each) == count]
        fitting = [each for each in known if set(each) == own]
        return (fitting or known[::-1] or [list(map(str, range(count)))])[0]

    def _mismatch(self, what: str, own: list[str], order: list[str]) -> str:
        for has, lacks, labels, others in (
            (what, self._leader, own, set(order)),
            (self._leader, what, order, set(own)),
        ):
            for label in labels:
                if label not in others:
                    advice = "to go by position, give arrays"
                    return f"the label {quoted(label)} is in {has} but not in {lacks}; {advice}"
        return f"{what} cannot be matched to {self._leader}, because a label is repeated"


def _are_alike(index: Any, other: Any) -> bool:
    return index.is_unique and len(index) == len(other) and set(index) == set(other)


def _is_re_sorted(index: Any) -> bool:
    return is_row_numbers(index) and not index.is_monotonic_increasing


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
            raise located(name, cause) from None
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
            raise located(name, f"keep one of the columns {one_of(map(quoted, spreads))}")
        for title in spreads:
            if ((spread := numbers(title)) < 0).any():
                raise located(name, f"the column {quoted(title)} has a negative number")
            if conversion(title_of(title).unit, title_of(rule.column).unit) not in (1, None):
                both = f"{quoted(rule.column)} and {quoted(title)}"
                raise located(name, f"{both} have different units; convert one")
            is_variance = title_of(title).role == "variance"
            data[f"variance/{rule.column}"] = spread if is_variance else squared_shares(spread, 1)
        if rule.per is not None and rule.per in columns:
            data[f"group/{rule.per}"] = _groups(name, items, rule.per, columns[rule.per])
    return data


def _spreads_of(column: str, titles: Iterable[str]) -> list[str]:
    """The titles of the column's spreads, such as `spend_sd` or `spend variance`."""
    words = words_of(column)

    def is_spread(title: str) -> bool:
        own = words_of(title)
        rest = title_of(" ".join(word for word in own if word not in words))
        return set(words) < set(own) and rest.role in ("std", "variance") and not rest.quantity

    return list(filter(is_spread, titles))


def _groups(name: str, items: int, title: str, values: Any) -> NDArray[np.str_]:
    if np.shape(values) != (items,):
        raise located(name, f"the column {quoted(title)} needs a value for each item")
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
        raise located(name, f"{what} needs a number for each of the {items:,} items")
    is_too_long = matrix.dtype.kind in "iu" and np.abs(matrix.data).max(initial=0) > 2**53
    if is_too_long or not np.isfinite(matrix.data).all():
        raise located(name, f"{what} has a number that a float cannot hold exactly")
    return matrix
