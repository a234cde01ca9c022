"""The algorithms of a plan: each entry with its name, and the values that its options take."""

import contextlib
import itertools
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from ....instances import InputError
from ....instances.base.options import Option, check_choice, parse_count
from ...search.algorithms import ALGORITHMS, is_own, parse_algorithm
from ...search.settings import DEFAULT_EVALUATIONS, Settings
from ..store.cell import extra_name

if TYPE_CHECKING:
    from ...user_code.code import Code


MOST_RUNS = 2_000_000
RUN_AXES = ("mutation", "evaluations", "seconds")
"""The keys that an algorithm's table may have besides its options."""
Axes = Mapping[str, list[Any]]


@dataclass(frozen=True)
class AlgorithmEntry:
    algorithm: str
    """A built-in algorithm's name, or `mine.py:search`."""
    name: str | None = None
    axes: Axes = field(default_factory=dict)


class Variant(NamedTuple):
    """An entry with one value for each of its axes."""

    settings: Settings
    name: str | None
    spelt_out: tuple[tuple[str, Any], ...]
    """The value for `Cell.spelt_out`."""


def read_entry(written: Any, placed: Callable[[str], str]) -> AlgorithmEntry:
    """The entry for a name, `"name(a=1)"` or a table. `placed` finds a user's file."""
    table = dict(written) if isinstance(written, dict) else {"algorithm": written}
    text, name = table.pop("algorithm", None), table.pop("name", None)
    if not isinstance(text, str):
        example = '{algorithm = "mine.py:search", name = "Mine", rate = [0.5, 2.0]}'
        raise InputError(f"an algorithm is a name, or a table such as {example}")
    if name is not None and not (isinstance(name, str) and name.strip()):
        raise InputError("an algorithm's name must be text")
    algorithm, options = parse_algorithm(text)
    axes = {key: [value] for key, value in options.items()}
    for spelling, value in table.items():
        if (key := spelling.replace("-", "_")) in axes:
            raise InputError(f"{spelling} is given twice for {algorithm}; keep one")
        axes[key] = checked_values(spelling, value)
    return AlgorithmEntry(placed(algorithm) if is_own(algorithm) else algorithm, name, axes)


def checked_values(spelling: str, value: Any) -> list[Any]:
    values = value if isinstance(value, list) else [value]
    if not values:
        raise InputError(f"{spelling} is an empty list")
    if not all(isinstance(one, str | int | float) for one in values):
        raise InputError(f"{spelling} must be text or a number, or a list of those")
    return values


class Algorithms:
    """Reads each of the users' files once, and knows what each algorithm takes."""

    def __init__(self) -> None:
        self.codes: dict[str, Code] = {}

    def option_for(self, key: str, entry: AlgorithmEntry) -> Option | None:
        """The option that a key names, in the singular or the plural."""
        if is_own(entry.algorithm):
            declared = self._code(entry.algorithm).options()
        else:
            check_choice("algorithm", entry.algorithm, ALGORITHMS)
            declared = ALGORITHMS[entry.algorithm].options
        by_name = {option.name: option for option in declared}
        return by_name.get(key) or by_name.get(key.removesuffix("s"))

    def variants(
        self, entry: AlgorithmEntry, run_axes: Axes, shared_options: Axes, **fixed: Any
    ) -> Iterator[Variant]:
        """The entry's own axes take the place of the plan's."""
        of_run, options = dict(run_axes), {}
        for key, values in shared_options.items():
            if option := self.option_for(key, entry):
                options[option.name] = values
        for key, values in entry.axes.items():
            option = self.option_for(key, entry)
            if key in RUN_AXES and not option:
                of_run[key] = values
            else:
                options[option.name if option else key] = values
        for mutation, chosen, budget in itertools.product(
            product(of_run, RUN_AXES[:1]), product(options, options), product(of_run, RUN_AXES[1:])
        ):
            yield self._variant(entry, chosen, mutation | budget | fixed)

    def _variant(self, entry: AlgorithmEntry, options: dict[str, Any], run: Any) -> Variant:
        budget = run.get("evaluations", None if "seconds" in run else DEFAULT_EVALUATIONS)
        run["evaluations"] = None if budget is None else parse_count(budget)
        if is_own(entry.algorithm):
            code = self._code(entry.algorithm)
            run |= {"algorithm": code.name, "digest": code.digest}
            settings = Settings(**run, betas=(), options=code.checked_options(options))
        else:
            settings = Settings(**run, betas=(), algorithm=entry.algorithm, options=options)
        if generator := settings.declared.generator:
            # This raises if the algorithm needs a package that is missing.
            generator(settings.options)
        recorded = settings.recorded_options
        keys = (*entry.axes, *(key for key in options if key not in recorded))
        spelt_out = {
            extra_name(settings, option.name): recorded.get(option.name, option.default)
            for key in keys
            if (option := self.option_for(key, entry))
        }
        return Variant(settings, entry.name, tuple(sorted(spelt_out.items())))

    def _code(self, reference: str) -> "Code":
        if reference not in self.codes:
            from ...user_code.code import read_code

            self.codes[reference] = code = read_code(reference)
            with contextlib.redirect_stdout(sys.stderr):
                code.check()
        return self.codes[reference]


def product(values: Mapping[str, Any], axes: Iterable[str]) -> list[dict[str, Any]]:
    """Each choice of one value for each of those axes that are given."""
    given = [axis for axis in axes if axis in values]
    if math.prod(len(values[axis]) for axis in given) > MOST_RUNS:
        raise InputError(f"the plan has more than {MOST_RUNS:,} runs")
    choices = itertools.product(*(values[axis] for axis in given))
    return [dict(zip(given, chosen, strict=True)) for chosen in choices]
