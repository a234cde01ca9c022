"""Telling a plan that has grown from one that has changed, whose results must not be mixed in."""

from collections.abc import Container, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ....instances import InputError
from ....instances.base.spelling import dashed
from .cell import Cell, Job
from .series import Series

_OF_EVERY_CELL = ("seed", "evaluations", "seconds", "mutation")
_OF_A_SETTING = ("source", "seed", "betas")


class Change(NamedTuple):
    """A setting in which a plan contradicts a stored cell."""

    name: str
    stored: Any
    planned: Any
    text: str


def changes(old: Cell, planned: Sequence[Cell], stored: Container[Cell]) -> list[Change]:
    """How the plan contradicts a cell that it does not list; nothing if it just leaves it out."""
    same_input = [
        cell for cell in planned if (cell.instance, cell.weights) == (old.instance, old.weights)
    ]
    same_algorithm = [
        cell
        for cell in same_input
        if (cell.algorithm, cell.options) == (old.algorithm, old.options)
    ]
    every_name = dict.fromkeys(name for cell in (old, *same_algorithm) for name in cell.values)
    checks = (
        (same_algorithm, every_name),
        ([cell for cell in same_input if cell.setting == old.setting], _OF_A_SETTING),
        (planned, _OF_EVERY_CELL),
    )
    for cells, names in checks:
        # What the folder already holds beside the old cell does not take its place.
        if not cells or any(cell in stored for cell in cells):
            continue
        new = min(cells, key=lambda cell: len(_differing(old, cell, names)))
        if differing := _differing(old, new, names):
            texts = (_difference(old, new, name, "the folder", "the plan") for name in differing)
            values = (map(cell.values.get, differing) for cell in (old, new))
            return list(map(Change, differing, *values, texts))
    return []


def check_agreement(cells: Iterable[tuple[Path, Cell]]) -> None:
    """Refuse to mix batches that did not run the same thing. Each cell comes with its folder.

    Two folders may have different levels, which then get tables of their own.
    """
    first: dict[tuple[Any, ...], tuple[Path, Cell]] = {}
    for path, cell in cells:
        _, other = first.setdefault((path, cell.setting), (path, cell))
        if differing := _differing(other, cell, _OF_A_SETTING):
            one, another = f"runs/{other.key}", f"runs/{cell.key}"
            difference = _difference(other, cell, differing[0], one, another)
            raise InputError(f"{path} mixes two batches: {difference}; move one of them away")
        elsewhere, other = first.setdefault(cell.setting, (path, cell))
        if differing := _differing(other, cell, ("source", "seed")):
            difference = _difference(other, cell, differing[0], str(elsewhere), str(path))
            raise InputError(f"{difference}, so their runs cannot be compared; take each alone")


def check_instances(path: Path, series: Iterable[Series]) -> None:
    """Refuse results that would be compared though they come from different instances."""
    seen: dict[tuple[Any, ...], dict[int, str]] = {}
    for one in series:
        fingerprints = seen.setdefault(one.cell.setting, {})
        for repetition, result in one.results.items():
            if fingerprints.setdefault(repetition, result.fingerprint) != result.fingerprint:
                raise InputError(
                    f"{path}: {Job(one.cell, repetition).title} saw another instance than the "
                    "other algorithms did; were they run by different versions of Fractile?"
                )


def _differing(one: Cell, other: Cell, names: Iterable[str]) -> list[str]:
    return [name for name in names if one.values.get(name) != other.values.get(name)]


def _difference(one: Cell, other: Cell, name: str, here: str, there: str) -> str:
    if name == "source":
        return f"the input of {one.instance} ({one.weights} weights) differs in {here} and {there}"
    if name == "digest":
        return f"the code of {one.algorithm} differs in {here} and {there}"
    before, after = (_spelt(cell.values.get(name)) for cell in (one, other))
    return f"{dashed(name)} is {before} in {here}, but {after} in {there}"


def _spelt(value: Any) -> str:
    if isinstance(value, tuple):
        return ", ".join(map(str, value))
    return "not set" if value is None else str(value).lower()
