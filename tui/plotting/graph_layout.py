"""Places for the nodes of a graph, so that distances in the drawing follow those along edges.

Pivot MDS (Brandes and Pich) gives a start, and stress majorisation over the edges and the
distances to the pivots refines it.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .canvas import Floats

_MOST_PAIRS = 200_000
_FEWEST_PIVOTS = 30
_MOST_START_PIVOTS = 100
_ROUNDS = 60
_CELL_ASPECT = 2
_WORTH_TURNING = 1.2
_NORTHS = "↑↖←↙↓↘→↗"


class Map(NamedTuple):
    places: Floats
    """A row of x and a row of y, from 0 to 1."""
    north: str
    """An arrow along what was up."""


def laid_out(nodes: int, edges: NDArray[np.int32]) -> Floats:
    """An x and a y for each node; the same graph always gives the same."""
    pivots, distances = _from_pivots(nodes, edges)
    jitter = np.random.default_rng(0).normal(scale=0.1, size=(nodes, 2))
    places: NDArray[Any] = (_projected(distances[:_MOST_START_PIVOTS]) + jitter) @ [1, 1j]
    ends, other_ends = np.r_[edges, edges[:, ::-1]].T
    # Each pivot stands for the nodes around it.
    weights = np.where(distances > 0, np.sqrt(nodes / len(pivots)) / distances.clip(1) ** 2, 0)
    totals = weights.sum(axis=0) + np.bincount(ends, minlength=nodes)
    for _ in range(_ROUNDS):
        anchors = places[pivots, None]
        wanted = (weights * (anchors + distances * _unit(places - anchors))).sum(axis=0)
        neighbours = places[other_ends]
        np.add.at(wanted, ends, neighbours + _unit(places[ends] - neighbours))
        places = (places + 2 * wanted / totals.clip(1e-9)) / 3
    return np.column_stack([np.real(places), np.imag(places)])


def elongation(points: Floats) -> float:
    """How many times as long as wide their map is."""
    places = fitted_map(points, 2000, 3).places
    length, width = np.diff(np.nanquantile(places, [0, 1], axis=1), axis=0)[0]
    return float(2000 * length / max(_CELL_ASPECT * 3 * width, 1e-9))


def fitted_map(points: Floats, width: int, height: int) -> Map:
    """The points, turned and scaled to fill a canvas of so many cells. NaN stays NaN."""
    spots = points / (np.nanmax(np.abs(points)) or 1) @ [1, 1j]
    known = spots[np.isfinite(spots)]
    centre = known.mean()
    known, room = known - centre, complex(width - 1, _CELL_ASPECT * (height - 1))

    def scale(turn: float) -> float:
        turned = known * np.exp(1j * turn)
        return 1 / max(np.ptp(turned.real) / room.real, np.ptp(turned.imag) / room.imag, 1e-300)

    # The long axis lies level or stands upright, since a slanted grid of streets is a blur.
    level = -float(np.angle((known**2).sum())) / 2
    turn = max(level, level - math.copysign(math.pi / 2, level), key=scale)
    turn = turn if scale(turn) > _WORTH_TURNING * scale(0) else 0.0
    spots = (spots - centre) * np.exp(1j * turn) * scale(turn)
    places = np.array([spots.real / width, spots.imag / (_CELL_ASPECT * height)])
    middle = (np.nanmin(places, axis=1) + np.nanmax(places, axis=1)) / 2
    return Map(places - middle[:, None] + 0.5, _NORTHS[round(turn / (math.pi / 4)) % 8])


def _from_pivots(nodes: int, edges: NDArray[np.int32]) -> tuple[list[int], Floats]:
    """Nodes that are spread over the graph, and a row of distances for each."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import dijkstra

    both_ways = tuple(np.r_[edges, edges[:, ::-1]].T)
    graph = coo_array((np.ones(2 * len(edges)), both_ways), shape=(nodes, nodes)).tocsr()
    pivots, rows, nearest = [], [], np.full(nodes, np.inf)
    # Weighted by degree, so that the pivots are not all spent on isolated nodes.
    appeal = np.sqrt(np.diff(graph.indptr) + 0.01)
    for _ in range(min(nodes, max(_MOST_PAIRS // nodes, _FEWEST_PIVOTS))):
        pivots.append(int((nearest.clip(max=nodes) * appeal).argmax()))
        rows.append(dijkstra(graph, indices=pivots[-1], unweighted=True))
        nearest = np.minimum(nearest, rows[-1])
    distances = np.array(rows)
    apart = distances[np.isfinite(distances)].max() * 0.75 + 2
    return pivots, np.where(np.isfinite(distances), distances, apart)


def _projected(distances: Floats) -> Floats:
    squares = distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    directions = np.linalg.eigh(centred @ centred.T)[1][:, [-1, 0 if len(centred) < 2 else -2]]
    places = centred.T @ directions
    # Of a direction and its opposite, LAPACK may give either.
    places *= np.where((places**3).sum(axis=0) < 0, -1, 1)
    return places * distances.max() / (np.ptp(places[:, 0]) or 1)


def _unit(moves: NDArray[Any]) -> NDArray[Any]:
    return moves / np.abs(moves).clip(1e-9)
