"""From the labels that a user types to an instance's elements."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..base.errors import quoted
from .graphs.labels import find_label, place_of
from .instance import Instance

_BETWEEN_ENDS = re.compile(r"->|[,;:–→>-]|\s")


def elements_named(instance: Instance, text: str) -> list[int]:
    """The element of this label. An edge is `A,B` or `A-B`, and may have parallel ones."""
    if not instance.kind.chooses_edges:
        return [place_of(text, instance.labels, instance.name, instance.kind.noun)]
    readings = {
        (
            find_label(text[: mark.start()], instance.labels),
            find_label(text[mark.end() :], instance.labels),
        )
        for mark in _BETWEEN_ENDS.finditer(text)
    }
    found = {tuple(edges) for ends in readings if (edges := edges_between(instance, *ends))}
    if len(found) > 1:
        raise instance.error(f"{quoted(text)} could be several edges; put a comma between its ends")
    if not found:
        raise instance.error(
            f"there is no {instance.kind.noun} {quoted(text)}; name its ends, as in A,B"
        )
    return list(found.pop())


def edges_between(instance: Instance, one: int | None, other: int | None) -> list[int]:
    if one is None or other is None:
        return []
    first, second = instance.edges.T
    matches = (first == one) & (second == other)
    if not instance.data.get("directed"):
        matches |= (first == other) & (second == one)
    return np.flatnonzero(matches).tolist()


def one_element(instance: Instance, text: str) -> int:
    element, *others = elements_named(instance, text)
    if others:
        raise instance.error(f"{quoted(text)} names {len(others) + 1} parallel edges, not one")
    return element


def with_forced(instance: Instance, include: Iterable[str], exclude: Iterable[str]) -> Instance:
    included = tuple(one_element(instance, text) for text in include)
    excluded = tuple(each for text in exclude for each in elements_named(instance, text))
    return (
        replace(instance, included=included, excluded=excluded)
        if included or excluded
        else instance
    )
