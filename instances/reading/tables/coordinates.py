"""Where nodes lie: in a table of their own, or in a graph's attributes."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError, quoted
from ...model.load_options import DELIMITERS
from ..costs.numbers import finite, plain_numbers
from ..costs.titles import LABEL_NAMES, key_of
from ..files.document import Document
from .header import Header, split_line
from .labels import labels_in, tidied
from .records import read_columns

_AXES = (
    ({"lng", "lon", "long", "longitude"}, {"lat", "latitude"}),
    ({"x", "posx", "xpos", "xcoord", "easting"}, {"y", "posy", "ypos", "ycoord", "northing"}),
)


def axes_among(names: list[str]) -> tuple[int, int, bool] | None:
    """The places of x and y, and whether they are degrees of longitude and latitude."""
    keys = list(map(key_of, names))
    for axes in _AXES:
        x, y = ([at for at, key in enumerate(keys) if key in axis] for axis in axes)
        if x and y:
            return x[0], y[0], axes is _AXES[0]
    return None


def on_a_plane(points: NDArray[np.float64], are_degrees: bool) -> NDArray[np.float64]:
    """A degree of longitude shrinks with the cosine of the latitude."""
    middle = (np.nanmin(points[:, 1]) + np.nanmax(points[:, 1])) / 2
    return points * [np.cos(np.radians(middle)), 1] if are_degrees else points


def read_coordinates(document: Document) -> tuple[list[str], NDArray[np.float64]]:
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
    for number, line in enumerate(document.text[: 2**16].split("\n")[:100], 1):
        for delimiter in DELIMITERS.values():
            names = split_line(line.lstrip("#%"), delimiter)
            if len(names) > 2 and (axes := axes_among(names)):
                return Header(number, delimiter, names), axes
    raise document.error(None, "no row names the columns, as `node,x,y` or `node,lng,lat` would")
