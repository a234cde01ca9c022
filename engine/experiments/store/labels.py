"""Names for cells that spell out just the settings in which the cells differ."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple

from ....instances.base.spelling import dashed
from ....instances.model.function import Function
from .cell import OPTION, QUESTION_EXTRAS, Cell


class Labels(NamedTuple):
    instance: str
    weights: str
    algorithm: str


def labels_of(cells: Sequence[Cell]) -> list[Labels]:
    extras = sorted({name for cell in cells for name, _ in (*cell.extras, *cell.spelt_out)})
    of_instance = ["problem", "k", "largest_component", "instance_seed"]
    of_instance += [name for name in extras if name in QUESTION_EXTRAS]
    of_search = ["algorithm", "mu", "max_population"]
    of_search += [name for name in extras if name not in (*QUESTION_EXTRAS, *of_search)]
    of_run = ["mutation", "evaluations", "seconds"]
    by_instance = _differing(cells, of_instance, lambda cell: (cell.instance, cell.weights))
    by_algorithm = _differing(cells, of_search + of_run, algorithm_name)
    by_batch = _differing(cells, of_run, lambda cell: None)
    by_table = _differing(cells, of_run[1:], lambda cell: cell.setting)
    labels = []
    for cell in cells:
        # No name may hide that a rival had another budget.
        told = by_algorithm[algorithm_name(cell)] | by_table[cell.setting]
        if cell.name is None:
            # The algorithm's bare name would stand for its defaults.
            options = (name for name in cell.values if name.startswith(OPTION))
            told = {*told, *by_batch[None], *options, *dict(cell.spelt_out)}
        asked = by_instance[cell.instance, cell.weights]
        instance = labelled(cell.instance, cell, [name for name in of_instance if name in asked])
        settings = [name for name in of_search + of_run if name in told]
        algorithm = labelled(algorithm_name(cell), cell, settings)
        labels.append(Labels(instance, cell.weights, algorithm))
    return labels


def algorithm_name(cell: Cell) -> str:
    return cell.name or cell.algorithm


def labelled(name: str, cell: Cell, settings: Iterable[str]) -> str:
    """`gsemo (rate=2.0)`, with those of the settings that the cell has."""
    values = ((each, cell.shown.get(each)) for each in settings)
    listed = ", ".join(setting_text(each, value) for each, value in values if value is not None)
    return f"{name} ({listed})" if listed else name


def setting_text(name: str, value: Any) -> str:
    """`max-population=20`."""
    text = str(value).lower() if isinstance(value, bool) or value is None else str(flat(value))
    return f"{dashed(name.removeprefix(OPTION))}={text}"


def flat(value: Any) -> Any:
    """A setting's value for one cell of a table."""
    return "; ".join(map(str, value)) if isinstance(value, tuple) else value


def question_columns(cells: Sequence[Cell]) -> list[str]:
    """The extras that change what is asked, as far as any of these cells has them."""
    return sorted({name for cell in cells for name in cell.question})


def extra_value(cell: Cell, name: str) -> Any:
    """An extra's value for a table. The risk and the sense have one even at their defaults."""
    return getattr(cell, name) if name in ("risk", "maximise") else flat(cell.shown.get(name))


def costs_title(cell: Cell) -> str:
    """Where the costs come from. Random ones say so, with the seed that decides them."""
    if cell.objectives:
        names, senses = zip(*cell.objectives, strict=True)
        return Function(names, senses).title
    if not cell.draws_weights:
        return f"{cell.weights} weights"
    drawn = "random weights" if cell.weights == "given" else f"random {cell.weights} weights"
    if cell.instance_seed is None:
        return f"{drawn}, plan seed {cell.seed}"
    return f"{drawn}, instance seed {cell.instance_seed}"


def _differing(
    cells: Sequence[Cell], names: Sequence[str], family: Callable[[Cell], Hashable]
) -> dict[Hashable, set[str]]:
    """The settings in which the cells of each family differ."""
    first: dict[Hashable, Cell] = {}
    found: dict[Hashable, set[str]] = defaultdict(set)
    for cell in cells:
        other = first.setdefault(key := family(cell), cell)
        found[key].update(name for name in names if cell.values.get(name) != other.values.get(name))
    return found
