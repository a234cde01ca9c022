"""A random cover, portfolio and town of any size, each with costs of its own."""

import math
from typing import Any

import numpy as np

from ..base.errors import located
from ..base.limits import check_size
from ..model.content import RANDOM, Content, Costs
from ..model.labels import numbered
from ..model.problems.set_cover import cover_data
from .weights import GRAPH_STREAM, Draws

_ITEMS_PER_ROW = 4
_AVENUE_EVERY = 4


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


def _draws(name: str, size: int, least: int, seed: int) -> Draws:
    check_size(name, None, nodes=size)
    if size < least:
        raise located(name, None, f"N must be at least {least}")
    return Draws(seed, GRAPH_STREAM)


def _content(name: str, size: int, seed: int, **fields: Any) -> Content:
    return Content(name=name, format="built-in", labels=numbered(size), drawn_with=seed, **fields)
