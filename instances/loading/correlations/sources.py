"""The numbers of a matrix that is given as a file, a DataFrame or an array."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.errors import located
from ...base.reporter import Reporter
from ...base.spelling import setting
from ...model.load_options import LoadOptions
from ...reading.files.document import open_document
from ...reading.files.in_memory import InMemory, index_labels, is_default, is_frame, is_series
from ...reading.formats.matrix_tables import Grid, Pairs, are_loadings, first_row, read_matrix
from .elements import LEFT_OUT, Elements

Floats = NDArray[np.float64]


def rows_in_order(grid: Grid, elements: Elements, source: str) -> Floats:
    places = elements.places(grid.rows, source)
    values = np.full((len(elements), len(grid.columns)), np.nan)
    values[places[places != LEFT_OUT]] = grid.values[places != LEFT_OUT]
    return values


def square_of_grid(grid: Grid, elements: Elements, source: str) -> Floats:
    """One triangle is enough, as spreadsheets write it."""
    places = elements.places(grid.columns, source)
    matrix = np.full((len(elements),) * 2, np.nan)
    kept = places != LEFT_OUT
    matrix[:, places[kept]] = rows_in_order(grid, elements, source)[:, kept]
    if len(grid.rows) != len(grid.columns):
        cause = f"it has {len(grid.rows):,} rows and {len(grid.columns):,} columns of numbers"
        raise located(source, None, f"the matrix is not square: {cause}")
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
        raise located(source, pairs.lines[at], f"the pair {both} is repeated")
    matrix = np.full((len(elements),) * 2, np.nan)
    is_listed = np.eye(len(elements), dtype=np.bool_)
    matrix.flat[cells], is_listed.flat[cells] = pairs.values[kept], True
    return np.where(is_listed | is_listed.T, _mirrored(matrix), 0.0)


def _mirrored(matrix: Floats) -> Floats:
    return np.where(np.isnan(matrix), matrix.T, matrix)


MAX_DENSE = 4000
"""The most elements of a full matrix. It takes 128 MB, and some seconds to check."""


def given_matrix(
    source: str, elements: Elements, options: LoadOptions, reporter: Reporter
) -> Grid | Pairs | Floats:
    """A bare array has no labels, and is in the order of the elements already."""
    if isinstance(source, InMemory) and (held := _of_program(source, elements)) is not None:
        return held
    # The other options describe the instance's own file.
    own = replace(LoadOptions(), encoding=options.encoding, decimal=options.decimal)
    document = open_document(source, own, reporter, sheet_titled="correlation|covariance")
    if not are_loadings(titles := first_row(document)[1:]):
        _check_size(source, max(len(elements), len(titles)))
    return read_matrix(document)


def _of_program(source: InMemory, elements: Elements) -> Grid | Floats | None:
    """None for a table that is read as a file is, such as one of pairs."""
    value, size = source.value, len(elements)
    if is_series(value):
        return None
    if is_frame(value):
        is_numeric = all(kind.kind in "iuf" for kind in value.dtypes)
        if not is_numeric or value.shape[0] != value.shape[1]:
            return None
        # Its own numbering is a set of labels only if the elements have those very numbers.
        if not is_default(value.columns) or set(index_labels(value.columns)) == set(
            elements.labels
        ):
            labels = index_labels(value.columns)
            has_row_labels = is_default(value.columns) or not is_default(value.index)
            rows = index_labels(value.index) if has_row_labels else labels
            if are_loadings(labels):
                return None
            _check_size(source, max(size, len(labels)))
            return Grid(rows, labels, _floats(source, value.to_numpy(na_value=np.nan)))
        value = value.sort_index().to_numpy(na_value=np.nan)
    _check_size(source, size)
    matrix = _floats(source, value.toarray() if hasattr(value, "toarray") else value)
    if matrix.shape != (size, size):
        cause = f"{size:,} elements need a matrix of the shape {size, size}, not {matrix.shape}"
        raise located(source, None, cause)
    return matrix


def _floats(source: str, value: Any) -> Floats:
    try:
        matrix = np.array(value).astype(np.float64, casting="same_kind")
    except (TypeError, ValueError):
        raise located(source, None, "expected a path, or a matrix of real numbers") from None
    if np.isinf(matrix).any():
        raise located(source, None, "the matrix has a number that is not finite")
    return matrix


def _check_size(source: str, size: int) -> None:
    if size > MAX_DENSE:
        raise located(
            source,
            None,
            f"a matrix for {size:,} elements is above the limit of {MAX_DENSE:,}; give the "
            f"observations with {setting('samples', 'history')}, or a table of factor loadings "
            f"with {setting('covariance')}",
        )
