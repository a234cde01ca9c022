"""An instance as a set cover, and rules that shrink it without losing an optimum.

A row must be covered, and a column is an element that may be chosen. In a graph each node is both.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....instances import Instance
from ....instances.model.problems.set_cover import CoverData
from ...model.clock import Clock

Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

_MOST_ROUNDS = 30
# Subset tests are quadratic in dense spots. After this many, the rest is not reduced.
_MOST_COMPARISONS = 20_000_000
_PAIRS_AT_ONCE = 200_000


class Incidence(NamedTuple):
    """The rows of each column, as kernels read them."""

    column_starts: NDArray[np.uint32]
    column_rows: NDArray[np.uint32]


@dataclass(frozen=True, eq=False)
class Cover:
    """Entry `i` says that column `columns[i]` covers row `rows[i]`; both count from 0, in order."""

    rows: Integers
    columns: Integers
    elements: Integers
    """The instance's element that each column stands for."""
    forced: Integers
    """The elements that are chosen already."""

    @property
    def row_count(self) -> int:
        return int(self.rows[-1]) + 1 if len(self.rows) else 0

    @cached_property
    def row_starts(self) -> Integers:
        return np.r_[0, np.bincount(self.rows).cumsum()]

    @cached_property
    def column_sizes(self) -> Integers:
        return np.bincount(self.columns, minlength=len(self.elements))

    @cached_property
    def incidence(self) -> Incidence:
        rows = self.rows[np.argsort(self.columns, kind="stable")]
        return Incidence(
            np.r_[0, self.column_sizes.cumsum()].astype(np.uint32), rows.astype(np.uint32)
        )

    def covered_by(self, chosen: Flags) -> Flags:
        return np.logical_or.reduceat(chosen[self.columns], self.row_starts[:-1])

    def keeping(self, entries: NDArray[np.bool_], forced: Integers | None = None) -> "Cover":
        rows, columns = self.rows[entries], self.columns[entries]
        used = np.bincount(columns, minlength=len(self.elements)) > 0
        return Cover(
            rows=np.cumsum(np.diff(rows, prepend=-1) != 0) - 1,
            columns=(np.cumsum(used) - 1)[columns],
            elements=self.elements[used],
            forced=self.forced if forced is None else np.r_[self.forced, self.elements[forced]],
        )

    def deciding(self, chosen: Flags, dropped: Flags) -> "Cover":
        """What is left with some columns chosen and some dropped. Each row must keep a column."""
        entries = ~self.covered_by(chosen)[self.rows] & ~dropped[self.columns]
        return self.keeping(entries, np.flatnonzero(chosen))


def cover_of(instance: Instance) -> Cover:
    """All rows and elements. Where a graph gives the rows, each is a node and its neighbours."""
    nodes = np.arange(instance.size, dtype=np.int64)
    if (given := CoverData.within(instance.data)) is not None:
        return Cover(given.entry_rows, given.row_items.astype(np.int64), nodes, nodes[:0])
    first, second = instance.edges.astype(np.int64).T
    pairs = np.sort(np.r_[nodes, first, second] * len(nodes) + np.r_[nodes, second, first])
    rows, columns = np.divmod(pairs[np.diff(pairs, prepend=-1) != 0], len(nodes))
    return Cover(rows, columns, nodes, nodes[:0])


def open_cover(instance: Instance) -> Cover:
    """What is left to decide once the included and the excluded elements are settled."""
    included = np.zeros(instance.size, np.bool_)
    included[list(instance.included)] = True
    return cover_of(instance).deciding(included, ~instance.allowed)


def reduced(cover: Cover, criteria: Sequence[NDArray[Any]], clock: Clock | None = None) -> Cover:
    """A smaller cover with an optimum for every cost that rises with all criteria."""
    for _ in range(_MOST_ROUNDS):
        if clock is not None:
            clock.check()
        entries = len(cover.rows)
        cover = _force_sole_columns(_drop_dominated_columns(_drop_implied_rows(cover), criteria))
        if len(cover.rows) >= entries * 0.995:
            break
    return cover


def _force_sole_columns(cover: Cover) -> Cover:
    """A row with one column needs that column."""
    sole = np.zeros(len(cover.elements), np.bool_)
    sole[cover.columns[np.bincount(cover.rows)[cover.rows] == 1]] = True
    return cover.deciding(sole, np.zeros_like(sole))


def _drop_implied_rows(cover: Cover) -> Cover:
    """A row that has all the columns of a second row is covered whenever the second row is."""
    inner, outer = _inclusions(cover.rows, cover.columns)
    sizes = np.bincount(cover.rows)
    implied = np.zeros(cover.row_count, np.bool_)
    implied[outer[(sizes[inner] < sizes[outer]) | (inner < outer)]] = True
    return cover.keeping(~implied[cover.rows])


def _drop_dominated_columns(cover: Cover, criteria: Sequence[NDArray[Any]]) -> Cover:
    """A column is not needed if another covers all its rows and is no worse by any criterion."""
    order = np.argsort(cover.columns, kind="stable")
    inner, outer = _inclusions(cover.columns[order], cover.rows[order])
    sizes = np.bincount(cover.columns)
    no_worse = np.ones(len(inner), np.bool_)
    # Of two identical columns, the one with the lower index stays.
    better = (sizes[inner] < sizes[outer]) | (outer < inner)
    for criterion in criteria:
        theirs, ours = criterion[cover.elements[outer]], criterion[cover.elements[inner]]
        no_worse &= theirs <= ours
        better |= theirs < ours
    dominated = np.zeros(len(cover.elements), np.bool_)
    dominated[inner[no_worse & better]] = True
    return cover.keeping(~dominated[cover.columns])


def _inclusions(sets: Integers, items: Integers) -> tuple[Integers, Integers]:
    """Pairs of different sets with inner ⊆ outer, from sorted (set, item) entries."""
    if len(sets) == 0:
        return sets, sets
    sizes, holders = np.bincount(sets), np.bincount(items)
    starts, width = np.cumsum(sizes) - sizes, len(holders)
    # A superset contains the set's rarest item, so only sets with that item are compared.
    rarest = np.minimum.reduceat(holders[items] * width + items, starts) % width
    counts = holders[rarest] * (np.cumsum(holders[rarest]) <= _MOST_COMPARISONS)
    firsts, by_item = (np.cumsum(holders) - holders)[rarest], sets[np.argsort(items, kind="stable")]
    signatures = np.bitwise_or.reduceat(1 << (items & 63), starts)
    entries, comparisons, found = sets * width + items, 0, []
    cuts = np.flatnonzero(np.diff(np.cumsum(counts) // _PAIRS_AT_ONCE)) + 1
    for group in np.split(np.arange(len(sizes)), cuts):
        owners, places = _spread(firsts[group], counts[group])
        inner, outer = group[owners], by_item[places]
        possible = (inner != outer) & (sizes[inner] <= sizes[outer])
        possible &= signatures[inner] & ~signatures[outer] == 0
        inner, outer = inner[possible], outer[possible]
        is_afforded = comparisons + np.cumsum(sizes[inner]) <= _MOST_COMPARISONS
        comparisons += int(sizes[inner].sum())
        inner, outer = inner[is_afforded], outer[is_afforded]
        pairs, places = _spread(starts[inner], sizes[inner])
        wanted = outer[pairs] * width + items[places]
        missing = entries[np.searchsorted(entries, wanted).clip(max=len(entries) - 1)] != wanted
        included = np.bincount(pairs[missing], minlength=len(inner)) == 0
        found.append((inner[included], outer[included]))
    inners, outers = zip(*found, strict=True)
    return np.concatenate(inners), np.concatenate(outers)


def _spread(starts: Integers, counts: Integers) -> tuple[Integers, Integers]:
    """The pairs (i, starts[i]) … (i, starts[i] + counts[i] − 1), for each `i`."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) + (starts - np.cumsum(counts) + counts)[owners]
