"""From the labels that a user types to an instance's elements."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.errors import quoted
from .graphs import arc_keys, pair_keys
from .instance import Instance
from .labels import place_of, possible_ends, tidy
from .problems.route import TWO_WAY

_RANKED = re.compile(r"(.*\S)\s*#([1-9][0-9]{0,8})")


class Names:
    """Finds elements by name. An edge is a pair of labels, or one text such as `A,B` or `A-B`.

    `A,B #2` is the second of several parallel edges.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance

    def is_label(self, text: str) -> bool:
        return self._place(text) is not None

    def every(self, name: str | Sequence[Any]) -> list[int]:
        """The element of this name, with any parallel edges."""
        instance = self._instance
        text = name if isinstance(name, str) else ",".join(map(str, name))
        if not instance.kind.chooses_edges:
            if (place := self._place(text)) is None:
                place = place_of(text, instance.labels, instance.name, instance.kind.noun)
            return [place]
        is_pair = not isinstance(name, str) and len(name) == 2
        readings = [tuple(map(str, name))] if is_pair else possible_ends(text)
        found = {edges for ends in readings if (edges := self._between(*map(self._place, ends)))}
        if len(found) > 1:
            raise instance.error(
                f"{quoted(text)} could be several edges; put a comma between its ends"
            )
        if not found and isinstance(name, str) and (ranked := _RANKED.fullmatch(name)):
            return [self.ranked(ranked[1], int(ranked[2]))]
        if not found:
            raise instance.error(
                f"there is no {instance.kind.noun} {quoted(text)}; name its ends, as in A,B"
            )
        return list(found.pop())

    def one(self, name: str | Sequence[Any]) -> int:
        element, *others = self.every(name)
        if others:
            cause = (
                f"the {self._instance.name_of(element)} is one of {len(others) + 1} parallel ones"
            )
            raise self._instance.error(f"{cause}; say which with #1 or #2 after its name")
        return element

    def ranked(self, name: str | Sequence[Any], rank: int) -> int:
        """One of the parallel edges of this name, counted from 1 in the order of their rows."""
        edges = self.every(name)
        if not 1 <= rank <= len(edges):
            cause = f"there is no #{rank} of the {self._instance.name_of(edges[0])}"
            raise self._instance.error(f"{cause}, only {len(edges):,}")
        return edges[rank - 1]

    @cached_property
    def _places(self) -> dict[str, int]:
        return {label: place for place, label in enumerate(self._instance.labels)}

    @cached_property
    def _sorted_edges(self) -> tuple[NDArray[np.int64], NDArray[np.intp]]:
        keys = self._keys(self._instance.edges)
        order = np.argsort(keys, kind="stable")
        return keys[order], order

    def _place(self, text: str) -> int | None:
        return self._places.get(text, self._places.get(tidy(text)))

    def _keys(self, pairs: NDArray[Any]) -> NDArray[np.int64]:
        is_directed = self._instance.data.get("directed")
        return arc_keys(pairs) if is_directed else pair_keys(pairs)

    def _between(self, one: int | None, other: int | None) -> tuple[int, ...]:
        if one is None or other is None:
            return ()
        (keys, order), (key,) = self._sorted_edges, self._keys(np.array([[one, other]], np.int64))
        return tuple(order[keys.searchsorted(key) : keys.searchsorted(key, "right")].tolist())


def with_forced(instance: Instance, include: Sequence[Any], exclude: Sequence[Any]) -> Instance:
    if not include and not exclude:
        return instance
    names = Names(instance)
    excluded = tuple(element for name in exclude for element in names.every(name))
    if TWO_WAY in instance.data:  # Closing a two-way road closes both of its legs.
        roads = set(map(frozenset, instance.data[TWO_WAY].tolist()))
        closed = [ends for ends in instance.labels_of(excluded) if frozenset(ends) in roads]
        excluded += tuple(leg for ends in closed for leg in names.every(ends[::-1]))
    included = tuple(map(names.one, include))
    return replace(instance, included=included, excluded=instance.excluded + excluded)
