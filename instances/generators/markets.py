"""Gains that move together: a random stock market of any size, and a small seaside town."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.errors import located
from ..base.limits import check_size
from ..model.content import CORRELATED, RANDOM, Content, Costs
from .weights import GRAPH_STREAM, Draws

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


def market(name: str, stocks: int, seed: int) -> Content:
    """Yearly returns in percent, from the market, a sector, and each stock's own luck.

    Every eighth stock is a hedge: it returns little, and rises when the market falls.
    """
    check_size(name, None, nodes=stocks)
    if stocks < 1:
        raise located(name, None, "N must be at least 1")
    draws, numbers = Draws(seed, GRAPH_STREAM), np.arange(1, stocks + 1)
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
    return _content(name, labels, costs, min(_MOST_HELD, -(-stocks // 3)), drawn_with=seed)


def seaside() -> Content:
    """Four businesses to own. Umbrellas are the riskiest alone, and make the whole safe."""
    means, exposures, deviations = np.array(list(_SEASIDE.values())).T
    return _content("seaside", tuple(_SEASIDE), _costs(means, exposures[:, None], deviations), 4)


def _costs(
    means: NDArray[Any], factors: NDArray[Any], own_deviations: NDArray[Any], note: str = ""
) -> Costs:
    """The loadings are whole numbers, so that the variances are the same on every machine."""
    data = {"factors": factors + 0.0, "specific": own_deviations**2.0}
    variances = np.square(data["factors"]).sum(axis=1) + data["specific"]
    return Costs(means, variances, note=note, cost_model=CORRELATED, cost_data=data)


def _content(name: str, labels: Sequence[str], costs: Costs, held: int, **more: Any) -> Content:
    defaults = {"require": (f"count = {held}",), "maximise": True}
    return Content(
        name=name, format="built-in", labels=labels, node_costs=costs, defaults=defaults, **more
    )
