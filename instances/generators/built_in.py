"""The instances that have a name and need no file."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.errors import located
from ..base.limits import check_size
from ..model.content import CORRELATED, RANDOM, Content, Costs
from ..model.graphs import folded, pair_keys
from ..model.labels import numbered
from ..model.problems.set_cover import cover_data
from .weights import GRAPH_STREAM, Draws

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
_ITEMS_PER_ROW = 4
_AVENUE_EVERY = 4
_SECTORS = ("bank", "energy", "health", "retail", "tech")
_HEDGE_EVERY = 8
_MOST_HELD = 10
# A season's mean profit, how a sunny season raises it, and the deviation that the weather leaves.
_SEASIDE = {
    "Ice cream": (62, 26, 6),
    "Beach bar": (60, 24, 7),
    "Boat hire": (57, 22, 8),
    "Campsite": (55, 20, 8),
    "Surf school": (52, 19, 9),
    "Deckchairs": (50, 21, 5),
    "Mini golf": (47, 15, 7),
    "Bike hire": (45, 14, 8),
    "Chip shop": (42, 12, 9),
    "Souvenirs": (38, 10, 10),
    "Bakery": (33, 6, 8),
    "Bookshop": (26, -3, 9),
    "Arcade": (24, -8, 14),
    "Cinema": (22, -16, 12),
    "Umbrellas": (30, -48, 6),
}
_DEFAULT_EDGES_PER_NODE = 3


class Family(NamedTuple):
    """Built-in instances whose names differ only in their numbers."""

    example: str
    problem: str
    words: str


FAMILIES = (
    Family("items-60", "cardinality", "choose at least k of so many items"),
    Family("trap-1000", "cardinality", "the paper's trap for the (1+1) EA"),
    Family("karate", "dominating-set", "Zachary's club, a graph of 34 nodes"),
    Family("c-fat200-1", "dominating-set", "a ring of cliques, as in the paper"),
    Family("random-400", "dominating-set", "a random connected graph"),
    Family("cover-200", "set-cover", "cover all rows; the cheap items are risky"),
    Family("town-100", "route", "cross a town; its fast avenues may jam"),
    Family("portfolio-60", "linear", "projects with uncertain gains, on a budget"),
    Family("market-40", "linear", "stocks with correlated returns"),
    Family("seaside", "linear", "own four businesses; one is a hedge"),
)


def family_of(name: str) -> Family | None:
    """The family that a name belongs to by its letters, whatever its numbers are."""
    stem = name.lower().rstrip("-0123456789")
    return next((each for each in FAMILIES if each.example.rstrip("-0123456789") == stem), None)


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
    if found := re.fullmatch(f"({'|'.join(_SIZED)})-{_COUNT}", name):
        return _SIZED[found[1]](name, int(found[2]), seed)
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


def cover(name: str, items: int, seed: int) -> Content:
    """A row for every four items, each covered by up to twelve. The cheap items are the risky."""
    draws = _draws(name, items, 1, seed)
    rows = np.repeat(np.arange(max(1, items // _ITEMS_PER_ROW)), 12)
    data = cover_data(numbered(int(rows[-1]) + 1), rows, draws.between(0, items - 1, len(rows)))
    risks = draws.between(0, 40, items)
    means = draws.between(60, 140, items) - risks
    return _content(
        name, items, seed, node_costs=Costs(means, (risks + 5) ** 2, note=RANDOM), data=data
    )


def portfolio(name: str, projects: int, seed: int) -> Content:
    """Projects that return more the riskier they are, and money for three in ten."""
    draws = _draws(name, projects, 1, seed)
    spend, risks = draws.between(20, 100, projects), draws.between(5, 70, projects)
    gains = spend * (draws.between(100, 130, projects) + risks) // 100
    limit = max(int(spend.sum()) * 3 // 10, int(spend.min()))
    return _content(
        name,
        projects,
        seed,
        node_costs=Costs(gains, (spend * risks // 60 + 1) ** 2, note=RANDOM),
        data={"column/spend": spend},
        defaults={"require": (f"spend <= {limit}",), "maximise": True},
    )


def town(name: str, crossings: int, seed: int) -> Content:
    """A grid of streets, crossed from corner to corner. Every fourth is fast, but may be jammed."""
    draws = _draws(name, crossings, 2, seed)
    width = math.isqrt(crossings - 1) + 1
    nodes = np.arange(crossings)
    row, column = np.divmod(nodes, width)
    across = nodes[(column < width - 1) & (nodes + 1 < crossings)]
    down = nodes[nodes + width < crossings]
    edges = np.column_stack([np.r_[across, down], np.r_[across + 1, down + width]])
    is_avenue = np.r_[row[across], column[down]] % _AVENUE_EVERY == 2
    risks = draws.between(2, 20, len(edges)) + is_avenue * draws.between(15, 50, len(edges))
    means = draws.between(65, 85, len(edges)) - risks // 2 - 15 * is_avenue
    bends = draws.between(-20, 20, 2 * crossings).reshape(-1, 2) / 100
    return _content(
        name,
        crossings,
        seed,
        edges=edges.astype(np.int32),
        edge_costs=Costs(means, risks**2, note=RANDOM),
        positions=np.column_stack([column, -row]) + bends,
        defaults={"from_": "1", "to": str(crossings)},
    )


def market(name: str, stocks: int, seed: int) -> Content:
    """Yearly returns in percent, from the market, a sector, and each stock's own luck.

    Every eighth stock is a hedge: it returns little, and rises when the market falls.
    """
    draws, numbers = _draws(name, stocks, 1, seed), np.arange(1, stocks + 1)
    is_hedge, sectors = numbers % _HEDGE_EVERY == 0, draws.between(0, len(_SECTORS) - 1, stocks)
    exposures = draws.between(8, 24, stocks)
    factors = np.zeros((stocks, 1 + len(_SECTORS)))
    factors[:, 0] = np.where(is_hedge, -exposures, exposures)
    factors[numbers - 1, 1 + sectors] = draws.between(5, 12, stocks) * ~is_hedge
    tenths = np.where(is_hedge, -20, 20 + 4 * exposures) + draws.between(0, 40, stocks)
    kinds = np.where(is_hedge, len(_SECTORS), sectors).tolist()
    words = (*_SECTORS, "hedge")
    labels = tuple(f"{words[kind]}-{number}" for number, kind in enumerate(kinds, 1))
    costs = _costs(tenths / 10, factors, draws.between(6, 20, stocks), RANDOM)
    return _market_content(name, labels, costs, min(_MOST_HELD, -(-stocks // 3)), drawn_with=seed)


def seaside() -> Content:
    """Four businesses to own. Umbrellas are the riskiest alone, and make the whole safe."""
    means, exposures, deviations = np.array(list(_SEASIDE.values())).T
    return _market_content(
        "seaside", tuple(_SEASIDE), _costs(means, exposures[:, None], deviations), 4
    )


def random_graph(name: str, nodes: int, edges: int | None, seed: int) -> Content:
    """A random recursive tree on shuffled nodes, and uniformly drawn further edges."""
    possible = nodes * (nodes - 1) // 2
    if edges is None:
        edges = min(_DEFAULT_EDGES_PER_NODE * nodes, possible)
    check_size(name, nodes=nodes, edges=edges)
    if nodes < 1:
        raise located(name, "a graph needs at least one node")
    if not nodes - 1 <= edges <= possible:
        cause = f"a connected graph on {nodes:,} nodes has {nodes - 1:,} to {possible:,} edges"
        raise located(name, cause)
    draws = Draws(seed, GRAPH_STREAM)
    later = np.arange(1, nodes, dtype=np.int64)
    pairs = draws.permutation(nodes)[np.column_stack([draws.below(later), later])]
    if 2 * edges > possible:
        # Drawing until a new pair comes up would take long in a nearly complete graph.
        every_pair = np.column_stack(np.triu_indices(nodes, 1))
        pairs = _first_distinct(pairs, every_pair[draws.permutation(possible)], edges)
    while len(pairs) < edges:
        count = (edges - len(pairs)) * 5 // 4 + 16
        drawn = draws.between(0, nodes - 1, 2 * count).reshape(-1, 2)
        pairs = _first_distinct(pairs, drawn[drawn[:, 0] != drawn[:, 1]], edges)
    return replace(folded(name, "built-in", numbered(nodes), pairs), drawn_with=seed)


def _draws(name: str, size: int, least: int, seed: int) -> Draws:
    check_size(name, nodes=size)
    if size < least:
        raise located(name, f"N must be at least {least}")
    return Draws(seed, GRAPH_STREAM)


def _content(name: str, size: int, seed: int, **fields: Any) -> Content:
    return Content(name=name, format="built-in", labels=numbered(size), drawn_with=seed, **fields)


def _costs(
    means: NDArray[Any], factors: NDArray[Any], own_deviations: NDArray[Any], note: str = ""
) -> Costs:
    """The loadings are whole numbers, so that the variances are the same on every machine."""
    data = {"factors": factors + 0.0, "specific": own_deviations**2.0}
    variances = np.square(data["factors"]).sum(axis=1) + data["specific"]
    return Costs(means, variances, note=note, cost_model=CORRELATED, cost_data=data)


def _market_content(
    name: str, labels: Sequence[str], costs: Costs, held: int, **more: Any
) -> Content:
    defaults = {"require": (f"count = {held}",), "maximise": True}
    return Content(
        name=name, format="built-in", labels=labels, node_costs=costs, defaults=defaults, **more
    )


def _first_distinct(
    kept: NDArray[np.int64], candidates: NDArray[np.int64], count: int
) -> NDArray[np.int64]:
    pairs = np.concatenate([kept, candidates])
    _, firsts = np.unique(pair_keys(pairs), return_index=True)
    return pairs[np.sort(firsts)[:count]]


_SIZED = {"cover": cover, "portfolio": portfolio, "town": town, "market": market}
