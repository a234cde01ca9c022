"""Quick solutions and bounds for a cover, in plain numpy."""

import numpy as np
from numpy.typing import NDArray

from ....instances.model.graphs.components import component_roots
from .reduction import Cover, Flags

Costs = NDArray[np.float64]


def least_shares(cover: Cover, costs: Costs) -> Costs:
    """For each row, the least cost per row among its columns. No cover is below their sum."""
    return np.minimum.reduceat((costs / cover.column_sizes)[cover.columns], cover.row_starts[:-1])


def price_bound(cover: Cover, costs: Costs, prices: Costs) -> float:
    """Lagrange's bound: the rows' prices, less what any column would earn above its cost."""
    earnings = np.bincount(cover.columns, prices[cover.rows], len(costs))
    return float(prices.sum() - (earnings - costs).clip(min=0).sum())


def rounded(cover: Cover, merits: Costs) -> Flags:
    """Each row takes its column of most merit."""
    chosen = np.zeros(len(merits), np.bool_)
    chosen[_favourites(cover, merits)] = True
    return chosen


def completed(cover: Cover, costs: Costs, chosen: Flags) -> Flags:
    """Each row that is not covered yet takes its column of least cost per row."""
    chosen, is_bare = chosen.copy(), ~cover.covered_by(chosen)
    if is_bare.any():
        chosen[_favourites(cover, -costs / cover.column_sizes)[is_bare]] = True
    return chosen


def greedy(cover: Cover, costs: Costs) -> Flags:
    """A cover that costs at most the optimum times the size of the largest column."""
    return rounded(cover, -costs / cover.column_sizes)


def crossed(cover: Cover, costs: Costs, first: Flags, second: Flags) -> Flags:
    """Two covers differ in places that do not touch. This takes the cheaper one in each."""
    differs = first != second
    entries = differs[cover.columns] & ~cover.covered_by(first & second)[cover.rows]
    places = column_groups(cover, entries)
    savings = np.bincount(places, np.where(first, costs, -costs) * differs)
    return np.where(savings[places] > 0, second, first)


def column_groups(cover: Cover, entries: Flags | slice = slice(None)) -> NDArray[np.int32]:
    """For each column, the lowest one that these entries connect it with."""
    rows, columns = cover.rows[entries], cover.columns[entries].astype(np.int32)
    links = np.flatnonzero(rows[1:] == rows[:-1])
    return component_roots(len(cover.nodes), np.c_[columns[links], columns[links + 1]])


def _favourites(cover: Cover, merits: Costs) -> NDArray[np.int64]:
    offered = merits[cover.columns]
    best = np.flatnonzero(
        offered == np.maximum.reduceat(offered, cover.row_starts[:-1])[cover.rows]
    )
    return cover.columns[best[np.diff(cover.rows[best], prepend=-1) > 0]]
