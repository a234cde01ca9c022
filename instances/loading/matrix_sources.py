"""A matrix from a file, a DataFrame or an array, put into the order of an instance's elements."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.csv_writing import cell_text
from ..base.errors import located, quoted
from ..base.reporter import Reporter
from ..base.spelling import setting
from ..model.content import Content, Floats
from ..model.instance import Label
from ..model.labels import possible_ends, tidy, without_points
from ..model.load_options import LoadOptions
from ..model.reading import Reading
from ..reading.files.document import open_document
from ..reading.files.in_memory import (
    InMemory,
    as_array,
    index_labels,
    is_default,
    is_frame,
    is_series,
    with_column_labels,
)
from ..reading.formats.matrix_tables import (
    LabelledMatrix,
    Pairs,
    are_loadings,
    first_row,
    read_matrix,
)

LEFT_OUT = -1
"""The place of an element that the input has and the instance does not."""
MAX_DENSE = 4000
"""The most elements of a full matrix. It takes 128 MB, and some seconds to check."""


@dataclass(frozen=True)
class Elements:
    """The labels that a matrix may use. It spells an edge as one text, such as `A,B` or `A-B`."""

    owner: str
    """The instance's name, for messages."""
    labels: Sequence[Label]
    also_known: Sequence[Label] = ()
    is_directed: bool = False
    reading: Reading = field(default_factory=Reading)

    @classmethod
    def of(cls, content: Content, whole: Content, *, on_edges: bool) -> "Elements":
        def labels(graph: Content) -> Sequence[Label]:
            if not on_edges:
                return graph.labels
            names = list(graph.labels)
            return [(names[u], names[v]) for u, v in graph.pairs.tolist()]

        others = () if whole is content else labels(whole)
        is_directed = bool(content.data.get("directed"))
        return cls(content.name, labels(content), others, is_directed, content.reading)

    def __len__(self) -> int:
        return len(self.labels)

    def name(self, element: int) -> str:
        label = self.labels[int(element)]
        return quoted(label if isinstance(label, str) else " - ".join(label))

    def places(self, texts: list[str], source: str) -> NDArray[np.int64]:
        """The element of each row or column of a table. Parallel edges take theirs in order."""
        seen, places = Counter[Hashable](), []
        for text, key in zip(texts, self._keys(texts, source), strict=True):
            candidates = self._places_by_key[key]
            if seen[key] == len(candidates):
                raise located(source, f"the label {quoted(text)} is repeated")
            places.append(candidates[seen[key]])
            seen[key] += 1
        return np.array(places, np.int64)

    def places_of_pairs(self, texts: list[str], source: str) -> NDArray[np.int64]:
        """The element of each cell of a column in which labels recur."""
        distinct = list(dict.fromkeys(texts))
        places = {}
        for text, key in zip(distinct, self._keys(distinct, source), strict=True):
            places[text], *parallel = self._places_by_key[key]
            if parallel and places[text] != LEFT_OUT:
                cause = f"{quoted(text)} is one of several parallel edges"
                raise located(source, f"{cause}; a square table takes them in order")
        return np.array([places[text] for text in texts], np.int64)

    @cached_property
    def _places_by_key(self) -> dict[Hashable, list[int]]:
        places: dict[Hashable, list[int]] = {}
        for place, label in enumerate(self.labels):
            places.setdefault(self._key(label), []).append(place)
        others = Counter(key for key in map(self._key, self.also_known) if key not in places)
        return places | {key: [LEFT_OUT] * count for key, count in others.items()}

    @cached_property
    def _labels_by_r_name(self) -> dict[str, list[Hashable]]:
        """R's `check.names` makes `X4.Winds` of `4 Winds`."""
        labels: dict[str, list[Hashable]] = {}
        for label in map(str, self._places_by_key):
            prefix = "" if re.match(r"[^\W\d_]|\.(?![0-9])", label) else "X"
            labels.setdefault(prefix + re.sub(r"\W", ".", label), []).append(label)
        return labels

    def _key(self, label: Label) -> Hashable:
        return label if isinstance(label, str) or self.is_directed else frozenset(label)

    def _keys(self, texts: list[str], source: str) -> list[Hashable]:
        tidied = without_points([cell_text(tidy(text)) for text in texts])
        return [self._key_of_text(*each, source) for each in zip(texts, tidied, strict=True)]

    def _key_of_text(self, text: str, tidied: str, source: str) -> Hashable:
        known = self._places_by_key
        if isinstance(self.labels[0], str):
            found, advice = [each for each in (tidied, text) if each in known][:1], ""
            found = found or self._labels_by_r_name.get(tidied, [])[:2]
        else:
            readings = [(tidy(one), tidy(other)) for one, other in possible_ends(tidied)]
            found = list({key for key in map(self._key, readings) if key in known})
            advice = "; name an edge by its ends, as in A,B"
        if len(found) > 1:
            raise located(
                source, f"{quoted(text)} could be several {'edges' if advice else 'labels'}{advice}"
            )
        if not found:
            cause = f"the label {quoted(text)} is unknown: {self.owner} has no such element"
            raise located(source, cause + advice)
        return found[0]


def given_matrix(
    source: str, elements: Elements, options: LoadOptions, reporter: Reporter
) -> LabelledMatrix | Pairs | Floats:
    """A bare array has no labels, and is in the order of the elements already."""
    if isinstance(source, InMemory) and (held := _of_program(source, elements)) is not None:
        return held
    # The other options describe the instance's own file.
    own = LoadOptions(encoding=options.encoding, decimal=options.decimal)
    document = open_document(source, own, reporter, sheet_titled="correlation|covariance")
    if not are_loadings(titles := first_row(document)[1:]):
        _check_size(source, max(len(elements), len(titles)))
    return read_matrix(document)


def rows_in_order(grid: LabelledMatrix, elements: Elements, source: str) -> Floats:
    places = elements.places(grid.rows, source)
    values = np.full((len(elements), len(grid.columns)), np.nan)
    values[places[places != LEFT_OUT]] = grid.values[places != LEFT_OUT]
    return values


def square_of_grid(grid: LabelledMatrix, elements: Elements, source: str) -> Floats:
    """One triangle is enough, as spreadsheets write it."""
    places = elements.places(grid.columns, source)
    matrix = np.full((len(elements),) * 2, np.nan)
    kept = places != LEFT_OUT
    matrix[:, places[kept]] = rows_in_order(grid, elements, source)[:, kept]
    if len(grid.rows) != len(grid.columns):
        cause = f"it has {len(grid.rows):,} rows and {len(grid.columns):,} columns of numbers"
        raise located(source, f"the matrix is not square: {cause}")
    return _mirrored(matrix)


def square_of_pairs(pairs: Pairs, elements: Elements, source: str) -> Floats:
    """Pairs that are left out are 0."""
    rows, columns = (elements.places_of_pairs(each, source) for each in pairs[:2])
    kept = np.flatnonzero((rows != LEFT_OUT) & (columns != LEFT_OUT))
    cells = rows[kept] * len(elements) + columns[kept]
    order = np.argsort(cells, kind="stable")
    if len(repeats := kept[order[1:][np.diff(cells[order]) == 0]]):
        at = int(repeats.min())
        both = f"{elements.name(rows[at])} and {elements.name(columns[at])}"
        raise located(source, f"the pair {both} is repeated", line=pairs.lines[at])
    matrix = np.full((len(elements),) * 2, np.nan)
    is_listed = np.eye(len(elements), dtype=np.bool_)
    matrix.flat[cells], is_listed.flat[cells] = pairs.values[kept], True
    return np.where(is_listed | is_listed.T, _mirrored(matrix), 0.0)


def _mirrored(matrix: Floats) -> Floats:
    return np.where(np.isnan(matrix), matrix.T, matrix)


def _of_program(source: InMemory, elements: Elements) -> LabelledMatrix | Floats | None:
    """A program's matrix, or None for a table that is read as a file is, such as one of pairs."""
    value, size = with_column_labels(source.value), len(elements)
    if is_series(value):
        return None
    if is_frame(value):
        if value.shape[0] != value.shape[1] or as_array(value).dtype.kind not in "iuf":
            return None
        # The numbering of pandas is a set of labels only if the elements have those very numbers.
        labels = index_labels(value.columns)
        if not is_default(value.columns) or set(labels) == set(elements.labels):
            has_row_labels = is_default(value.columns) or not is_default(value.index)
            rows = index_labels(value.index) if has_row_labels else labels
            if are_loadings(labels):
                return None
            _check_size(source, max(size, len(labels)))
            return LabelledMatrix(rows, labels, _floats(source, as_array(value)))
        value = as_array(value.sort_index())
    _check_size(source, size)
    matrix = _floats(source, value.toarray() if hasattr(value, "toarray") else value)
    if matrix.shape != (size, size):
        cause = f"{size:,} elements need a matrix of the shape {size, size}, not {matrix.shape}"
        raise located(source, cause)
    return matrix


def _floats(source: str, value: Any) -> Floats:
    try:
        matrix = np.array(value).astype(np.float64, casting="same_kind")
    except (TypeError, ValueError):
        raise located(source, "expected a path, or a matrix of real numbers") from None
    if np.isinf(matrix).any():
        raise located(source, "the matrix has a number that is not finite")
    return matrix


def _check_size(source: str, size: int) -> None:
    if size > MAX_DENSE:
        raise located(
            source,
            f"a matrix for {size:,} elements is above the limit of {MAX_DENSE:,}; give the "
            f"observations with {setting('samples', 'history')}, or a table of factor loadings "
            f"with {setting('covariance')}",
        )
