"""A table that says where nodes lie."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError, counted, located, quoted
from ...base.reporter import Reporter
from ...base.spelling import setting
from ...model.content import Content
from ...model.load_options import DELIMITERS, LoadOptions
from ..costs.cells import finite, plain_numbers, split_line
from ..costs.titles import LABEL_NAMES, key_of
from ..files.document import Document, open_document
from ..graphs.attributes import axes_among, on_a_plane
from .header import Header, frame_header
from .labels import labels_in, tidied
from .records import read_columns


def read_positions(path: str, graph: Content, reporter: Reporter) -> NDArray[np.float64]:
    """An x and a y for each node, NaN where it has none. The table may have other nodes too."""
    if graph.edges is None:
        raise graph.error(f"{setting('positions')} needs a graph, and these are items")
    labels, points = _coordinates(open_document(path, LoadOptions(), reporter))
    row_of = {label: row for row, label in enumerate(labels)}
    rows = np.array([row_of.get(label, -1) for label in graph.labels])
    if len(missing := np.flatnonzero(rows < 0)):
        first = quoted(graph.labels[int(missing[0])])
        cause = f"no position for {counted(len(missing), 'node')} of {graph.name}, such as {first}"
        if len(missing) == len(rows):
            raise located(path, cause)
        reporter.warn(f"{path}: {cause}")
    return np.where(rows[:, None] < 0, np.nan, points[rows])


def _coordinates(document: Document) -> tuple[list[str], NDArray[np.float64]]:
    if document.frame and not axes_among(document.frame.titles):
        document = document.as_text()
    header, (x, y, are_degrees) = _header(document)
    others = {key_of(name): at for at, name in enumerate(header.names) if at not in (x, y)}
    label = next((others[name] for name in LABEL_NAMES if name in others), min(others.values()))
    lines, cells = read_columns(document, header, {label, x, y})
    if not len(lines):
        raise document.error(header.line, "the table has a header but no rows")

    def refuse(row: int, cause: str) -> InputError:
        return document.error(int(lines[row]), cause)

    # Nobody groups the digits of a coordinate.
    decimal = "comma" if "," in cells[x].text and "." not in cells[x].text else "point"
    document = replace(document, options=replace(document.options, decimal=decimal))
    plain = plain_numbers(document, header.delimiter, [cells[x], cells[y]], refuse)
    points = np.column_stack([finite(each, "coordinate", refuse, signed=True) for each in plain])
    if are_degrees and len(bad := np.flatnonzero(np.abs(points[:, 1]) > 90)):
        raise refuse(int(bad[0]), "a latitude lies between -90 and 90")
    labels = labels_in(tidied([cells[label]], [header.names[label]], refuse, is_sure=True)[0])
    first_rows: dict[str, int] = {}
    for row, name in enumerate(labels):
        if (points[first_rows.setdefault(name, row)] != points[row]).any():
            raise refuse(row, f"the node {quoted(name)} has two positions")
    return labels, on_a_plane(points, are_degrees)


def _header(document: Document) -> tuple[Header, tuple[int, int, bool]]:
    if (frame := document.frame) and len(frame.titles) > 2 and (axes := axes_among(frame.titles)):
        return frame_header(frame), axes
    for number, line in enumerate(document.text[: 2**16].split("\n")[:100], 1):
        for delimiter in DELIMITERS.values():
            names = split_line(line.lstrip("#%"), delimiter)
            if len(names) > 2 and (axes := axes_among(names)):
                return Header(number, delimiter, names), axes
    raise document.error(None, "no row names the columns, as `node,x,y` or `node,lng,lat` would")
