"""Costs and positions among the named attributes of nodes or edges."""

import contextlib
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError
from ...model.content import Costs
from ...model.reading import Reading
from ..costs.cells import Cells, is_number
from ..costs.choice import cost_roles
from ..costs.columns import Columns, asked_columns
from ..costs.estimates import Estimates
from ..costs.titles import SPREADS, columns_called, title_of
from ..files.document import Document
from ..intent import wants_direction, wants_one_cost
from .axes import axes_among, on_a_plane

DICTIONARY = re.compile(r"[ \t,;|](\{[ ]*(?:['\"0-9].*)?\})[ \t]*$")
_TOKEN = re.compile(r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+"|[^'"()\[\]{},:]+|.""")
_WRAPPED_NUMBER = re.compile(r"(?:np\.\w+|Decimal)\('?([^()']*)'?\)")


def attributes_in(line: str) -> dict[str, str]:
    """
    >>> attributes_in("a b {'mean': np.float64(1.5), 'via': {'mean': 'x, y'}}")
    {'mean': '1.5', 'via': "{'mean': 'x, y'}"}
    """
    if line.endswith("{}") or not (found := DICTIONARY.search(line)):
        return {}
    attributes, key, text, depth = {}, "", "", 0
    for token in _TOKEN.findall(found[1][1:-1] + ","):
        depth += (token in "([{") - (token in ")]}")
        if depth == 0 and token == ":":
            key, text = text, ""
        elif depth == 0 and token == ",":
            attributes[_bare(key)], text = _bare(text), ""
        else:
            text += token
    return attributes


def _bare(text: str) -> str:
    text = text.strip()
    if wrapped := _WRAPPED_NUMBER.fullmatch(text):
        return wrapped[1]
    return text[1:-1] if text[:1] in ("'", '"') else text


Attributes = Mapping[Any, Any]
_NO_COSTS = {"id", "key", "label", "name"}


def attribute_costs(
    document: Document,
    data: Sequence[Attributes],
    describe: Callable[[int], str],
    *,
    any_name: bool,
) -> tuple[Costs | None, list[str]]:
    """The costs, or else the attributes that might have been. `describe` names an element.

    Without `any_name`, an attribute counts only if its name suggests a cost.
    """
    options, examples = document.options, dict[Any, Any]()
    for attributes in data:
        examples |= attributes
    keys = _preferred(list(examples))
    names = list(map(str, keys))
    numeric = [
        at
        for at, key in enumerate(keys)
        if is_number(str(examples[key]).strip())
        and names[at].lower() not in _NO_COSTS
        and (any_name or title_of(names[at]).role)
    ]
    error, warn = partial(document.error, None), partial(document.warn, None)
    columns = Columns(names, numeric, options, error, warn, has_order=False)
    wanted = asked_columns(options.columns).values()
    asked = columns.asked() if any(columns_called(name, names) for name in wanted) else {}
    free = [at for at in range(len(keys)) if at not in asked.values()]
    roles = cost_roles(columns, asked, free, of_graph=True).value

    def refuse(element: int, cause: str) -> InputError:
        return error(f"{describe(element)}: {cause}")

    # Alone, an attribute such as `avg` or `sd` is some other figure.
    is_meant = asked or wants_one_cost(options) or wants_direction(options) or "mean" in names
    if not roles.keys() - set(SPREADS) or (len(roles) == 1 and not is_meant):
        if "variance" in names:
            raise refuse(0, "it has no mean attribute")
        return None, [names[at] for at in numeric]
    cells = {}
    for at in roles.values():
        column = [str(attributes.get(keys[at], "")).strip() for attributes in data]
        if "" in column:
            raise refuse(column.index(""), f"it has no {names[at]}, though others have")
        cells[at] = Cells.of(column)
    reading = Reading(
        columns={role: names[at] for role, at in roles.items()},
        unused_columns=tuple(names[at] for at in numeric if at not in roles.values()),
    )
    return Estimates(columns, roles, cells, refuse).costs()._replace(reading=reading), []


def _preferred(keys: list[Any]) -> list[Any]:
    """Without the synonyms of an attribute that has its role's very name, or `std` beside that."""
    titles = {key: title_of(str(key)) for key in keys}
    roles = {title.role for title in titles.values() if title.is_exact}
    return [
        key
        for key, title in titles.items()
        if not title.is_exact
        or not (
            (title.role == "std" and "variance" in roles)
            or (title.role in ("mean", *SPREADS) and title.role in titles and key != title.role)
        )
    ]


def attribute_positions(data: Sequence[Attributes]) -> NDArray[np.float64] | None:
    """From `pos`, x and y, or longitude and latitude, if most nodes have them; NaN for the rest."""
    data = [d["graphics"] if isinstance(d.get("graphics"), dict) else d for d in data]
    keys = list(dict.fromkeys(key for attributes in data for key in attributes))
    axes = None if "pos" in keys else axes_among(list(map(str, keys)))
    if "pos" not in keys and axes is None:
        return None
    points = np.full((len(data), 2), np.nan)
    for node, attributes in enumerate(data):
        with contextlib.suppress(KeyError, IndexError, TypeError, ValueError, OverflowError):
            pair = [attributes[keys[at]] for at in axes[:2]] if axes else attributes["pos"]
            pair = pair.strip("()[]! ").replace(",", " ").split() if isinstance(pair, str) else pair
            points[node] = float(pair[0]), float(pair[1])
    is_placed = np.isfinite(points).all(axis=1)
    if 2 * is_placed.sum() <= len(data) or not np.ptp(points[is_placed], axis=0).any():
        return None
    points[~is_placed] = np.nan
    return on_a_plane(points, bool(axes and axes[2]))
