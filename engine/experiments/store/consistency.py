"""Telling a plan that has grown from one that has changed, whose results must not be mixed in."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ....instances import InputError
from ....instances.base.spelling import dashed
from .cell import Cell, Job
from .series import Series

_OF_EVERY_CELL = ("seed", "evaluations", "seconds", "mutation")
_OF_A_SETTING = ("source", "seed", "betas")


def change(old: Cell, planned: Sequence[Cell]) -> str | None:
    """How the plan contradicts a cell that it does not list; None if it merely leaves it out."""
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
        if not cells:
            continue
        nearest = min(cells, key=lambda cell: len(_differing(old, cell, names)))
        if differing := _differing(old, nearest, names):
            return _difference(old, nearest, differing[0], "the folder", "the plan")
    return None


def check_agreement(path: Path, cells: Iterable[Cell]) -> None:
    """Refuse a folder that was merged from batches which did not run the same thing."""
    first: dict[tuple[Any, ...], Cell] = {}
    for cell in cells:
        other = first.setdefault(cell.setting, cell)
        if differing := _differing(other, cell, _OF_A_SETTING):
            one, another = f"runs/{other.key}", f"runs/{cell.key}"
            difference = _difference(other, cell, differing[0], one, another)
            raise InputError(f"{path} mixes two batches: {difference}; move one of them away")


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
