"""Names for cells that spell out just the settings in which the cells differ."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

from ....instances.base.spelling import dashed
from .cell import QUESTION_EXTRAS, Cell


class Labels(NamedTuple):
    instance: str
    weights: str
    algorithm: str


def labels_of(cells: Sequence[Cell]) -> list[Labels]:
    extras = sorted({name for cell in cells for name, _ in cell.extras})
    of_instance = ["problem", "k", "largest_component", "instance_seed"]
    of_instance += [name for name in extras if name in QUESTION_EXTRAS]
    options = ["mu", "max_population", *(name for name in extras if name not in QUESTION_EXTRAS)]
    instances = _differences(cells, of_instance, lambda cell: (cell.instance, cell.weights))
    own = _differences(cells, options, lambda cell: cell.algorithm)
    shared = _differences(cells, ("mutation", "evaluations", "seconds"), lambda cell: None)
    return [
        Labels(
            _label(cell.instance, instances[index]),
            cell.weights,
            _label(cell.algorithm, own[index] + shared[index]),
        )
        for index, cell in enumerate(cells)
    ]


def setting_text(name: str, value: Any) -> str:
    """`max-population=20`."""
    text = str(value).lower() if isinstance(value, bool) or value is None else str(flat(value))
    return f"{dashed(name)}={text}"


def flat(value: Any) -> Any:
    """A setting's value for one cell of a table."""
    return "; ".join(map(str, value)) if isinstance(value, tuple) else value


def question_columns(cells: Sequence[Cell]) -> list[str]:
    """The extras that change what is asked, as far as any of these cells has them."""
    return sorted({name for cell in cells for name in cell.question})


def extra_value(cell: Cell, name: str) -> Any:
    """For a table's cell: also where the setting is left at a default that has a name."""
    return getattr(cell, name) if name in ("risk", "maximise") else flat(cell.values.get(name))


def costs_title(cell: Cell) -> str:
    """Where the costs come from. Random ones say so, with the seed that decides them."""
    if not cell.draws_weights:
        return f"{cell.weights} weights"
    drawn = "random weights" if cell.weights == "given" else f"random {cell.weights} weights"
    if cell.instance_seed is None:
        return f"{drawn}, plan seed {cell.seed}"
    return f"{drawn}, instance seed {cell.instance_seed}"


def _differences(
    cells: Sequence[Cell], names: Sequence[str], family: Callable[[Cell], Hashable]
) -> list[list[str]]:
    values: dict[tuple[Hashable, str], set[Any]] = defaultdict(set)
    for cell in cells:
        for name in names:
            values[family(cell), name].add(cell.values.get(name))
    return [
        [
            setting_text(name, cell.values.get(name))
            for name in names
            if len(values[family(cell), name]) > 1 and cell.values.get(name) is not None
        ]
        for cell in cells
    ]


def _label(name: str, differences: list[str]) -> str:
    return f"{name} ({', '.join(differences)})" if differences else name
