"""A table of coordinates, matched by label to the nodes of a graph."""

import numpy as np
from numpy.typing import NDArray

from ..base.errors import counted, located, quoted
from ..base.reporter import Reporter
from ..base.spelling import setting
from ..model.content import Content
from ..model.load_options import LoadOptions
from ..reading.files.document import open_document
from ..reading.tables.coordinates import read_coordinates


def read_positions(path: str, graph: Content, reporter: Reporter) -> NDArray[np.float64]:
    """An x and a y for each node, NaN where it has none. The table may have other nodes too."""
    if graph.edges is None:
        raise located(
            graph.name, None, f"{setting('positions')} needs a graph, and these are items"
        )
    labels, points = read_coordinates(open_document(path, LoadOptions(), reporter))
    row_of = {label: row for row, label in enumerate(labels)}
    rows = np.array([row_of.get(label, -1) for label in graph.labels])
    if len(missing := np.flatnonzero(rows < 0)):
        first = quoted(graph.labels[int(missing[0])])
        cause = f"no position for {counted(len(missing), 'node')} of {graph.name}, such as {first}"
        if len(missing) == len(rows):
            raise located(path, None, cause)
        reporter.warn(f"{path}: {cause}")
    return np.where(rows[:, None] < 0, np.nan, points[rows])
