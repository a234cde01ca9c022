"""The instances that have a name and need no file."""

import math
import re

import numpy as np

from ..base.errors import located
from ..base.limits import check_size
from ..model.content import Content, Costs
from ..model.graphs import folded
from ..model.labels import numbered
from .families import cover, market, portfolio, random_graph, seaside, town

_FAMILIES = {"cover": cover, "portfolio": portfolio, "town": town, "market": market}
_BETA_OF_ONE_SIGMA = 0.15865525393145707
_COUNT = "([0-9]{1,30})"
_LATER_FRIENDS = {
    1: (2, 3, 4, 5, 6, 7, 8, 9, 11, 12, 13, 14, 18, 20, 22, 32),
    2: (3, 4, 8, 14, 18, 20, 22, 31),
    3: (4, 8, 9, 10, 14, 28, 29, 33),
    4: (8, 13, 14),
    5: (7, 11),
    6: (7, 11, 17),
    7: (17,),
    9: (31, 33, 34),
    10: (34,),
    14: (34,),
    15: (33, 34),
    16: (33, 34),
    19: (33, 34),
    20: (34,),
    21: (33, 34),
    23: (33, 34),
    24: (26, 28, 30, 33, 34),
    25: (26, 28, 32),
    26: (32,),
    27: (30, 34),
    28: (34,),
    29: (32, 34),
    30: (33, 34),
    31: (33, 34),
    32: (33, 34),
    33: (34,),
}


def built_in(name: str, seed: int) -> Content | None:
    """The instance of this name, if there is one."""
    name = name.lower()
    if name == "karate":
        return _karate()
    if name == "seaside":
        return seaside()
    if found := re.fullmatch(f"c-fat{_COUNT}-{_COUNT}", name):
        return _c_fat(name, int(found[1]), int(found[2]))
    if found := re.fullmatch(f"trap-{_COUNT}", name):
        return _trap(name, int(found[1]))
    if found := re.fullmatch(f"items-{_COUNT}", name):
        return _items(name, int(found[1]))
    if found := re.fullmatch(f"random-{_COUNT}(?:-{_COUNT})?", name):
        return random_graph(name, int(found[1]), int(found[2]) if found[2] else None, seed)
    if found := re.fullmatch(f"({'|'.join(_FAMILIES)})-{_COUNT}", name):
        return _FAMILIES[found[1]](name, int(found[2]), seed)
    return None


def _c_fat(name: str, n: int, c: int) -> Content:
    """A ring of ⌊n / (c ln n)⌋ cliques, each joined completely to the next."""
    check_size(name, nodes=n)
    cliques = int(n / (c * math.log(n))) if n > 1 and c > 0 else 0
    if cliques < 1:
        raise located(name, "c-fatN-C needs N of at least 2, and C from 1 to N / ln N")
    offsets = np.unique(np.arange(0, n + 1, cliques)[:, None] + [-1, 0, 1])
    offsets = offsets[(offsets > 0) & (offsets < n)]
    check_size(name, edges=int((n - offsets).sum()))
    lower = np.concatenate([np.arange(n - offset) for offset in offsets])
    pairs = np.column_stack([lower, lower + np.repeat(offsets, n - offsets)])
    return folded(name, "built-in", numbered(n), pairs)


def _trap(name: str, n: int) -> Content:
    """The paper's instance I, on which the (1+1) EA sticks at the second half of the items."""
    check_size(name, nodes=n)
    if n < 2 or n % 2:
        raise located(name, "the trap has two halves, so N must be even and at least 2")
    k = (51 * n + 99) // 100  # "at least 0.51 n items"
    delta = 1 / (2 * math.sqrt(1.48 * k))
    # The trap exists while delta stays within a few percent; a float must hold it beside n².
    if math.ulp(n**2) > delta / 100:
        raise located(name, "at this size a float cannot tell the trap's two means apart")
    costs = Costs(np.repeat([n**2 + delta, n**2], n // 2), np.repeat([1, 2], n // 2))
    return Content(
        name=name,
        format="built-in",
        labels=numbered(n),
        node_costs=costs,
        k=k,
        betas=(_BETA_OF_ONE_SIGMA,),
    )


def _items(name: str, n: int) -> Content:
    check_size(name, nodes=n)
    if n < 1:
        raise located(name, "there must be at least one item")
    return Content(name=name, format="built-in", labels=numbered(n), k=max(1, n // 2))


def _karate() -> Content:
    """Zachary's karate club: 34 members and their 78 friendships."""
    pairs = [(member, friend) for member, later in _LATER_FRIENDS.items() for friend in later]
    return folded("karate", "built-in", numbered(34), np.array(pairs) - 1)
