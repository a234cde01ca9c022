"""The options that a table's algorithms sweep: numbers that vary while all else stays the same."""

from typing import Any

from ..store.labels import algorithm_name, labelled
from .comparison import Table

Curves = dict[str, list[tuple[float, int]]]
"""By a curve's label: its values of the option, rising, each with the index of its algorithm."""


def sweeps_of(table: Table) -> dict[str, Curves]:
    """The curves of each swept option, by the name that cells have for it."""
    cells, sweeps = [one.cell for one in table.series], {}
    names = list(dict.fromkeys(name for cell in cells for name in cell.shown))
    varied: dict[str, list[str]] = {}
    for title in map(algorithm_name, cells):
        family = [cell.shown for cell in cells if algorithm_name(cell) == title]
        varied[title] = [name for name in names if len({one.get(name) for one in family}) > 1]
    for option in names:
        curves: dict[str, list[tuple[Any, int]]] = {}
        for index, cell in enumerate(cells):
            if type(value := cell.shown.get(option)) in (int, float):
                others = [name for name in varied[algorithm_name(cell)] if name != option]
                label = labelled(algorithm_name(cell), cell, others)
                curves.setdefault(label, []).append((value, index))
        if swept := {label: sorted(points) for label, points in curves.items() if len(points) > 1}:
            sweeps[option] = swept
    return sweeps
