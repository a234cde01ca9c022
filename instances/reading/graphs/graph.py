"""The last step of every reader of graphs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError
from ...model.content import Content, Costs
from ...model.folding import distinct_sorted, folded
from ...model.labels import NumberLabels
from ..costs.cells import Cells
from ..costs.numbers import cost_column, plain_numbers
from ..files.document import Document
from ..intent import wants_direction, wants_one_cost
from .rows import Rows

Graph = tuple[Sequence[str], NDArray[Any]]
"""Labels in canonical order, and pairs of indices into them."""


def graph_content(
    document: Document,
    format: str,
    labels: Sequence[str],
    pairs: NDArray[Any],
    *,
    directed: bool | None = None,
    costs: Costs | None = None,
    unused: Sequence[str] = (),
    keeps_arcs: bool = False,
) -> Content:
    """`directed` is the file's own word; `unused` names the number columns that are no costs."""
    graph = folded(
        document.name,
        format,
        labels,
        pairs,
        edge_costs=costs,
        directed=directed,
        keeps_arcs=keeps_arcs or wants_direction(document.options),
    )
    return replace(graph, unused_columns=tuple(unused))


def single_costs(document: Document, delimiter: str, cells: list[tuple[int, str]]) -> Costs:
    """One cost for each edge, from its cell and the number of its line."""

    def refuse(row: int, cause: str) -> InputError:
        return document.error(cells[row][0], cause)

    column = Cells.of([cell.strip() for _, cell in cells])
    (plain,) = plain_numbers(document, delimiter, [column], refuse)
    return Costs(cost_column(plain, "cost", refuse), None)


def edge_values(rows: Rows, column: int, title: str) -> tuple[Costs | None, list[str]]:
    """Where the rows end in a value: that as the cost if one is asked for, or else its title."""
    _, first = next(rows.lines(), (0, ""))
    if len(first.split()) != column + 1:
        return None, []
    if not wants_one_cost(rows.document.options):
        return None, [title]
    cells = [(n, "".join(line.split()[column : column + 1])) for n, line in rows.lines()]
    return single_costs(rows.document, " ", cells), []


def ranked(pairs: NDArray[np.int64]) -> Graph:
    highest = int(pairs.max(initial=0))
    if highest > 4 * pairs.size:
        numbers = distinct_sorted(pairs)
        return NumberLabels(numbers), np.searchsorted(numbers, pairs).astype(np.int32)
    is_used = np.zeros(highest + 1, np.bool_)
    is_used[pairs] = True
    ranks = np.cumsum(is_used, dtype=np.int32) - 1
    return NumberLabels(np.flatnonzero(is_used)), ranks[pairs]
