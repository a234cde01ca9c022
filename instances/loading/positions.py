"""A table of coordinates, matched by label to the nodes of a graph."""

import numpy as np
from numpy.typing import NDArray

from ..base.reporter import Reporter
from ..model.content import Content


def read_positions(path: str, graph: Content, reporter: Reporter) -> NDArray[np.float64]:
    raise NotImplementedError
